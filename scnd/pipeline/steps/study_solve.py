"""Solves a study's network, and searches on while its difference from other runs lies within the gaps."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scnd import api
from scnd.files import new_folder
from scnd.pipeline.paths import SCENARIO_FILE
from scnd.pipeline.recovery import part_of_run
from scnd.pipeline.runs import read_summary, search, write_no_search
from scnd.pipeline.studies.tightening import next_gap, tighten
from scnd.tables.storage import read_stored_json


def run(
    network: str,
    out: str,
    threads: int,
    method: str = "auto",
    solver: str = "auto",
    time_limit: float = 60.0,
    gap: float = 0.001,
    seed: int = 0,
    alternatives: int = 0,
    option: Mapping[str, Any] = {},
    against: Sequence[str] = (),
    first: str | None = None,
) -> None:
    """`against` are the runs from which this one is to be told apart.

    `first` is an earlier run of the network to go on from. `out` then stays empty if there is no need to.
    """
    arguments: dict[str, Any] = {"method": method, "solver": solver, "time_limit": time_limit, "gap": gap}
    arguments |= {"seed": seed, "alternatives": alternatives, "options": option, "threads": threads}
    facts, others = read_stored_json(Path(network, SCENARIO_FILE)), list(map(read_summary, against))
    if "contradiction" in facts:
        message = (
            f"No plan exists, since the scenario contradicts itself or the input: {facts['contradiction']}."
        )
        return write_no_search(Path(out), facts["model"], "infeasible", message, arguments)
    with part_of_run(), new_folder(Path(out)) as folder:
        if first and next_gap(own := read_summary(first), own, others, time_limit) is None:
            return
        loaded = api.load(network)
        if first:
            shutil.copytree(first, folder, dirs_exist_ok=True)
        else:
            search(loaded, **arguments).write(folder)
        if others:
            tighten(folder, loaded, others, arguments)
