"""Loads one study into DuckDB, in the same shape whatever its model and whichever runs have a plan."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from scnd.pipeline import paths
from scnd.pipeline.sql import identifier, new_database
from scnd.pipeline.steps.database import create_table, load_runs
from scnd.pipeline.studies.scenarios import TODAY
from scnd.tables.storage import read_stored_json

SCENARIO_COLUMNS = {
    "run": "VARCHAR",
    "study": "VARCHAR",
    "scenario": "VARCHAR",
    "is_baseline": "BOOLEAN",
    "maximise": "BOOLEAN",
    "demand": "DOUBLE",
    "sweep": "VARCHAR",
    "parameter": "VARCHAR",
    "value": "VARCHAR",
}
# What the comparisons read: text columns, then numbers.
EXPECTED = {
    "plan.costs": (("kind", "period"), ("amount", "probability")),
    "plan.open_sites": (("site", "level", "period", "option"), ()),
    "plan.flows": (("origin", "destination", "destination_role"), ("quantity", "distance", "probability")),
    "plan.assignments": (("site", "customer"), ("quantity",)),
    "plan.routes": ((), ("quantity", "time")),
    "network.sites": ((), ("x", "y", "latitude", "longitude")),
}


def run(
    experiment: str,
    cases: list[tuple[str, str]],
    out: str,
    threads: int,
    curves: Sequence[dict[str, Any]] = (),
    tightened: str | None = None,
) -> None:
    """`cases` holds each scenario's folder and method, the baseline's first.

    A curve has a `sweep`, its `parameter`, and `points`: a position in `cases` and a value each.
    """
    groups: list[dict[str, Any]] = []
    scenarios = []
    for position, (instance, method) in enumerate(cases):
        folder = paths.NETWORK.format(experiment=experiment, instance=instance)
        facts = read_stored_json(Path(folder, paths.SCENARIO_FILE))
        tags = {"study": facts["study"], "scenario": facts["scenario"]}
        groups.append({"name": instance, "seeds": [None], "tags": tags, "methods": [method]})
        key = f"{experiment}/{instance}/{method}"
        scenarios.append(facts | {"run": key, "is_baseline": position == 0})
    first = paths.RUN.format(experiment=experiment, instance=cases[0][0], method=cases[0][1])
    groups[0]["folder"] = paths.latest_run(first, tightened)
    for curve in curves:
        for position, value in curve["points"]:
            scenarios[position] |= {"sweep": curve["sweep"], "parameter": curve["parameter"], "value": value}
    with new_database(out, threads) as connection:
        runs = load_runs(connection, experiment, groups, ["settings", "sites"])
        for scenario, solved in zip(scenarios, runs, strict=True):
            scenario["maximise"] = (runs[0] if "contradiction" in scenario else solved)["goal"] == "profit"
        if runs[0].get("current") is not None:
            today = {"run": _add_today(connection, runs[0]), "scenario": TODAY, "is_baseline": False}
            scenarios.insert(1, scenarios[0] | today)
        create_table(connection, "scenarios", scenarios, SCENARIO_COLUMNS)
        for table, (texts, numbers) in EXPECTED.items():
            connection.execute(f"CREATE TABLE IF NOT EXISTS {table} (run VARCHAR)")
            for column, kind in (dict.fromkeys(texts, "VARCHAR") | dict.fromkeys(numbers, "DOUBLE")).items():
                connection.execute(
                    f"ALTER TABLE {table} ADD COLUMN IF NOT EXISTS {identifier(column)} {kind}"
                )


def _add_today(connection: DuckDBPyConnection, baseline: dict[str, Any]) -> str:
    """Files today's network, as the baseline's run priced it, as a run of its own. Returns its key."""
    keys = {"baseline": baseline["run"], "today": f"{baseline['experiment']}/{baseline['instance']}/current"}
    listing = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'plan'"
    tables = {name for (name,) in connection.execute(listing).fetchall()}
    for name in sorted(
        {name.removeprefix("current_") for name in tables if name.startswith("current_")} - {"breaches"}
    ):
        table, current = f"plan.{identifier(name)}", f"plan.{identifier(f'current_{name}')}"
        connection.execute(f"CREATE TABLE IF NOT EXISTS {table} AS FROM {current} LIMIT 0")
        connection.execute(
            f"INSERT INTO {table} BY NAME "
            f"SELECT * REPLACE ($today AS run) FROM {current} WHERE run = $baseline",
            keys,
        )
    message = "These are today's flows, priced as they are."
    if "current_breaches" in tables:
        broken = "SELECT DISTINCT rule FROM plan.current_breaches WHERE run = ? ORDER BY rule"
        if rules := [
            rule.replace("_", " ") for (rule,) in connection.execute(broken, [baseline["run"]]).fetchall()
        ]:
            message += f" They break rules that the plans keep: {', '.join(rules)}."
    connection.execute("UPDATE runs SET position = position + 1 WHERE position > 1")
    # Today's network is given, so its objective is also its bound.
    connection.execute(
        """INSERT INTO runs BY NAME
        SELECT
            $today AS run, 2 AS position, experiment, instance, 'current' AS label,
            format_version, model, goal, map_concat(tags, MAP {'scenario': $name}) AS tags,
            'current' AS status, $objective AS objective, $objective AS bound, $message AS message
        FROM runs WHERE run = $baseline""",
        keys | {"name": TODAY, "objective": baseline["current"], "message": message},
    )
    return keys["today"]
