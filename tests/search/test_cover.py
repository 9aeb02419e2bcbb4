from itertools import product

import numpy as np
import pytest

from scnd.search.cover import counted_cover, make_cover


@pytest.mark.parametrize("seed", range(10))
def test_a_counted_cover_is_the_least_lagrangian_over_all_covers(seed):
    random, sites, (first, least, most) = np.random.default_rng(seed), np.arange(5), (1, 2, 3)
    size = np.column_stack([np.zeros(5), random.integers(1, 6, (5, 2)).cumsum(axis=1)])
    cost, dual, need = size * random.uniform(-0.5, 2, size.shape), random.uniform(0, 4, 2), 9.0

    def violation(options):
        opened = np.count_nonzero(options[first:])
        return [least - opened, opened - most]

    def lagrangian(options):
        return cost[sites, options].sum() + dual @ violation(options)

    best = min(lagrangian(each) for each in product(range(3), repeat=5) if size[sites, each].sum() >= need)
    choice, subgradient, cover = np.zeros(5, np.int64), np.zeros(2), make_cover(size, need, 100)
    value = counted_cover(cost.copy(), cover, choice, (first, least, most), dual, subgradient)
    assert (value, lagrangian(choice)) == pytest.approx((best, best))
    assert subgradient.tolist() == violation(choice)
