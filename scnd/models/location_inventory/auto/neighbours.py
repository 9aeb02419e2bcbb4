"""A step from one design to another."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.problem import Problem


def changed(
    p: Problem, allowed: Bools, appeal: Floats, random: np.random.Generator, options: Ints
) -> Ints | None:
    """Swap, add, drop or resize a site, then resize others to fit. `appeal` is each site's chance."""
    options = options.copy()
    capacity = np.column_stack([np.zeros(len(options)), p.capacity])
    sites = np.arange(len(options))

    def draw(weights: Floats | Bools) -> int:
        return int((weights * random.random(len(weights)) ** 3).argmax())

    def resize(site: int, wanted: float) -> None:
        misfit = np.where(allowed[site], np.abs(capacity[site] - wanted), np.inf)
        misfit[options[site]] = 1e300
        options[site] = misfit.argmin()

    leaving = draw((options > 0) * (1.3 - appeal))
    entering = draw((options == 0) * (appeal + 0.03))
    size, kind = capacity[leaving, options[leaving]], random.random()
    if kind < 0.6:
        resize(entering, size)
    if 0.1 < kind < 0.7:
        resize(leaving, 0.0)
    if kind >= 0.7:
        resize(draw(options > 0), size * random.uniform(0.7, 1.3))
    for _ in range(4):
        spare = capacity[sites, options].sum() - p.volume.sum()
        if spare >= 0 and random.random() < 0.6:
            return options
        site = draw((options > 0) * (1.0 if spare >= 0 else capacity[sites, options] < capacity.max(axis=1)))
        resize(site, capacity[site, options[site]] - spare)
    return None
