"""Turns a design, which is each site's option, into a plan."""

import numpy as np

from scnd.arrays import FITS, Floats, Ints, typical
from scnd.models.location_inventory.auto.anneal import LaneList, anneal
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import Problem, best_lanes, least_by_demand
from scnd.search.rng import seeded


def assign(
    p: Problem, design: Ints, serves: Floats, multipliers: Floats, effort: float, random: np.random.Generator
) -> Plan | None:
    """Anneal from the relaxation's fractional assignment `serves`, on the lanes of low reduced cost."""
    sites, demands, is_open = len(design), len(p.volume), design > 0
    room = np.where(is_open, p.capacity[np.arange(sites), design - 1], 0.0) * FITS
    serves = serves * is_open[p.site]
    capacity_multipliers = multipliers[demands : demands + sites]
    marginal = np.where(is_open[p.site], p.cost + capacity_multipliers[p.site] * p.volume[p.demand], np.inf)
    for rate, amount in ((p.mean_rate, p.mean[p.demand]), (p.variance_rate, p.variance[p.demand])):
        others = np.abs(np.bincount(p.pool, serves * amount)[p.pool] - serves * amount + 1e-9 * amount)
        marginal += rate[p.pool] * (np.sqrt(others + amount) - np.sqrt(others))
    least = least_by_demand(p, marginal)
    if np.isinf(least).any():
        return None
    reduced_cost = np.where(serves > TUNING.kept_fraction, 0.0, marginal - least[p.demand])
    ranked = np.sort(reduced_cost[np.isfinite(reduced_cost) & (reduced_cost > 0)])
    wanted = int(TUNING.least_candidates + demands * 2 ** random.uniform(*TUNING.candidates_per_demand))
    by_demand = np.argsort(p.demand, kind="stable")
    every, candidates = (
        LaneList(lanes, np.searchsorted(p.demand[lanes], np.arange(demands + 1)))
        for lanes in (by_demand, by_demand[reduced_cost[by_demand] <= ranked[:wanted].max(initial=0.0)])
    )
    movable = candidates.lane[np.diff(candidates.first)[p.demand[candidates.lane]] > 1]
    lane_of = best_lanes(p, np.where(reduced_cost == 0, -serves, 1.0))

    # Only about as many demands as there are sites need to leave their best site.
    displaced = ranked[: TUNING.displaced_per_site * is_open.sum()]
    step = typical(displaced) if displaced.size else typical(marginal) / 100
    hot = step * 2 ** random.uniform(*TUNING.temperature)
    penalty = capacity_multipliers + step / typical(p.volume)
    moves = int(effort * TUNING.moves_per_lane * len(movable))
    anneal(
        p, room, lane_of, every, candidates, movable, penalty, hot, moves, TUNING.annealing, seeded(random)
    )
    return at_cheapest_levels(p, lane_of)


def at_cheapest_levels(p: Problem, lane_of: Ints) -> Plan | None:
    """The cheapest plan with this assignment; None if no level holds some site's load."""
    sites, site_of = len(p.capacity), p.site[lane_of]
    load = np.bincount(site_of, p.volume, sites)
    cost: Floats = np.where(p.capacity * FITS >= load[:, None], p.fixed_cost, np.inf)
    is_open = (np.bincount(site_of, minlength=sites) > 0) | p.forced_open
    idle_by_cost = np.argsort(np.where(is_open, np.inf, cost.min(axis=1)), kind="stable")
    is_open[idle_by_cost[: max(p.min_open - int(is_open.sum()), 0)]] = True
    if np.isinf(cost.min(axis=1)[is_open]).any():
        return None
    return Plan(np.where(is_open, cost.argmin(axis=1), -1), site_of)
