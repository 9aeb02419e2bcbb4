"""The best flows for a design: a linear program on the lanes that good rents make nearly cheapest."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints, flow_noise
from scnd.models.production_distribution.auto.bounding import Bounder
from scnd.models.production_distribution.auto.prices import Prices, route
from scnd.models.production_distribution.flows import Flows
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import Problem
from scnd.search.compiled import lean_kernel
from scnd.search.state import Search


def best_flows(
    bounder: Bounder, design: Bools, rents: Floats, search: Search[Plan], cutoff: float
) -> tuple[float, Floats]:
    """Offer the design's best plan, pricing in lanes until none helps. Returns a bound, and its rents."""
    s, p, prices = bounder.switches, bounder.switches.problem, bounder.prices
    room, fixed = s.room_of(design), float(s.cost @ design)
    bound, best_rents = fixed + route(p, design, room, rents, prices), rents
    if bound == np.inf:
        return bound, rents
    margin = 0.01 * (bound - fixed + rents @ room) / s.needed_by[-1]
    lanes = np.zeros((*prices.at_source.shape, p.demand.shape[2]), dtype=bool)
    supply = np.zeros((*p.holding_cost.shape, s.plants), dtype=bool)
    admit(p, prices, rents, margin, lanes, supply)
    # An overload that remains at the highest price costs more than any plan, which proves that none fits.
    overload_price, highest_price = 3 * bounder.dearest_unit, bounder.dearest / flow_noise(p.demand)
    while not search.done():
        flows = Flows(p, _positions(lanes), supply)
        program, unit = flows.program, flows.unit
        extra_output = program.amounts("period plant", unit=unit)
        extra_outflow = program.amounts("period warehouse", np.isfinite(p.warehouse_capacity), unit=unit)
        program.require("plants", flows.output - extra_output <= p.plant_capacity)
        program.require("warehouses", flows.outflow - extra_outflow <= p.warehouse_capacity)
        overload = extra_output.sum() + extra_outflow.sum()
        outcome = search.solve_linear(program.minimise(flows.cost + overload * overload_price))
        if outcome.solution is None or outcome.duals is None:
            break
        fits = overload.value(outcome.solution) < 1e-7 * unit
        if fits and fixed + outcome.objective < search.cost + fixed * 0.05:
            search.offer(flows.read_plan(outcome.solution))
        rows = np.concatenate([program.rows["plants"].ravel(), program.rows["warehouses"].ravel()])
        rents = np.maximum(-np.append(outcome.duals, 0.0)[rows], 0.0)
        value = fixed + route(p, design, room, rents, prices)
        if value > bound:
            bound, best_rents = value, rents
        if bound >= min(cutoff, bounder.dearest):
            break
        if bound >= (fixed + outcome.objective) * (1 - 1e-9) or not admit(
            p, prices, rents, 0.0, lanes, supply
        ):
            if fits or overload_price > highest_price:
                break
            overload_price *= 1000
    return np.inf if bound >= bounder.dearest else bound, best_rents


def _positions(mask: Bools) -> tuple[Ints, ...]:
    return np.unravel_index(np.flatnonzero(mask), mask.shape)  # several times faster than nonzero


@lean_kernel
def admit(p: Problem, prices: Prices, rents: Floats, margin: float, lanes: Bools, supply: Bools) -> int:
    """Mark the lanes within `margin` of cheapest. Returns how many are new."""
    periods, products, warehouses = p.holding_cost.shape
    plants, setups, price, added = p.setup_cost.shape[1], p.setup_cost.size, prices.at_source, 0
    for period in range(periods):
        for product in range(products):
            for source in range(plants + warehouses):
                own = price[period, product, source]
                if own == np.inf:
                    continue
                costs = p.delivery_cost[period % len(p.delivery_cost), product, source]
                for customer in range(len(costs)):
                    is_good = own + costs[customer] <= prices.cheapest[period, product, customer] + margin
                    if (
                        is_good
                        and p.demand[period, product, customer] > 0
                        and not lanes[period, product, source, customer]
                    ):
                        lanes[period, product, source, customer] = True
                        added += 1
                if source < plants:
                    continue
                warehouse = source - plants
                supplied = (own - rents[setups + period * warehouses + warehouse]) + 1e-12 * own + 3 * margin
                costs = p.transfer_cost[period % len(p.transfer_cost), product, warehouse]
                for plant in range(plants):
                    if (
                        price[period, product, plant] + costs[plant] <= supplied
                        and not supply[period, product, warehouse, plant]
                    ):
                        supply[period, product, warehouse, plant] = True
                        added += 1
    return added
