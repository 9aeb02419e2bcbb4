"""Tightens the baseline's gap, once the scenarios have tightened theirs.

Its first run stays as it is, since the scenarios depend on that.
"""

import shutil
from pathlib import Path
from typing import Any

from scnd import api
from scnd.files import new_folder
from scnd.pipeline.recovery import part_of_run
from scnd.pipeline.runs import read_summary
from scnd.pipeline.studies.tightening import next_gap, tighten


def run(network: str, first: str, scenarios: list[str], out: str, **arguments: Any) -> None:
    """`first` and `scenarios` are runs. `out` stays empty if there is no need to search again."""
    own, others = read_summary(first), list(map(read_summary, scenarios))
    with part_of_run(), new_folder(Path(out)) as folder:
        if next_gap(own, own, others, arguments["time_limit"]) is not None:
            shutil.copytree(first, folder, dirs_exist_ok=True)
            tighten(folder, api.load(network), others, arguments)
