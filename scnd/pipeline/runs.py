"""A run of the workflow: a search whose result is fit to keep, and the files that hold it."""

import json
from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import ScndError
from scnd.report.solved import Solved
from scnd.search.record import Progress
from scnd.tables.storage import SUMMARY, read_stored_json, read_stored_table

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
