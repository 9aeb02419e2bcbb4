"""Why an expansion network has no plan: the simple checks, and the limits that may give way.

Demand may go unmet, so only sites that must open can rule out every plan.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scnd.arrays import finite, typical
from scnd.models.common.infeasible import available, count_conflicts, elastic_counts, in_period, needed
from scnd.models.expansion.ceilings import find_ceilings
from scnd.models.expansion.cost_cap import capped
from scnd.models.expansion.formulation import Formulation, in_time
from scnd.models.expansion.network import Network
from scnd.search.explain import explainer
from scnd.search.wording import amount, listing
from scnd.solvers.elastic import Elastic, Limit

_ROUNDING = 1 + 1e-9


def evident_infeasibility(n: Network) -> Iterator[str]:
    closed, forced = n.closed[n.at_warehouses], n.forced_open[n.at_warehouses]
    yield from count_conflicts("warehouses", n.warehouses, closed, forced, n.min_warehouses, n.max_warehouses)
    yield from _idle_sites(n)
    yield from _short_budgets(n)


def _idle_sites(n: Network) -> Iterator[str]:
    floor = finite(n.capacity) * n.min_utilization * n.forced_open
    if not floor.any():
        return
    has_outlet = np.isfinite(n.transfer_cost[:, ~n.closed[n.at_warehouses]]).any(axis=1)
    work = np.einsum("ipkt,ip->ikt", find_ceilings(n).produced, n.workload * has_outlet)
    sales = np.einsum("wpkt,p->wkt", n.demand_in_reach(), n.volume)
    most = np.concatenate([work, sales])

    def idle(site: int) -> str:
        period, subperiod = map(int, np.unravel_index(most[site].argmin(), most.shape[1:]))
        cause = "its materials and lanes allow" if site < len(n.plants) else "its customers want"
        return (
            f"{n.facilities[site]} is forced open and its min_utilization asks for {needed(floor[site])}, "
            f"but {cause} at most {available(most[site].min())}{_when(n, period, subperiod)}"
        )

    if len(sites := np.flatnonzero(floor > most.min(axis=(1, 2)) * _ROUNDING)):
        yield listing(sites, idle, "; ")


def _short_budgets(n: Network) -> Iterator[str]:
    if (investment := n.investment) is None:
        return
    opening_costs = np.sort(
        np.where(n.forced_open, 0.0, n.opening_cost)[n.at_warehouses][~n.closed[n.at_warehouses]]
    )
    if (cost := opening_costs[: int(n.min_warehouses)].sum()) > investment[0] * _ROUNDING:
        yield (
            f"min_warehouses is {amount(n.min_warehouses)} and opening that many costs at least "
            f"{needed(cost)}, but the investment{in_period(n.periods, 0)} is {available(investment[0])}"
        )
    revenue = (n.demand * n.price).sum(axis=(0, 2))
    loss = np.cumsum(n.operating_cost[n.forced_open].sum() - revenue)[:-1] * n.retained_share

    def uncovered(before: int) -> str:
        return (
            f"the sites that are forced open carry a loss of at least {needed(loss[before])} into period "
            f"{n.periods[before + 1]}, but its investment is {available(investment[before + 1])}"
        )

    if len(periods := np.flatnonzero(loss > investment[1:] * _ROUNDING + 1e-9 * revenue.sum())):
        yield listing(periods, uncovered, "; ")


def relax(n: Network) -> Elastic:
    # Supply shapes the big-M values, so it is taken out of them and stated in rows of its own.
    is_offered = (n.supply > 0) & (n.min_order <= n.supply)
    formulation = Formulation(replace(capped(n), supply=np.where(is_offered, np.inf, 0.0)))
    formulation.program.require("supplier_capacity", formulation.bought.sum("plant") <= n.supply)

    def supply(supplier: int, material: int, period: int, subperiod: int) -> str:
        when = _when(n, period, subperiod)
        return f"the capacity of {n.suppliers[supplier]} for {n.materials[material]}{when}"

    def min_utilization(role: str, sites: slice) -> Limit:
        return Limit(
            f"{role}_min_utilization",
            in_time(n.min_utilization[sites]),
            lambda site, *_: f"the min_utilization of {n.facilities[sites][site]}",
            is_floor=True,
            per_unit=in_time(finite(n.capacity[sites])),
        )

    # Where max_capacity limits storage, more storage could rule out an option or be refused as input.
    may_grow = np.isfinite(n.capacity) | np.isinf(n.max_capacity)
    limits = [
        min_utilization("plant", n.at_plants),
        min_utilization("warehouse", n.at_warehouses),
        Limit("supplier_capacity", n.supply, supply),
        Limit(
            "storage",
            in_time(np.where(may_grow, n.storage_capacity, np.inf)[n.at_warehouses]),
            lambda site, *_: f"the storage_capacity of {n.warehouses[site]}",
            typical(n.demand),
        ),
        *elastic_counts("warehouses", n.min_warehouses, n.max_warehouses),
    ]
    if n.investment is not None:
        money = typical(np.concatenate([n.investment, n.opening_cost, n.operating_cost]))
        limits.append(
            Limit("budget", n.investment, lambda k: f"the investment{in_period(n.periods, k)}", money)
        )
    return Elastic(formulation.program, formulation.matrices(), limits)


def _when(n: Network, period: int, subperiod: int) -> str:
    return in_period(n.periods, period) + in_period(n.subperiods, subperiod, "subperiod")


explained = explainer(evident_infeasibility, relax)
