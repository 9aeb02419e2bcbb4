"""Prices today's network: the listed flows as they are, and the rest at least cost.

The rest keeps to capacities, minimums and single sourcing where it can, and else breaks them as little as
possible. The user's `limits` are wishes for the plan, so they are reported but steer nothing.
"""

from dataclasses import replace

import numpy as np

from scnd.arrays import Floats, typical
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.infeasible import capacities_and_minimums
from scnd.models.supply_chain.network import Network, Today
from scnd.models.supply_chain.questions.restricting import closing, opening_throughout
from scnd.models.supply_chain.questions.today_checker import as_delivered, fixed_flows
from scnd.search.state import Search
from scnd.search.whole import solve_for_plans
from scnd.solvers import elastic
from scnd.solvers.matrices import Matrices

_PATIENCE = 10.0  # seconds, after which a price is better than a wait for the least one
_LAST_RESORT = 1000.0  # how much less readily a balance gives way than a capacity


def run(today: Today, search: Search[Plan]) -> None:
    n, f = today.network, today.network.facilities
    is_used = np.isin(
        np.arange(len(f.closed)),
        np.array([n.arcs.origin, n.arcs.destination])[:, (today.shipped > 0).any(axis=0)],
    )
    # A minimum throughput is left out, or goods would be sent round merely to meet it.
    share = np.where((f.capacity_share == 0) & is_used, 1.0, f.capacity_share)
    f = replace(f, min_throughput=np.zeros_like(f.min_throughput), capacity_share=share)
    single_source = n.single_source * ~today.is_listed
    n = replace(n, facilities=f, demand=as_delivered(today), single_source=single_source, limits=())
    with_stand_ins = opening_throughout(n, today.stand_ins & f.needs_decision)
    for network in (closing(n, today.stand_ins), with_stand_ins)[: 1 + int(today.stand_ins.any())]:
        a = network.arcs
        shipped = fixed_flows(today)[:, n.arcs.find(a.origin, a.destination, a.mode, a.product)]
        with search.stage(lambda: search.best is not None and search.elapsed() > _PATIENCE):
            if _solve(network, shipped, search):
                return
    search.prove_infeasible("the sites that stand or ship today cannot get the goods that they deliver")


def _solve(n: Network, shipped: Floats, search: Search[Plan]) -> bool:
    """False if no plan exists, whatever gives way."""

    def solve(matrices: Matrices) -> bool:
        if search.solver.name is None:
            search.solver.choose(matrices.size)
        outcome = solve_for_plans(
            matrices,
            lambda solution: search.offer(formulation.read_plan(solution)),
            search,
            np.inf,
            gap=search.limits.gap / 100,
            threads=search.limits.threads,
        )
        search.record(is_least_cost=outcome.status == "optimal")
        return outcome.status != "infeasible"

    formulation = Formulation(n, shipped=shipped)
    if solve(formulation.matrices):
        return True
    formulation = Formulation(n, elastic=True, shipped=shipped)
    limits = [*capacities_and_minimums(n), *_balances(n, shipped)]
    giving_way = elastic.Elastic(formulation.program, formulation.matrices, limits)
    least = search.solve(giving_way.matrices, threads=search.limits.threads)
    if least.solution is None:
        return least.status != "infeasible"
    solve(giving_way.cheapest_like(least.solution))
    search.offer(formulation.read_plan(least.solution) if search.best is None else None)
    return True


def _balances(n: Network, shipped: Floats) -> list[elastic.Limit]:
    """Real receipts and shipments seldom match, since stock takes up the difference."""
    period, arc = np.nonzero((shipped > 0) & (n.arcs.destination < len(n.facility_names)))
    size = np.full((len(n.periods), len(n.facility_names) * len(n.products)), np.inf)
    size[period, n.arcs.destination[arc] * len(n.products) + n.arcs.product[arc]] = typical(shipped)
    return [
        elastic.Limit("balance", size, str, is_floor=is_floor, reluctance=_LAST_RESORT)
        for is_floor in (False, True)
    ]
