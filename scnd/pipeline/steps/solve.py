"""Runs one method on one network. A run that ends without a plan is a result like any other."""

import json
from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import ScndError, SolverUnavailableError
from scnd.files import new_folder
from scnd.pipeline.recovery import part_of_run
from scnd.search.record import Progress
from scnd.tables.storage import FORMAT_VERSION, SUMMARY


def run(network: str, out: str, keep_failure: bool = False, **arguments: Any) -> None:
    """`keep_failure` is for comparing solvers, where one that refuses or crashes is a finding."""
    with part_of_run():
        # A search cut short says nothing about its method, so the job fails and can be tried again.
        try:
            loaded = api.load(network)
            result = api.solve(loaded, on_progress=_print_note, **arguments)
        except SolverUnavailableError as refusal:
            if not keep_failure:
                raise
            summary = {"format_version": FORMAT_VERSION} | {
                key: arguments[key] for key in ("method", "solver")
            }
            summary |= {"model": loaded.model, "status": "refused", "message": str(refusal)}
            with new_folder(Path(out)) as folder:
                (folder / SUMMARY).write_text(json.dumps(summary), encoding="utf-8")
            return
        except KeyboardInterrupt:
            raise ScndError("The search was interrupted, so this run is not kept.") from None
        if result.stopped_by == "crash" and not keep_failure:
            raise ScndError(f"This run is not kept, since its search crashed. {result.message}")
        with new_folder(Path(out)) as folder:
            result.write(folder)


def _print_note(progress: Progress) -> None:
    if progress.note:
        print(progress.note, flush=True)
