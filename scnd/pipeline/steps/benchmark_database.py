"""Loads the benchmark's runs, their traces and their instances' sizes into DuckDB."""

from pathlib import Path
from typing import Any

from pyarrow import parquet

from scnd.pipeline import paths
from scnd.pipeline.sql import new_database
from scnd.pipeline.steps.database import RUN_COLUMNS, create_table, plan_files, read_runs, stack
from scnd.tables.storage import refuse_newer_parquet

COLUMNS = RUN_COLUMNS | {"maximise": "BOOLEAN", "sites": "BIGINT", "input_rows": "BIGINT"}


def run(
    experiments: list[tuple[str, list[dict[str, Any]]]],
    views: str,
    out: str,
    threads: int,
) -> None:
    runs = [row for experiment, groups in experiments for row in read_runs(experiment, groups)]
    for position, row in enumerate(runs, start=1):
        row |= {"position": position, "maximise": row["goal"] == "profit"}
        row |= _size(Path(paths.NETWORK.format(**row)))
    with new_database(out, threads) as connection:
        create_table(connection, "runs", runs, COLUMNS)
        stack(connection, "plan.trace", plan_files(runs)["trace"])
        connection.execute(Path(views).read_text(encoding="utf-8"))


def _size(network: Path) -> dict[str, int]:
    for file in network.glob("*.parquet"):
        refuse_newer_parquet(file)
    rows = {file.stem: parquet.read_metadata(file).num_rows for file in network.glob("*.parquet")}
    return {"sites": rows["sites"], "input_rows": sum(rows.values()) - rows["settings"]}
