"""Splits a part of the search space: on which sites open, then on their levels, then on tasks."""

from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.location_inventory.auto.bounding import Node, Relaxed
from scnd.models.location_inventory.problem import Problem, least_by_demand
from scnd.search.tree import Parts


def split(p: Problem, node: Node, relaxed: Relaxed, cutoff: float) -> Parts[Node] | None:
    """The parts, or None if the node is down to a single plan."""
    forced = relaxed.estimate.forced
    allowed = node.allowed & (forced < cutoff)
    ruled_out: Parts[Node] = [(float(forced[node.allowed & ~allowed].min(initial=np.inf)), None)]
    if not allowed.any(axis=1).all():
        return ruled_out
    multipliers: Any = relaxed.multipliers.astype(np.float32)  # halves the memory of a large tree

    def part(options: Bools, decision: tuple[int, bool] | None = None) -> tuple[float, Node]:
        bound = max(relaxed.bound, float(np.where(options, forced, np.inf).min(axis=1).max()))
        decisions = node.decisions if decision is None else (*node.decisions, decision)
        return bound, Node(options, multipliers, decisions, node.depth + 1)

    def only(site: int, options: Bools) -> Bools:
        narrowed = allowed.copy()
        narrowed[site] &= options
        return narrowed

    site_score, site, lower, lower_share = _best_site_split(p, allowed, relaxed.estimate.share)
    if site_score < 0 or min(lower_share, 1 - lower_share) < 0.03:
        task_choice = _best_task_split(p, allowed, relaxed)
        if task_choice is not None and (site_score < 0 or task_choice[0] > site_score):
            _, lane = task_choice
            opened = only(p.site[lane], np.arange(allowed.shape[1]) > 0)
            return [part(opened, (lane, True)), part(allowed, (lane, False)), *ruled_out]
        if site_score < 0:
            return None if (allowed == node.allowed).all() else [part(allowed), *ruled_out]
    sides = [part(only(site, lower)), part(only(site, ~lower))]
    return [*(sides if lower_share > 0.5 else sides[::-1]), *ruled_out]


def _best_site_split(p: Problem, allowed: Bools, share: Floats) -> tuple[float, int, Bools, float]:
    """A score (negative if all sites are settled), the site, its smaller options and their share."""
    rows = np.arange(len(allowed))[:, None]
    order = np.argsort(np.column_stack([np.full(len(allowed), -1.0), p.capacity]), axis=1, kind="stable")
    is_allowed = allowed[rows, order]
    weight = (share[rows, order] + 1e-9) * is_allowed
    weight /= weight.sum(axis=1, keepdims=True)
    fixed = np.column_stack([np.zeros(len(allowed)), np.where(allowed[:, 1:], p.fixed_cost, 0.0)])[
        rows, order
    ]
    below, cost_below = np.cumsum(weight, axis=1), np.cumsum(weight * fixed, axis=1)
    # The share on each side times the difference in their mean fixed costs.
    stake = np.abs(cost_below[:, -1:] * below - cost_below)
    stake[:, 0] *= 2.0
    stake += below * (1 - below) * (fixed.mean() * 0.1 + 1e-9)
    counted = np.cumsum(is_allowed, axis=1)
    score = np.where(is_allowed & (counted < counted[:, -1:]), np.abs(stake), -1.0)
    site, position = np.unravel_index(score.argmax(), score.shape)
    lower = np.zeros(allowed.shape[1], dtype=bool)
    lower[order[site, : position + 1]] = True
    return float(score[site, position]), int(site), lower, float(below[site, position])


def _best_task_split(p: Problem, allowed: Bools, relaxed: Relaxed) -> tuple[float, int] | None:
    is_possible = np.isfinite(relaxed.within.cost) & allowed[:, 1:].any(axis=1)[p.site]
    undecided = np.bincount(p.demand, is_possible) > 1
    if not undecided.any():
        return None
    serves = (relaxed.estimate.serves + 1e-9) * is_possible
    leading = -least_by_demand(p, -serves) / np.maximum(np.bincount(p.demand, serves), 1e-300)
    price = np.abs(relaxed.multipliers[: len(leading)])
    size = p.volume / max(p.volume.mean(), 1e-300) + price / max(price.mean(), 1e-300) + 1e-9
    score = np.where(undecided, (1 - leading) * size, -1.0)
    task = int(score.argmax())
    return float(score[task] * price.mean() * 0.1), int((serves * (p.demand == task)).argmax())
