"""Building a DuckDB file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from scnd.files import replace_file


@contextmanager
def new_database(path: str, threads: int) -> Iterator[duckdb.DuckDBPyConnection]:
    """An empty database that appears at `path` once it is complete and closed."""
    with replace_file(Path(path)) as aside, duckdb.connect(config={"threads": threads}) as connection:
        aside.unlink(missing_ok=True)  # DuckDB refuses an empty file
        # Attached under a fixed name: one taken from the file could clash with a schema's.
        connection.execute(f"ATTACH {literal(str(aside))} AS built; USE built")
        connection.execute("CREATE SCHEMA plan; CREATE SCHEMA network; CREATE SCHEMA printed")
        yield connection
        connection.execute("USE memory; DETACH built")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
