"""Turns a design into a plan: annealing on the lanes of low reduced cost, then the cheapest levels."""

import numpy as np

from scnd.arrays import FITS, Floats, Ints, group_starts, ratio, totals, typical
from scnd.models.location_inventory.auto.anneal import anneal
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import Problem, best_lanes, least_by_demand
from scnd.search.bounder import Relaxed
from scnd.search.rng import seeded


def assign(
    p: Problem, room: Floats, relaxed: Relaxed, effort: float, random: np.random.Generator
) -> Ints | None:
    """Each demand's lane, by annealing from the fractional solution. A closed site has negative `room`."""
    demands, is_open = len(p.volume), room >= 0
    serves, capacity_multipliers = relaxed.flows * is_open[p.site], relaxed.multipliers[demands:-2]
    if not capacity_multipliers.any():  # a knapsack has none, but what its marginal demands gain stands in
        weight, gain = serves * (1 - serves), relaxed.multipliers[p.demand] - p.cost
        gained, used = (totals((p.site,), weight * each, room.shape) for each in (gain, p.volume[p.demand]))
        capacity_multipliers = ratio(gained, used, 0.0).clip(0)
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
    lanes = np.flatnonzero(reduced_cost <= ranked[:wanted].max(initial=0.0))
    lanes = lanes[np.bincount(p.demand[lanes])[p.demand[lanes]] > 1]
    movable = lanes[np.argsort(p.demand[lanes], kind="stable")]
    lane_of = best_lanes(p, np.where(reduced_cost == 0, -serves, 1.0))

    # Only about as many demands as there are sites need to leave their best site.
    displaced = ranked[: TUNING.displaced_per_site * is_open.sum()]
    step = typical(displaced) if displaced.size else typical(marginal) / 100
    hot = step * 2 ** random.uniform(*TUNING.temperature)
    penalty = capacity_multipliers + step / typical(p.volume)
    moves = int(effort * TUNING.moves_per_lane * len(movable))
    room, first = room.clip(0) * FITS, group_starts(p.demand[movable], demands)
    return anneal(p, room, lane_of, movable, first, penalty, hot, moves, TUNING.annealing, seeded(random))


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
