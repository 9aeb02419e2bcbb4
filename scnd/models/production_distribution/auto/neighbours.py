"""Steps from one design to another. `share` is how far the root's relaxation has each switch on."""

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.production_distribution.auto.switches import Switches


def changed(s: Switches, share: Floats, random: np.random.Generator, design: Bools) -> Bools:
    """Flip or swap a switch or two, mostly where the design and the relaxation disagree."""
    design, index = design.copy(), np.arange(len(design))
    weight = (np.abs(design - share) + 0.04) * (s.allowed[0] & s.allowed[1]) * random.random(len(design)) ** 3
    weight[s.plant_openings] = 0
    for _ in range(1 + (random.random() < 0.3)):
        first = int(weight.argmax())
        if first >= s.warehouses.start:
            alike = index >= s.warehouses.start
        else:
            periods_apart = np.abs(index // s.plants - first // s.plants)
            alike = (periods_apart <= random.integers(2)) & (index < s.setups.stop)
        partners = weight * alike * (design != design[first])
        flipped = [first, int(partners.argmax())] if partners.any() and random.random() < 0.8 else [first]
        design[flipped] ^= True
        weight[flipped] = 0
    return s.repaired(design, np.where(design, 1 - weight, weight), by_swap=random.random() < 0.5)


def loosened(s: Switches, share: Floats, random: np.random.Generator, design: Bools) -> Bools:
    """The design as a node in which the setups of a few periods, the warehouses, or both are mostly free."""
    free = np.zeros(len(design), dtype=bool)
    kind = random.random()
    if kind < 0.8:
        length = int(random.integers(2, 6))
        first = int(random.integers(1 - length, s.periods))
        free[max(first, 0) * s.plants : min(first + length, s.periods) * s.plants] = True
    if kind > 0.5:
        free[s.warehouses] = True
    free &= random.random(len(design)) < np.abs(design - share) + 0.6
    free[s.plant_openings] = True
    return np.where(free, s.allowed, [~design, design])
