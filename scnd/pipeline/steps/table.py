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
from scnd.pipeline.layout import Layout
from scnd.pipeline.sql import attach, identifier
from scnd.pipeline.statistics import add_functions
from scnd.pipeline.steps.database import RUN_COLUMNS
from scnd.tables.storage import to_parquet


def run(
    database: str,
    query: str,
    out: str,
    threads: int,
    macros: Sequence[str] = (),
    layout: str | None = None,
    layout_out: str | None = None,
    about: str = "",
) -> None:
    """`layout` is a query that arranges the answer for people. `about` starts an experiment's conditions."""
    sql = Path(query).read_text(encoding="utf-8")
    try:
        with duckdb.connect(config={"threads": threads}) as connection:
            attach(connection, database, "results")
            connection.execute("USE results")
            add_functions(connection, sql)
            conditions = about and f"{about} {_time_limits(connection)}"
            table, is_answer = _answer(connection, sql, macros)
            shown = Layout.plain(_flat(table, query), opening_comment(sql), conditions)
            if layout and is_answer:
                query, sql = layout, Path(layout).read_text(encoding="utf-8")
                connection.register("answer", table)
                caption = opening_comment(sql) or shown.caption
                shown = Layout.of_query(_flat(connection.sql(sql).pl(), query), caption, conditions)
    except (duckdb.Error, pl.exceptions.ComputeError) as error:
        raise ScndError(f"{query}: {error}") from None

    contents = {
        f"{out}.parquet": to_parquet(table),
        f"{out}.csv": to_csv(table).encode("utf-8-sig"),  # without the byte order mark, Excel garbles accents
        f"{out}.md": to_markdown(shown).encode(),
        f"{out}.tex": to_latex(shown).encode(),
    } | ({layout_out: shown.to_json().encode()} if layout_out else {})
    with ExitStack() as together:  # no format appears until all are written
        for file, content in contents.items():
            together.enter_context(replace_file(Path(file))).write_bytes(content)


def _flat(table: pl.DataFrame, query: str) -> pl.DataFrame:
    if nested := [name for name, dtype in table.schema.items() if dtype.is_nested()]:
        raise ScndError(f"{query}: a cell holds one value; cast {', '.join(nested)} to VARCHAR.")
    return table


def _time_limits(connection: duckdb.DuckDBPyConnection) -> str:
    methods = connection.sql(
        """SELECT base_label, min(seconds), max(seconds), count(*) FILTER (is_stopped), count(*)
        FROM (
            SELECT
                base_label, position, provenance.time_limit::DOUBLE AS seconds,
                stopped_by = 'time_limit' OR details.subproblems_cut_short::INTEGER > 0 AS is_stopped
            FROM runs
        )
        WHERE seconds IS NOT NULL GROUP BY ALL ORDER BY min(position)"""
    ).fetchall()
    limits = (
        f"{label} {f'{least:g} to ' if least < most else ''}{most:g} s ({stopped} of {runs})"
        for label, least, most, stopped, runs in methods
    )
    return f"Time limits, and the runs that they stopped: {', '.join(limits)}."


def _answer(
    connection: duckdb.DuckDBPyConnection, sql: str, macros: Sequence[str]
) -> tuple[pl.DataFrame, bool]:
    """And whether it is the query's, rather than a list of why no run has a plan."""
    try:
        for macro in macros:  # DuckDB looks for a macro's tables as it defines it
            connection.execute(Path(macro).read_text(encoding="utf-8"))
        answer = _bound(connection, sql)
    except duckdb.CatalogException:
        # A plan table exists only once a run has written it, and having no plan is not a failure.
        if connection.execute("FROM runs WHERE objective IS NOT NULL").fetchone():
            raise
        failures = "SELECT instance, label, status, message FROM runs ORDER BY position"
        return connection.sql(failures).pl(), False
    if answer is None:
        raise duckdb.InvalidInputException("the last statement must be a query")
    return answer.pl(), True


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
