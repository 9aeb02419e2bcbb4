"""Building and opening DuckDB files."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from scnd.errors import ScndError
from scnd.files import cannot_write, remove, replace_file
from scnd.tables.storage import reading, refuse_newer


@contextmanager
def new_database(path: str, threads: int) -> Iterator[duckdb.DuckDBPyConnection]:
    """An empty database that appears at `path` once it is complete and closed."""
    with replace_file(Path(path)) as aside:
        journal = Path(f"{aside}.wal")
        remove(aside)  # DuckDB refuses an empty file
        try:
            with duckdb.connect(config={"threads": threads}) as connection:
                # Attached under a fixed name: one taken from the file could clash with a schema's.
                connection.execute(f"ATTACH {literal(str(aside))} AS built; USE built")
                connection.execute("CREATE SCHEMA plan; CREATE SCHEMA network; CREATE SCHEMA printed")
                yield connection
                # Closing would also empty the journal into the file, but may hide a failure to.
                connection.execute("CHECKPOINT built; USE memory; DETACH built")
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise cannot_write(Path(path), error) from error
        finally:
            remove(journal)


def attach(connection: duckdb.DuckDBPyConnection, path: str, name: str) -> None:
    """Open a stored database for reading. Its format version is that of its runs."""
    try:
        connection.execute(f"ATTACH {literal(path)} AS {name} (READ_ONLY)")
    except duckdb.Error as error:
        raise ScndError(f"cannot read {path}: {error}") from None
    with reading(path), suppress(duckdb.CatalogException, duckdb.BinderException):  # not every one has runs
        for (version,) in connection.execute(f"SELECT DISTINCT format_version FROM {name}.runs").fetchall():
            refuse_newer(version)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
