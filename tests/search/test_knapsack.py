from itertools import product

import numpy as np
import pytest

from scnd.search.knapsack import best_profit, empty_knapsack, mark_taken, solve_knapsack


@pytest.mark.parametrize(("unit", "cells", "is_exact"), [(1, 1000, True), (1, 10, False), (0.7, 1000, False)])
def test_the_profit_is_the_best_or_an_upper_bound_and_the_items_earn_it(unit, cells, is_exact):
    random, subsets = np.random.default_rng(0), np.array(list(product((0, 1), repeat=7)))
    for _ in range(20):
        weight, profit = random.integers(1, 9, 7) * float(unit), random.random(7)
        sack = empty_knapsack(weight, cells)
        sack.weight[:7], sack.profit[:7] = weight, profit
        width = solve_knapsack(sack, 7, 20.0)
        assert (width > 0) == is_exact
        for capacity in (0.0, 3.5, 11.0, 20.0):
            best = (subsets @ profit)[subsets @ weight <= capacity].max()
            found = best_profit(sack, 7, width, capacity)
            assert best - 1e-9 <= found <= best + (1e-9 if is_exact else profit.max())
            mark_taken(sack, 7, width, capacity)
            assert sack.taken[:7] @ profit == pytest.approx(found)
            assert sack.taken[:7] @ weight <= capacity + 1e-9
