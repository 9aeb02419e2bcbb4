"""Turns a design, which is each site's option, into a plan."""

import numpy as np

from scnd.arrays import FITS, Floats, Ints, typical
from scnd.models.location_inventory.auto.anneal import anneal
from scnd.models.location_inventory.auto.bounding import Relaxed
from scnd.models.location_inventory.problem import Problem
from scnd.search.rng import seeded


def assign(
    p: Problem, design: Ints, relaxed: Relaxed, effort: float, random: np.random.Generator
) -> Ints | None:
    """Anneal from the relaxation's solution, among the pairs that its prices make nearly as good."""
    sites, tasks = p.cost.shape
    is_open = design > 0
    room = np.where(is_open, p.capacity[np.arange(sites), design - 1], 0.0) * FITS
    serves = relaxed.estimate.serves * is_open[:, None]
    rent = relaxed.multipliers[tasks : tasks + sites]
    price = np.where(is_open[:, None], p.cost + rent[:, None] * p.volume, np.inf)
    for rate, amount in ((p.mean_rate, p.mean), (p.variance_rate, p.variance)):
        pooled = (serves * amount) @ (p.product[:, None] == np.arange(rate.shape[1]))
        before = pooled[:, p.product] - serves * amount + 1e-9 * amount
        price += rate[:, p.product] * (np.sqrt(np.abs(before) + amount) - np.sqrt(np.abs(before)))
    if np.isinf(price.min(axis=0)).any():
        return None
    regret = np.where((serves > 0.05) & np.isfinite(price), 0.0, price - price.min(axis=0))
    regrets = np.sort(regret[np.isfinite(regret) & (regret > 0)])
    wanted = int(300 + tasks * 2 ** random.uniform(-2, 1.5))
    pair_task, pair_site = np.nonzero((regret <= (regrets[:wanted][-1] if regrets.size else 0.0)).T)
    pair_start = np.searchsorted(pair_task, np.arange(tasks + 1))
    movable = np.flatnonzero(np.diff(pair_start)[pair_task] > 1)
    site_of = np.where(regret == 0, serves + 1e-9, -1.0).argmax(axis=0)

    # Only about as many tasks as there are sites need to leave their best site.
    step = typical(regrets[: int(8 * is_open.sum())]) if regrets.size else typical(price) / 100
    hot = step * 2 ** random.uniform(-2, 1)
    penalty = rent + step / typical(p.volume)
    moves = int(effort * 300 * len(movable))
    pairs = (pair_start, np.ascontiguousarray(pair_task), np.ascontiguousarray(pair_site), movable)
    anneal(p, room, site_of, *pairs, penalty, hot, hot / 8, moves, seeded(random))
    return site_of


def fitting_levels(p: Problem, site_of: Ints) -> Ints | None:
    """The cheapest levels for an assignment, -1 where closed; None if it overloads a site."""
    sites = len(p.cost)
    load = np.bincount(site_of, p.volume, sites)
    cost: Floats = np.where(p.capacity * FITS >= load[:, None], p.fixed_cost, np.inf)
    is_open = (np.bincount(site_of, minlength=sites) > 0) | p.forced_open
    idle_by_cost = [site for site in np.argsort(cost.min(axis=1), kind="stable") if not is_open[site]]
    is_open[idle_by_cost[: max(p.min_open - int(is_open.sum()), 0)]] = True
    if np.isinf(cost.min(axis=1)[is_open]).any():
        return None
    return np.where(is_open, cost.argmin(axis=1), -1)
