"""A dive looks for a good star's lanes: it fixes a few at a time, the clearest first, and bounds again."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.stars import Relaxation, relax
from scnd.models.hub_routing.auto.tuning import Dive
from scnd.search.compiled import lean_kernel
from scnd.search.rng import uniform


@lean_kernel
def dive(r: Relaxation, start: Floats, known: float, t: Dive, unit: float, random: Ints) -> float:
    """Narrow the star's `span` to one option for each lane, and return its bound.

    That is infinite if it gives up, far above the `known` net cost. It improves the multipliers `start` in
    place.
    """
    (lanes, options), span = r.star.cost.shape, r.star.span
    cutoff = known + t.most_excess * unit
    target = cutoff + t.overshoot * unit
    bound, free = relax(r, start, t.first, cutoff, target), 0
    for i in range(len(start)):
        start[i] = r.ascent.best[i]
    for lane in range(lanes):
        free += span[0, lane] < span[1, lane]
    while bound < cutoff:
        for _ in range(min(max(int(t.fixing * free), t.least_fixed), free)):
            clearest, option, highest = 0, 0, -np.inf
            for lane in range(lanes):
                for each in range(options if span[0, lane] < span[1, lane] else 0):
                    share = r.primal[lane * options + each]
                    key = share + t.noise * uniform(random) + (t.bias if each else 0.0)
                    if share > 0 and key > highest:
                        clearest, option, highest = lane, each, key
            span[0, clearest] = span[1, clearest] = option
            free -= 1
        bound = relax(r, r.ascent.best, t.step if free else t.last, cutoff, target)
        if not free and bound < cutoff:
            return bound
    return np.inf
