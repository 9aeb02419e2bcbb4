"""Lagrangian relaxation of demand, of all capacities and of the limits. The model's page defines the symbols.

Each capacity and each side of a limit has a multiplier v >= 0, at most the limit's penalty. Each unit of a
request has a multiplier u >= 0. Under v, goods reach each facility by a shortest path through suppliers,
bills of materials, lanes and stock, at a cost k. At each level a facility then delivers, as far as its
capacity allows, the requests whose reduced cost k + c - u is most negative, c being the lane's. Those
savings, and v times its capacities, are set against the level's fixed cost, and the facility takes its
cheapest schedule of levels. The schedules are tied only by having to cover the demand of the tightest period,
role by role.

Minimums on throughput, lots, loads and stock are dropped. Setups and the lanes' levels are charged by the
unit, at their best rate. For a design that is given, demand needs no multipliers: each request takes its
cheapest source.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.supply_chain.auto.activities import Activities
from scnd.models.supply_chain.auto.deliveries import Deliveries
from scnd.models.supply_chain.auto.offers import NO_VOLUME, Offers, best_gain, take
from scnd.models.supply_chain.auto.paths import Paths, find_paths, load_paths
from scnd.models.supply_chain.auto.rows import Rows
from scnd.models.supply_chain.auto.schedules import Schedules, choose_schedules
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import ascent_kernel

# What a pass over the requests does: offer each to the sites where it would pay; give each its cheapest
# source in a design; or mark the sources that are nearly as cheap, and the cheapest that still has room.
_OFFER, _ASSIGN, _MARK = range(3)


class Subproblem(NamedTuple):
    rows: Rows
    activities: Activities
    deliveries: Deliveries
    weight: Floats  # outcome, period; probability times discount
    volume: Floats  # product
    fixed_cost: Floats  # period, facility, option
    extra_handling: Floats  # likewise; beyond the facility's least, which the paths bear
    delivers: Bools  # facility; whether it has a lane to a customer
    sales: float  # if all demand were met
    allowed: Bools  # period, facility, option; given
    paths: Paths
    offers: Offers
    schedules: Schedules
    least_path: Floats  # product or several, facility or any; scratch, but minus infinity for several
    cheapest: Floats  # outcome, period, request; a unit's cost in the design last evaluated
    marks: Bools  # outcome, period, entry; if not empty, it gets the options within `margin` of that
    margin: Floats
    load: Floats  # facility; scratch


@lean_kernel
def evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    bound, plan = _price_options(s, multipliers), s.schedules
    for o, t in np.ndindex(s.weight.shape):
        bound += _scan(s, multipliers, subgradient, o, t, _OFFER)
        for site in range(len(s.delivers)):
            for option in range(1, plan.cost.shape[2] if s.delivers[site] else 0):
                if s.allowed[t, site, option]:
                    handling = s.weight[o, t] * s.extra_handling[t, site, option]
                    plan.cost[t, site, option] -= best_gain(s.offers, o, t, site, option, handling)
    bound += choose_schedules(plan)
    _start_subgradient(s, subgradient)
    for o, t in np.ndindex(s.weight.shape):
        for site in range(len(s.delivers)):
            take(s.offers, o, t, site, plan.choice[t, site])
        _deliver(s, subgradient, o, t)
    load_paths(s.activities, s.paths, subgradient)
    return bound


@lean_kernel
def evaluate_design(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    """For a node with one option for each decision. It takes only the multipliers v."""
    bound, plan = _price_options(s, multipliers), s.schedules
    for t in range(len(plan.choice)):
        for f in range(plan.choice.shape[1]):
            before = plan.choice[t - 1, f] if t else plan.initial[f]
            bound += plan.cost[t, f, plan.choice[t, f]]
            bound += plan.investment[t, f, before, plan.choice[t, f]] * plan.investment_weight[t, f]
    _start_subgradient(s, subgradient)
    for o, t in np.ndindex(s.weight.shape):
        bound += _scan(s, multipliers, subgradient, o, t, _MARK if s.marks.size else _ASSIGN)
        _deliver(s, subgradient, o, t)
    load_paths(s.activities, s.paths, subgradient)
    return bound


@lean_kernel
def _price_options(s: Subproblem, multipliers: Floats) -> float:
    """Find the paths, and what each option costs before deliveries. Returns the bound's constant part."""
    rows, plan, bound = s.rows, s.schedules, -s.sales
    periods, facilities, options = plan.cost.shape
    find_paths(s.activities, s.paths, multipliers)
    for t in range(periods):
        plan.investment_weight[t] = s.weight[:, t].sum()
        for f in range(facilities):
            for option in range(options):
                plan.cost[t, f, option] = s.fixed_cost[t, f, option] if s.allowed[t, f, option] else np.inf
    for i in range(len(rows.option)):
        decision, option = rows.option[i] // options, rows.option[i] % options
        plan.cost[decision // facilities, decision % facilities, option] += (
            multipliers[rows.option_row[i]] * rows.option_coefficient[i]
        )
    for i in range(len(rows.investment_row)):
        t, f = rows.investment_decision[i] // facilities, rows.investment_decision[i] % facilities
        plan.investment_weight[t, f] += multipliers[rows.investment_row[i]] * rows.investment_coefficient[i]
    for row in range(len(rows.constant)):
        bound -= multipliers[row] * rows.constant[row]
    return bound


