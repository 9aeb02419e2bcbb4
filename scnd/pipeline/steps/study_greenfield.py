"""Places warehouses anywhere among the baseline's customers."""

from pathlib import Path
from typing import Any

from scnd import api
from scnd.files import new_folder
from scnd.pipeline.recovery import part_of_run


def run(network: str, out: str, sites: tuple[int, int] | None = None, **arguments: Any) -> None:
    """`sites` holds the fewest and the most."""
    with part_of_run():
        counts = range(sites[0], sites[1] + 1) if sites else None
        placed = api.greenfield(network, sites=counts, **arguments)
        with new_folder(Path(out)) as folder:
            placed.write(folder)
