"""SciPy's statistics as functions for a table's query. SciPy loads only when one is called."""

from typing import Any

import duckdb
from duckdb.sqltypes import DOUBLE


def t_quantile(probability: float, degrees: int | None) -> float | None:
    """Of Student's t distribution."""
    if degrees is None or degrees < 1:
        return None
    from scipy.special import stdtrit

    return float(stdtrit(degrees, probability))


def wilcoxon_p(differences: list[float | None] | None) -> float | None:
    """The two-sided p-value of Wilcoxon's signed-rank test. Zeros and nulls are left out."""
    untied = [each for each in differences or [] if each]
    if not untied:
        return None
    from scipy.stats import wilcoxon

    return float(wilcoxon(untied).pvalue)


def add_functions(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    functions: list[Any] = [(t_quantile, ["DOUBLE", "BIGINT"]), (wilcoxon_p, ["DOUBLE[]"])]
    nulls: Any = "special"  # they take nulls and return them
    for function, arguments in functions:
        if function.__name__ in sql.lower():
            connection.create_function(function.__name__, function, arguments, DOUBLE, null_handling=nulls)
