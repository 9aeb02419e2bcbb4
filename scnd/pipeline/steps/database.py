"""Loads one experiment's runs, plans, networks and printed figures into DuckDB."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from scnd.errors import ScndError
from scnd.models import get_model
from scnd.pipeline import paths
from scnd.pipeline.run_columns import with_factors
from scnd.pipeline.sql import identifier, new_database
from scnd.tables.storage import SUMMARY, read_stored_json, refuse_newer_parquet

# Declared, since a column that is null in every run has no type to infer.
RUN_COLUMNS = {
    "run": "VARCHAR",
    "position": "INTEGER",
    "experiment": "VARCHAR",
    "instance": "VARCHAR",
    "class": "VARCHAR",
    "seed": "INTEGER",
    "label": "VARCHAR",
    "tags": "MAP(VARCHAR, VARCHAR)",
    "format_version": "INTEGER",
    "model": "VARCHAR",
    "method": "VARCHAR",
    "solver": "VARCHAR",
    "status": "VARCHAR",
    "objective": "DOUBLE",
    "bound": "DOUBLE",
    "gap": "DOUBLE",
    "seconds": "DOUBLE",
    "stopped_by": "VARCHAR",
    "message": "VARCHAR",
    "details": "JSON",
    "provenance": "JSON",
    "goal": "VARCHAR",
    # Not `current` and `saving`, which would hide the columns of those names in queries that users have.
    "search_seconds": "DOUBLE",
    "cpu_seconds": "DOUBLE",
    "base_label": "VARCHAR",
    "method_seed": "INTEGER",
}
Tagged = dict[str, dict[str, str]]  # a file -> the columns to put in front of its rows


def run(
    experiment: str,
    groups: list[dict[str, Any]],
    network_tables: list[str],
    printed: dict[str, str],
    out: str,
    threads: int,
    factors: dict[str, Any] | None = None,
) -> None:
    with new_database(out, threads) as connection:
        load_runs(connection, experiment, groups, network_tables, factors or {})
        for table, file in printed.items():
            connection.execute(
                f"""CREATE TABLE printed.{identifier(table)} AS FROM read_csv(
                    ?, header = true, delim = ',', quote = '"', comment = '#', hive_partitioning = false,
                    auto_type_candidates = ['BIGINT', 'DOUBLE', 'VARCHAR'])""",
                [file],
            )


def load_runs(
    connection: DuckDBPyConnection,
    experiment: str,
    groups: list[dict[str, Any]],
    network_tables: list[str],
    factors: dict[str, Any] | None = None,
) -> list[dict[str, Any]]:
    runs = read_runs(experiment, groups)
    tables = {"runs": (runs, RUN_COLUMNS)} if factors is None else with_factors(runs, RUN_COLUMNS, factors)
    for table, (rows, columns) in tables.items():
        create_table(connection, table, rows, columns)
    for table, files in plan_files(runs).items():
        stack(connection, f"plan.{identifier(table)}", files)
        if table == "trace":  # older traces lack the search's own time
            connection.execute("ALTER TABLE plan.trace ADD COLUMN IF NOT EXISTS search_seconds DOUBLE")
            connection.execute("UPDATE plan.trace SET search_seconds = seconds WHERE search_seconds IS NULL")
    for table in network_tables:
        stack(connection, f"network.{identifier(table)}", _network_files(runs, table))
    return runs


def create_table(
    connection: DuckDBPyConnection, name: str, rows: list[dict[str, Any]], columns: dict[str, str]
) -> None:
    connection.execute(
        f"CREATE TABLE {name} AS SELECT unnest(item) FROM (SELECT unnest(from_json(?, ?)) AS item)",
        [json.dumps(rows), json.dumps([columns])],
    )


def read_runs(experiment: str, groups: list[dict[str, Any]]) -> list[dict[str, Any]]:
    runs: list[dict[str, Any]] = []
    for group in groups:
        for seed in group["seeds"]:
            instance = paths.instance_name(group["name"], seed)
            for label in group["methods"]:
                folder = paths.RUN.format(experiment=experiment, instance=instance, method=label)
                folder = group.get("folder", folder)
                summary = read_stored_json(Path(folder, SUMMARY))
                summary.setdefault("goal", get_model(summary["model"]).goal)  # older summaries lack it
                summary.setdefault("search_seconds", summary.get("seconds"))
                identity = {
                    "run": f"{experiment}/{instance}/{label}",
                    "position": len(runs) + 1,
                    "experiment": experiment,
                    "instance": instance,
                    "class": None if seed is None else group["name"],
                    "seed": seed,
                    "label": label,
                    "base_label": label,
                    "method_seed": summary.get("provenance", {}).get("seed"),
                    "tags": group["tags"],
                    "group": group["name"],
                    "folder": folder,
                }
                runs.append(summary | identity)
    return runs


def plan_files(runs: list[dict[str, Any]]) -> dict[str, Tagged]:
    tables: dict[str, Tagged] = defaultdict(dict)
    for row in runs:
        for file in sorted(Path(row["folder"]).glob("*.parquet")):
            tables[file.stem][str(file)] = {"run": row["run"]}
    return tables


def _network_files(runs: list[dict[str, Any]], table: str) -> Tagged:
    files: Tagged = {}
    for row in runs:
        key = {"experiment": row["experiment"], "instance": row["instance"]}
        file = Path(paths.NETWORK.format(**key), f"{table}.parquet")
        if file.exists():
            files[str(file)] = key
    if not files:
        raise ScndError(f"network_tables: none of this experiment's networks has a table {table!r}.")
    return files


def stack(connection: DuckDBPyConnection, table: str, files: Tagged) -> None:
    for file in files:
        refuse_newer_parquet(file)
    # By name, since an optional column such as `subperiod` is in some files only.
    connection.execute(
        f"""CREATE TABLE {table} AS
            SELECT unnest($tags[file_index::BIGINT + 1]), *
            FROM read_parquet($files, union_by_name = true, hive_partitioning = false)""",
        {"files": list(files), "tags": list(files.values())},
    )
