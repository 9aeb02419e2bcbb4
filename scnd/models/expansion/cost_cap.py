"""Caps prohibitive costs, which in this model also stand in the budget rows, where no solver can take them.

Lower costs only raise profits and budgets, so a bound of the capped network holds for the real one. Plans
are checked and priced on the real network. If the capped optimum pays a capped cost, the cap is raised.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from scnd.arrays import Floats, finite, smallest, typical
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search

Run = Callable[[Network, Search[Plan]], None]
_FIXED_COSTS = ("opening_cost", "operating_cost", "option_adding_cost", "option_operating_cost")
_PRODUCT_COSTS = ("production_cost", "holding_cost", "transfer_cost", "outbound_cost")
_MATERIAL_COSTS = ("purchase_price", "inbound_cost")
_FIRST_CAP = 1000.0


def capped(n: Network, factor: float = _FIRST_CAP) -> Network:
    """Fixed costs at most `factor` times all revenue, and unit costs that times the highest price."""
    money = _revenue(n)
    price = float((n.price * (n.demand > 0)).max(initial=0.0)) or money / typical(n.demand)
    scales = dict.fromkeys(_FIXED_COSTS, money) | dict.fromkeys(_PRODUCT_COSTS, price)
    scales |= dict.fromkeys(_MATERIAL_COSTS, price / smallest(n.bom))
    lowered: dict[str, Any] = {
        name: _at_most(getattr(n, name), factor * scale)
        for name, scale in scales.items()
        if (finite(getattr(n, name)) > factor * scale).any()
    }
    return replace(n, **lowered) if lowered else n


def with_capped_costs(method: Run) -> Run:
    @wraps(method)
    def run(network: Network, search: Search[Plan]) -> None:
        factor = _FIRST_CAP
        while (relaxed := capped(network, factor)) is not network:
            heavy_loss = factor / _FIRST_CAP * _revenue(network)
            with search.stage(partial(_is_cap_too_low, search, heavy_loss, 0.75 * search.remaining())):
                method(relaxed, search)
            # A method that proves no bound is content with a plan that avoids the capped costs.
            if search.done() or (search.bound == -np.inf and search.cost <= heavy_loss):
                return
            factor *= _FIRST_CAP
        method(network, search)

    return run


def _is_cap_too_low(search: Search[Plan], heavy_loss: float, last_seconds: float) -> bool:
    """A heavy loss is proven, or has long been the best that any plan achieves at the real costs."""
    return search.bound > heavy_loss or (
        heavy_loss < search.cost < np.inf and search.remaining() < last_seconds
    )


def _revenue(n: Network) -> float:
    """If all demand were met. Where nothing can be earned, the least fixed cost stands in."""
    fixed = np.concatenate([getattr(n, name).ravel() for name in _FIXED_COSTS])
    return float((n.demand * n.price).sum()) or smallest(fixed)


def _at_most(cost: Floats, cap: float) -> Floats:
    """An infinite cost marks what does not exist, and stays."""
    return np.where(np.isfinite(cost), np.minimum(cost, cap), cost)
