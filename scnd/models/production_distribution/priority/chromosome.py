"""The priority encoding of section 3.1.1, with the crossover and mutation of Figures 2 and 3.

A chromosome has three stages: the sites that may open, the plants' setups, and the demands. The last two
have a segment for each period. A segment is a permutation: the position is a node and the value its priority.
Sites and setups are followed by as many blanks, and are chosen when their priority is in the upper half, so
that one swap can add a choice, drop one, or exchange two.
"""

import numpy as np

from scnd.arrays import Ints
from scnd.search.compiled import lean_kernel
from scnd.search.rng import below, uniform

SITES, SETUPS, DEMANDS = range(3)
START, SEGMENTS, LENGTH, NODES = range(4)


def make_layout(periods: int, sites: int, plants: int, demands: int) -> Ints:
    """A row for each stage, with the columns START, SEGMENTS, LENGTH and NODES."""
    segments, length = np.array([1, periods, periods]), np.array([2 * sites, 2 * plants, demands])
    start = np.cumsum(segments * length) - segments * length
    return np.column_stack([start, segments, length, [sites, plants, demands]])


def random_chromosome(layout: Ints, random: np.random.Generator) -> Ints:
    stages = []
    for _, segments, length, nodes in layout:
        keys = random.random((segments, length))
        # Without this every individual would choose about half of the sites.
        keys[:, :nodes] += random.uniform(-1, 1)
        stages.append(keys.argsort(axis=1).argsort(axis=1).ravel())
    return np.concatenate(stages).astype(np.int32)


@lean_kernel
def copy_genes(source: Ints, target: Ints) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@lean_kernel
def cross(layout: Ints, child: Ints, other: Ints, state: Ints) -> None:
    """Take each segment from the other parent with a chance of one half."""
    for stage in range(len(layout)):
        for segment in range(layout[stage, SEGMENTS]):
            if uniform(state) < 0.5:
                start = layout[stage, START] + segment * layout[stage, LENGTH]
                end = start + layout[stage, LENGTH]
                copy_genes(other[start:end], child[start:end])


@lean_kernel
def swap(layout: Ints, genes: Ints, stage: int, state: Ints) -> None:
    """Exchange a node's priority with another of its segment, in one period of the stage."""
    length, nodes = layout[stage, LENGTH], layout[stage, NODES]
    if length < 2:
        return
    start = layout[stage, START] + below(state, layout[stage, SEGMENTS]) * length
    first = second = start + below(state, nodes)
    # A swap within one half would seldom change the plan.
    while second == first or (nodes < length and (genes[first] < nodes) == (genes[second] < nodes)):
        second = start + below(state, length)
    genes[first], genes[second] = genes[second], genes[first]


@lean_kernel
def mutate(layout: Ints, genes: Ints, state: Ints) -> None:
    for stage in range(len(layout)):
        if uniform(state) < 0.5:
            swap(layout, genes, stage, state)
