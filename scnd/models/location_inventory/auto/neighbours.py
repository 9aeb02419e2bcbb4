"""Local moves on a design."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.search.rng import perturbed


def random_neighbour(
    options: Ints,
    capacity: Floats,
    allowed: Bools,
    volume: float,
    openness: Floats,
    random: np.random.Generator,
) -> Ints | None:
    """Add, swap, drop or resize a site, then resize others until the capacities cover `volume`.

    A site is likelier to enter, and less likely to leave, the higher its `openness` in the relaxation.
    """
    options, sites, t = options.copy(), np.arange(len(options)), TUNING

    def draw(weights: Floats | Bools) -> int:
        return int(perturbed(weights, random).argmax())

    def resize(site: int, wanted: float) -> None:
        misfit = np.where(allowed[site], np.abs(capacity[site] - wanted), np.inf)
        misfit[options[site]] = 1e300
        options[site] = misfit.argmin()

    leaving = draw((options > 0) * (1 - openness + t.least_to_leave))
    entering = draw((options == 0) * (openness + t.least_to_enter))
    size = capacity[leaving, options[leaving]]
    move = random.choice(["add", "swap", "drop", "resize"], p=t.moves)
    if move in ("add", "swap"):
        resize(entering, size)
    if move in ("swap", "drop"):
        resize(leaving, 0.0)
    if move == "resize":
        resize(draw(options > 0), size * random.uniform(1 - t.resizing, 1 + t.resizing))
    for _ in range(t.repairs):
        spare = capacity[sites, options].sum() - volume
        if spare >= 0 and random.random() < t.keep_spare:
            return options
        site = draw((options > 0) * (1.0 if spare >= 0 else capacity[sites, options] < capacity.max(axis=1)))
        resize(site, capacity[site, options[site]] - spare)
    return None
