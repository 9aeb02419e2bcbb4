"""Runs one method on one network. A run that ends without a plan is a result like any other."""

from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import SolverUnavailableError
from scnd.files import new_folder
from scnd.pipeline.paths import SCENARIO_FILE
from scnd.pipeline.recovery import part_of_run
from scnd.pipeline.runs import read_summary, search, write_summary
from scnd.pipeline.studies.tightening import tighten
from scnd.tables.storage import FORMAT_VERSION, read_stored_json


def run(
    network: str, out: str, keep_failure: bool = False, baseline: str | None = None, **arguments: Any
) -> None:
    """`keep_failure` is for comparing solvers, where one that refuses or crashes is a finding.

    `baseline` is a run from which this one is to be told apart, by tightening its gap if need be.
    """
    scenario = Path(network, SCENARIO_FILE)
    facts = read_stored_json(scenario) if scenario.exists() else {}
    if "contradiction" in facts:
        message = (
            f"No plan exists, since the scenario contradicts itself or the input: {facts['contradiction']}."
        )
        _write_no_search(out, facts["model"], "infeasible", message, arguments)
        return
    with part_of_run():
        loaded = api.load(network)
        try:
            result = search(loaded, keep_failure, **arguments)
        except SolverUnavailableError as refusal:
            if not keep_failure:
                raise
            _write_no_search(out, loaded.model, "refused", str(refusal), arguments)
            return
        with new_folder(Path(out)) as folder:
            result.write(folder)
            if baseline:
                tighten(folder, loaded, [read_summary(baseline)], arguments)


def _write_no_search(out: str, model: str, status: str, message: str, arguments: dict[str, Any]) -> None:
    summary = {"format_version": FORMAT_VERSION, "model": model, "status": status, "message": message}
    summary |= {key: arguments.get(key) for key in ("method", "solver")}
    with new_folder(Path(out)) as folder:
        write_summary(folder, summary | dict.fromkeys(("objective", "bound", "gap")))
