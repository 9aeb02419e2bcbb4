"""Random numbers. A kernel's state is explicit, so threads and runs repeat exactly."""

from math import exp

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.search.compiled import lean_kernel

_NEVER_ACCEPTED = 12  # temperatures; the chance of such a move is not worth a random number
_NOISE = 3  # the power of a uniform factor on a weight; higher lets small weights win more often


def seeded(source: np.random.Generator) -> Ints:
    return source.integers(0, 2**63, 1, dtype=np.uint64)


def perturbed(weights: Floats | Bools, source: np.random.Generator) -> Floats:
    """The largest of these is a random choice that favours the large weights."""
    return weights * source.random(len(weights)) ** _NOISE


@lean_kernel
def uniform(state: Ints) -> float:
    """SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@lean_kernel
def below(state: Ints, count: int) -> int:
    return int(uniform(state) * count)


@lean_kernel
def accepts(rise: float, state: Ints) -> bool:
    """The Metropolis rule of simulated annealing, for a rise in cost divided by the temperature."""
    return rise <= 0 or (rise <= _NEVER_ACCEPTED and uniform(state) <= exp(-rise))
