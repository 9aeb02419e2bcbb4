"""Runs one SQL file, and writes its answer in every format."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import duckdb
import polars as pl

from scnd.errors import ScndError
from scnd.files import replace_file
from scnd.pipeline.captions import opening_comment
from scnd.pipeline.formats import to_csv, to_latex, to_markdown
from scnd.pipeline.sql import attach, identifier
from scnd.pipeline.statistics import add_functions
from scnd.pipeline.steps.database import RUN_COLUMNS
from scnd.tables.storage import to_parquet


def run(database: str, query: str, out: str, threads: int, macros: Sequence[str] = ()) -> None:
    sql = Path(query).read_text(encoding="utf-8")
    try:
        with duckdb.connect(config={"threads": threads}) as connection:
            attach(connection, database, "results")
            connection.execute("USE results")
            add_functions(connection, sql)
            table = _answer(connection, sql, macros)
    except duckdb.Error as error:
        raise ScndError(f"{query}: {error}") from None
    if nested := [name for name, dtype in table.schema.items() if dtype.is_nested()]:
        raise ScndError(f"{query}: a cell holds one value; cast {', '.join(nested)} to VARCHAR.")

    caption = opening_comment(sql)
    contents = {
        "parquet": to_parquet(table),
        "csv": to_csv(table).encode("utf-8-sig"),  # without the byte order mark, Excel garbles accents
        "md": to_markdown(table, caption).encode(),
        "tex": to_latex(table, caption).encode(),
    }
    with ExitStack() as together:  # no format appears until all are written
        for suffix, content in contents.items():
            together.enter_context(replace_file(Path(f"{out}.{suffix}"))).write_bytes(content)


def _answer(connection: duckdb.DuckDBPyConnection, sql: str, macros: Sequence[str]) -> pl.DataFrame:
    try:
        for macro in macros:  # DuckDB looks for a macro's tables as it defines it
            connection.execute(Path(macro).read_text(encoding="utf-8"))
        answer = _bound(connection, sql)
    except duckdb.CatalogException:
        # A plan table exists only once a run has written it, and having no plan is not a failure.
        if connection.execute("FROM runs WHERE objective IS NOT NULL").fetchone():
            raise
        answer = connection.sql("SELECT instance, label, status, message FROM runs ORDER BY position")
    if answer is None:
        raise duckdb.InvalidInputException("the last statement must be a query")
    return answer.pl()


def _bound(connection: duckdb.DuckDBPyConnection, sql: str) -> duckdb.DuckDBPyRelation:
    """A parameter's column in `runs` must not break a query that has a column of that name already."""
    try:
        return connection.sql(sql)
    except duckdb.BinderException as error:
        try:
            usual = [identifier(name) for name in connection.sql("FROM runs").columns if name in RUN_COLUMNS]
            connection.execute(f"CREATE TEMP VIEW runs AS SELECT {', '.join(usual)} FROM results.runs")
            return connection.sql(sql)
        except duckdb.Error:
            raise error from None
