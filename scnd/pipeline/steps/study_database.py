"""Loads one study into DuckDB, in the same shape whatever its model and whichever runs have a plan."""

from pathlib import Path

from scnd.pipeline import paths
from scnd.pipeline.sql import identifier, new_database
from scnd.pipeline.steps.database import create_table, load_runs
from scnd.tables.storage import read_stored_json

SCENARIO_COLUMNS = {
    "run": "VARCHAR",
    "study": "VARCHAR",
    "scenario": "VARCHAR",
    "is_baseline": "BOOLEAN",
    "maximise": "BOOLEAN",
    "demand": "DOUBLE",
}
# What the comparisons read: text columns, then numbers.
EXPECTED = {
    "plan.costs": (("kind",), ("amount", "probability")),
    "plan.open_sites": (("site", "level", "period", "option"), ()),
    "plan.flows": (("origin", "destination", "destination_role"), ("quantity", "distance", "probability")),
    "plan.assignments": (("site", "customer"), ("quantity",)),
    "plan.routes": ((), ("quantity", "time")),
    "network.sites": ((), ("x", "y", "latitude", "longitude")),
}


def run(experiment: str, cases: list[tuple[str, str]], out: str, threads: int) -> None:
    """`cases` holds each scenario's folder and method, the baseline's first."""
    groups, scenarios = [], []
    for position, (instance, method) in enumerate(cases):
        folder = paths.NETWORK.format(experiment=experiment, instance=instance)
        facts = read_stored_json(Path(folder, paths.SCENARIO_FILE))
        tags = {"study": facts["study"], "scenario": facts["scenario"]}
        groups.append({"name": instance, "seeds": [None], "tags": tags, "methods": [method]})
        key = f"{experiment}/{instance}/{method}"
        scenarios.append(facts | {"run": key, "is_baseline": position == 0})
    with new_database(out, threads) as connection:
        runs = load_runs(connection, experiment, groups, ["settings", "sites"])
        for scenario, solved in zip(scenarios, runs, strict=True):
            scenario["maximise"] = solved["goal"] == "profit"
        create_table(connection, "scenarios", scenarios, SCENARIO_COLUMNS)
        for table, (texts, numbers) in EXPECTED.items():
            connection.execute(f"CREATE TABLE IF NOT EXISTS {table} (run VARCHAR)")
            for column, kind in (dict.fromkeys(texts, "VARCHAR") | dict.fromkeys(numbers, "DOUBLE")).items():
                connection.execute(
                    f"ALTER TABLE {table} ADD COLUMN IF NOT EXISTS {identifier(column)} {kind}"
                )
