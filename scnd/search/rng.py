"""Random numbers for kernels. The state is explicit, so threads and runs repeat exactly."""

import numpy as np

from scnd.arrays import Ints
from scnd.search.compiled import lean_kernel


def seeded(source: np.random.Generator) -> Ints:
    return source.integers(0, 2**63, 1, dtype=np.uint64)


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
