"""A run of the workflow: a search whose result is fit to keep, and the files that hold it."""

import json
from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import ScndError, SolverUnavailableError
from scnd.files import new_folder, refuse_to_overwrite, replace_files
from scnd.pipeline.recovery import part_of_run
from scnd.report.solved import Solved
from scnd.results.result import result_files
from scnd.search.record import Progress
from scnd.tables.storage import FORMAT_VERSION, SUMMARY, read_stored_json, read_stored_table

Summary = dict[str, Any]


def search(network: api.Network, keep_crash: bool = False, **arguments: Any) -> api.Result:
    """A search cut short says nothing about its method, so the job fails and can be tried again."""
    try:
        result = api.solve(network, on_progress=_print_note, **arguments)
    except KeyboardInterrupt:
        raise ScndError("The search was interrupted, so this run is not kept.") from None
    if result.stopped_by == "crash" and not keep_crash:
        raise ScndError(f"This run is not kept, since its search crashed. {result.message}")
    return result


def read_summary(run: str | Path) -> Summary:
    return read_stored_json(Path(run, SUMMARY))


def read_solved(network: str, run: str, name: str) -> Solved:
    loaded = api.load(network)
    tables = {file.stem: read_stored_table(file) for file in sorted(Path(run).glob("*.parquet"))}
    return Solved(read_summary(run), tables, loaded.tables, loaded._arrays, name)


def write_summary(run: Path, summary: Summary) -> None:
    (run / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")


def _print_note(progress: Progress) -> None:
    if progress.note:
        print(progress.note, flush=True)


def solve_in_batch(network: api.Network, out: Path, keep_failure: bool = False, **arguments: Any) -> None:
    """`keep_failure` is for comparing solvers, where one that refuses or crashes is a finding."""
    refuse_to_overwrite(out, result_files(network.model, report=False), SUMMARY)
    with part_of_run():
        try:
            result = search(network, keep_failure, **arguments)
        except SolverUnavailableError as refusal:
            if not keep_failure:
                raise
            return write_no_search(out, network.model, "refused", str(refusal), arguments)
        with new_folder(out) as folder:
            result.write(folder)


def write_no_search(out: Path, model: str, status: str, message: str, arguments: dict[str, Any]) -> None:
    summary = {"format_version": FORMAT_VERSION, "model": model, "status": status, "message": message}
    summary |= {key: arguments.get(key) for key in ("method", "solver")}
    with new_folder(out) as folder, replace_files(folder, last=SUMMARY) as stage:
        write_summary(stage, summary | dict.fromkeys(("objective", "bound", "gap")))
