"""Stacks the experiments' databases into one, for queries of the user's own."""

from collections import defaultdict
from pathlib import Path


def run(databases: list[str], out: str, threads: int) -> None:
    """Takes in those of `databases` that have been built."""
    # The Snakefile imports this module, and should not wait for DuckDB to load.
    from scnd.pipeline.sql import attach, identifier, new_database

    with new_database(out, threads) as connection:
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


def refresh(databases: list[str], out: str) -> None:
    """Rebuilds `out` if it is missing or older than one of `databases`."""
    built = Path(out).stat().st_mtime_ns if Path(out).exists() else 0
    if any(path.exists() and path.stat().st_mtime_ns > built for path in map(Path, databases)):
        run(databases, out, threads=1)