@lean_kernel
def _start_subgradient(s: Subproblem, subgradient: Floats) -> None:
    """With the rows' constants and the chosen options."""
    rows, plan = s.rows, s.schedules
    _, facilities, options = plan.cost.shape
    for row in range(len(rows.constant)):
        subgradient[row] = -rows.constant[row]
    for i in range(len(rows.option)):
        decision, option = rows.option[i] // options, rows.option[i] % options
        if plan.choice[decision // facilities, decision % facilities] == option:
            subgradient[rows.option_row[i]] += rows.option_coefficient[i]
    for i in range(len(rows.investment_row)):
        t, f = rows.investment_decision[i] // facilities, rows.investment_decision[i] % facilities
        money = plan.investment[t, f, plan.choice[t - 1, f] if t else plan.initial[f], plan.choice[t, f]]
        subgradient[rows.investment_row[i]] += rows.investment_coefficient[i] * (
            money if money < np.inf else 0.0
        )


@lean_kernel
def _scan(s: Subproblem, multipliers: Floats, subgradient: Floats, o: int, t: int, task: int) -> float:
    """Go through each request's options until none can be cheap enough. Returns their part of the bound."""
    d, offers, choice, path_cost = s.deliveries, s.offers, s.schedules.choice[t], s.paths.cost
    weight, quantity, first_row = s.weight[o, t], d.quantity[o, t], d.first_row[:, o, t]
    lane_cost = d.cost[o % d.cost.shape[0], t % d.cost.shape[1]]
    coefficient = d.coefficient[:, o % d.coefficient.shape[1], t % d.coefficient.shape[2]]
    (node, row), products, bound = _starts(s, o, t), len(s.volume), 0.0
    _find_least_paths(s, multipliers, o, t, node)
    offers.filled[o, t], s.load[:] = 0, 0.0
    for request in range(s.cheapest.shape[2]):
        first, count = d.first_order[request], d.first_order[request + 1] - d.first_order[request]
        units, volume = 0.0, 0.0
        for order in range(first, first + count):
            units += quantity[order]
            volume += quantity[order] * s.volume[d.product[order]]
        if units == 0:
            continue
        # Costs are for a unit from here on. An option must cost less than `bar` to matter.
        bar, best, best_entry = multipliers[row + request] if task == _OFFER else np.inf, -1, 0
        near, lowest = s.cheapest[o, t, request] + s.margin[0] * weight, np.inf
        volume, least = (
            max(volume, NO_VOLUME * units),
            s.least_path[d.product[first] if count == 1 else products],
        )
        sites, entry = (
            d.site[d.first_option[request] : d.first_option[request + 1]],
            d.first_entry[request] - count,
        )
        lanes, anywhere = d.least_cost[entry + count :], least[-1]
        for option in range(len(sites)):
            site, lane, entry = sites[option], weight * lanes[option], entry + count
            if anywhere + lane > bar:
                break
            if least[site] + lane > bar or (task != _OFFER and choice[site] == 0):
                continue
            cost = (
                0.0 if task == _OFFER else volume / units * weight * s.extra_handling[t, site, choice[site]]
            )
            for i in range(count):
                unit = path_cost[node + site * products + d.product[first + i]]
                unit += lane_cost[entry + i] * weight if lane_cost[entry + i] < np.inf else np.inf
                for k in range(len(first_row)):
                    if first_row[k] >= 0:
                        unit += coefficient[k, entry + i] * multipliers[first_row[k] + d.group[k, entry + i]]
                cost += unit if count == 1 else unit * quantity[first + i] / units
            if task == _MARK:
                s.marks[o, t, entry : entry + count] = cost <= near and cost < np.inf
                if cost < lowest and s.load[site] + volume <= offers.capacity[o, t, site, choice[site]]:
                    bar, lowest, best, best_entry = max(near, cost), cost, int(site), entry
            elif cost < bar and task == _OFFER:
                _add_offer(offers, o, t, site, request, entry, volume, (bar - cost) * units / volume)
            elif cost < bar:
                bar, best, best_entry = cost, int(site), entry
        unmet_cost = weight * d.unmet_cost[o, t, first]
        met = 1 - d.unmet_share[o, t, first] if unmet_cost < bar else 1.0
        bound += units * (((1 - met) * unmet_cost if met < 1 else 0.0) + (met * bar if met > 0 else 0.0))
        if task == _OFFER:
            subgradient[row + request] = units * met
        elif task == _ASSIGN:
            s.cheapest[o, t, request] = bar
            if best >= 0:
                _add_offer(offers, o, t, best, request, best_entry, volume, met)
        elif best >= 0:
            s.marks[o, t, best_entry : best_entry + count] = True
            s.load[best] += volume
    return bound


@lean_kernel
def _add_offer(
    offers: Offers, o: int, t: int, site: int, request: int, entry: int, volume: float, gain: float
) -> None:
    slot = offers.first[site] + offers.filled[o, t, site]
    offers.request[o, t, slot], offers.entry[o, t, slot] = request, entry
    offers.volume[o, t, slot], offers.gain[o, t, slot] = volume, gain
    offers.filled[o, t, site] += 1


@lean_kernel
def _deliver(s: Subproblem, subgradient: Floats, o: int, t: int) -> None:
    """Add the offers taken to the rows that count them, and to what is wanted of the paths."""
    d, offers, (node, row) = s.deliveries, s.offers, _starts(s, o, t)
    coefficient = d.coefficient[:, o % d.coefficient.shape[1], t % d.coefficient.shape[2]]
    for site in range(len(offers.first)):
        for slot in range(offers.first[site], offers.first[site] + offers.filled[o, t, site]):
            request, entry = np.int64(offers.request[o, t, slot]), np.int64(offers.entry[o, t, slot])
            first, fraction = d.first_order[request], offers.gain[o, t, slot]
            for i in range(d.first_order[request + 1] - first if fraction > 0 else 0):
                amount = fraction * d.quantity[o, t, first + i]
                s.paths.wanted[node + site * len(s.volume) + d.product[first + i]] += amount
                if row < len(subgradient):
                    subgradient[row + request] -= amount
                for k in range(len(d.groups)):
                    if d.first_row[k, o, t] >= 0:
                        subgradient[d.first_row[k, o, t] + d.group[k, entry + i]] += (
                            coefficient[k, entry + i] * amount
                        )


@lean_kernel
def _starts(s: Subproblem, o: int, t: int) -> tuple[int, int]:
    """Of an outcome and period: the first node of goods ready to leave, and the first multiplier u."""
    _, periods, requests = s.cheapest.shape
    node = s.activities.leaving + (o * periods + t) * len(s.delivers) * len(s.volume)
    return node, len(s.rows.constant) + (o * periods + t) * requests


@lean_kernel
def _find_least_paths(s: Subproblem, multipliers: Floats, o: int, t: int, node: int) -> None:
    """A bound on all that an option costs beyond its lane."""
    d, products, relief = s.deliveries, len(s.volume), 0.0
    for k in range(len(d.groups)):
        highest = 0.0
        for group in range(d.groups[k] if d.first_row[k, o, t] >= 0 else 0):
            highest = max(highest, multipliers[d.first_row[k, o, t] + group])
        relief += highest * d.least_coefficient[k]
    for product in range(products):
        least = s.least_path[product]
        least[-1] = np.inf
        for site in range(len(s.delivers)):
            least[site] = (
                s.paths.cost[node + site * products + product] + relief if s.delivers[site] else np.inf
            )
            least[-1] = min(least[-1], least[site])


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    periods, facilities, options = s.allowed.shape
    for t in range(periods):
        for f in range(facilities):
            primal[(t * facilities + f) * options + s.schedules.choice[t, f]] += weight


ascend, ascend_design = ascent_kernel(evaluate, _accumulate), ascent_kernel(evaluate_design)
