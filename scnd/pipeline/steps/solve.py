"""Runs one method on one network. A run that ends without a plan is a result like any other."""

from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import ScndError
from scnd.files import new_folder
from scnd.pipeline.recovery import part_of_run


def run(network: str, out: str, **arguments: Any) -> None:
    with part_of_run():
        # A search cut short says nothing about its method, so the job fails and can be tried again.
        try:
            result = api.solve(api.load(network), **arguments)
        except KeyboardInterrupt:
            raise ScndError("The search was interrupted, so this run is not kept.") from None
        if result.stopped_by == "crash":
            raise ScndError(f"This run is not kept, since its search crashed. {result.message}")
        with new_folder(Path(out)) as folder:
            result.write(folder)
