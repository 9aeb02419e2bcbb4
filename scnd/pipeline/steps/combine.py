"""Stacks the experiments' databases into one, with their tables and macros, for queries of the user's own."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import duckdb
from filelock import FileLock

from scnd.pipeline import paths
from scnd.pipeline.sql import attach, identifier, new_database
from scnd.tables.storage import refuse_newer_parquet

_LOCK = ".snakemake/scnd-combine.lock"
_TEMPORARY = re.compile(r"\bTEMP(?:ORARY)?\s+(?=MACRO|FUNCTION)", re.IGNORECASE)


def run(
    databases: list[str], out: str, threads: int, tables: Sequence[str] = (), macros: Sequence[str] = ()
) -> None:
    """Takes in those of `databases` and `tables` that have been built."""
    Path(_LOCK).parent.mkdir(exist_ok=True)
    # Several experiments may end at once, and the last to write must have seen them all.
    with FileLock(_LOCK), new_database(out, threads) as connection:
        for number, database in enumerate(databases):
            if Path(database).exists():
                attach(connection, database, f"part_{number}")
        parts = defaultdict(list)
        listing = "SELECT database_name, schema_name, table_name FROM duckdb_tables() ORDER BY ALL"
        for part, schema, table in connection.execute(listing).fetchall():
            name = f"{identifier(schema)}.{identifier(table)}"
            parts[name].append(f"SELECT * FROM {part}.{name}")
        for name, selects in parts.items():
            connection.execute(f"CREATE TABLE {name} AS {' UNION ALL BY NAME '.join(selects)}")
        taken = {"runs", "scenarios"}
        for table in tables:
            if (file := Path(paths.TABLE.format(table=table) + ".parquet")).exists():
                refuse_newer_parquet(file)
                name = re.sub(r"\W", "_", table).lower()  # so that a query need not quote it
                while name in taken:
                    name += "_table"
                taken.add(name)
                connection.execute(f"CREATE TABLE {identifier(name)} AS FROM read_parquet(?)", [str(file)])
        for macro in macros:
            # A macro cannot be defined before the tables that it reads have been built.
            with suppress(duckdb.CatalogException, duckdb.BinderException):
                connection.execute(_TEMPORARY.sub("", Path(macro).read_text(encoding="utf-8")))
