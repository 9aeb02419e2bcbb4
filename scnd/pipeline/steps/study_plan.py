"""Writes the report of one scenario's plan, and the outline that the study's page shows of it."""

import json
from pathlib import Path

from scnd.files import new_folder
from scnd.pipeline import paths
from scnd.pipeline.runs import read_solved
from scnd.report.plan import render_plan
from scnd.report.study.outline import as_today, outline
from scnd.results.result import PAGE
from scnd.tables.storage import read_stored_json


def run(network: str, run: str, out: str, threads: int, tightened: str | None = None) -> None:
    run = paths.latest_run(run, tightened)
    facts = read_stored_json(Path(network, paths.SCENARIO_FILE)) | {"network": network, "run": run}
    with new_folder(Path(out)) as folder:
        if "contradiction" not in facts:
            solved = read_solved(network, run, f"{facts['study']}, {facts['scenario']}")
            (folder / PAGE).write_text(render_plan(solved), encoding="utf-8")
            if solved.summary["objective"] is not None:
                facts["plan"] = outline(solved)
            if not facts["edits"] and solved.summary.get("current") is not None:
                facts["today"] = outline(as_today(solved))
        (folder / paths.OUTLINE_FILE).write_text(json.dumps(facts), encoding="utf-8")
