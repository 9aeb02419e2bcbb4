"""Nodes of the search over designs, and how one is split."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.expansion.auto.bounding import Bounder
from scnd.models.expansion.auto.problem import Problem
from scnd.search.volume import VALUE

_WHOLE = 0.04  # an average this near to 0 or 1 counts as decided
_UNLIKELY = 0.35


@dataclass(frozen=True)
class Node:
    allowed: Bools  # facility, period, level
    prices: Floats
    bound: float
    average: Floats  # facility, period, level
    regret: Floats  # likewise
    set_aside: float = np.inf  # the lowest bound among the levels that it has ruled out
    effort: float = 1.0  # seconds for the solver, once only one design is left

    @property
    def design(self) -> Ints:
        return self.average.argmax(axis=2)

    @property
    def is_single(self) -> bool:
        return bool((self.allowed.sum(axis=2) == 1).all())

    @property
    def is_whole(self) -> bool:
        return bool((self.average.max(axis=2) > 1 - _WHOLE).all())


def make_node(
    bounder: Bounder, allowed: Bools, prices: Floats, cutoff: float, iterations: int, step: float = 0.1
) -> Node:
    """Bound these designs, and rule out the levels that cannot beat the cutoff."""
    allowed = _within_first_budget(bounder.problem, allowed)
    bounder.start(allowed, prices, step)
    bound = bounder.improve(iterations, cutoff)
    for _ in range(3):
        if bound >= cutoff or not bounder.press_budget(cutoff):
            break
        bounder.start(allowed, bounder.ascent.best, step)
        bound = max(bound, bounder.improve(iterations // 2, cutoff))
    if bound >= cutoff:
        return Node(allowed, prices, bound, bounder.work.average, bounder.work.average)
    regret = bounder.regrets()
    forced = bounder.ascent.state[VALUE] + regret
    kept, set_aside = forced < cutoff, forced[forced >= cutoff].min(initial=np.inf)
    average = bounder.work.average * kept + 1e-9 * kept
    average /= average.sum(axis=2, keepdims=True)
    return Node(kept, bounder.ascent.best.astype(np.float32), bound, average, regret, set_aside)


def _within_first_budget(p: Problem, allowed: Bools) -> Bools:
    """The first budget is known outright. A price would need many steps to show that it is just exceeded."""
    if not p.money.has_budget:
        return allowed
    facilities, level = np.arange(len(allowed)), p.sites.level
    capex = np.full(allowed[:, 0].shape, np.inf)
    np.minimum.at(capex, (facilities[:, None], level), p.sites.capex[facilities, p.sites.start])
    least = finite(np.where(allowed[:, 0], capex, np.inf).min(axis=1, keepdims=True))
    narrowed = allowed.copy()
    narrowed[:, 0] &= capex - least + least.sum() <= p.money.investment[0] * (1 + 1e-9)
    return narrowed


def split_around(bounder: Bounder, node: Node, conflict: Bools, cutoff: float, iterations: int) -> list[Node]:
    """Parts that hold all the node's designs but those that agree with its average on the conflict."""
    agreeing, parts = node.allowed.copy(), []
    for f, k in np.argwhere(conflict & (node.allowed.sum(axis=2) > 1)):
        is_taken = np.arange(agreeing.shape[2]) == node.design[f, k]
        differing = agreeing.copy()
        differing[f, k] &= ~is_taken
        agreeing[f, k] = is_taken
        parts.append(make_node(bounder, differing, node.prices, cutoff, iterations))
    return sorted(parts, key=lambda part: part.bound)


def round_off(bounder: Bounder, node: Node, cutoff: float, iterations: int) -> Node | None:
    """The node without the unlikely levels of its first undecided period; None if that loses too much.

    One such step does the work of many splits, but the designs that it drops are lost: it serves only dives.
    """
    leading = node.average.max(axis=2, keepdims=True)
    period = (leading <= 1 - _WHOLE).any(axis=(0, 2)).argmax()
    is_dropped = node.average < np.minimum(leading, _UNLIKELY)
    is_dropped[:, period + 1 :] = False
    if (node.average * is_dropped).max() <= _WHOLE:
        return None
    rounded = make_node(bounder, node.allowed & ~is_dropped, node.prices, cutoff, iterations)
    return rounded if rounded.bound < min(node.bound + 0.02 * abs(node.bound), cutoff) else None


class Brancher:
    """Splits on whether a facility has passed a level by some period, and learns which splits pay."""

    def __init__(self, problem: Problem) -> None:
        shape = (len(problem.sites.level), len(problem.money.discount), problem.sites.operating.shape[1] - 1)
        self._gain, self._tries = np.zeros((2, *shape)), np.zeros((2, *shape))
        operating, capex = problem.sites.operating, finite(problem.sites.capex).max(axis=(1, 2))
        size = (operating.max(axis=1) + capex)[:, None, None] * 0.6 ** np.arange(shape[1])[:, None]
        self._prior = np.broadcast_to(size + 1e-9, shape) * np.where(np.arange(shape[2]), 0.5, 1.0)

    def split(self, bounder: Bounder, node: Node, cutoff: float, trials: int, iterations: int) -> list[Node]:
        """The better of a few likely splits, with the more promising part first."""
        above = node.average[..., :0:-1].cumsum(axis=2)[..., ::-1]
        distance = np.array([above, 1 - above])
        best_score, best = -1.0, []
        for place in self._candidates(node, distance)[:trials]:
            f, k, level = at = np.unravel_index(place, above.shape)
            was_known, parts = self._tries[0][at] >= 1, []
            for ruled_out in (slice(level + 1, None), slice(0, level + 1)):
                allowed = node.allowed.copy()
                allowed[f, k, ruled_out] = False
                parts.append(make_node(bounder, allowed, node.prices, cutoff, iterations))
            room = min(cutoff - node.bound, 0.1 * abs(node.bound))
            gains = np.clip([part.bound - node.bound for part in parts], 1e-3 * room, room)
            if distance[:, f, k, level].min() > _WHOLE:
                self._gain[:, f, k, level] += gains
                self._tries[:, f, k, level] += 1
            if gains.prod() > best_score:
                best_score, best = gains.prod(), parts
            if was_known or max(part.bound for part in parts) >= cutoff:
                break
        return sorted(best, key=lambda part: part.bound)

    def _candidates(self, node: Node, distance: Floats) -> Ints:
        lowest_regret = np.where(node.allowed, node.regret, np.inf)
        below = np.minimum.accumulate(lowest_regret, axis=2)[..., :-1]
        above = np.minimum.accumulate(lowest_regret[..., ::-1], axis=2)[..., -2::-1]
        is_split = np.isfinite(below + above) & node.allowed[..., :-1]
        is_open = is_split & (distance.min(axis=0) > _WHOLE)
        if not is_open.any():
            return np.array([np.where(is_split, (below + above + 1e-9) / self._prior, np.inf).argmin()])
        rate = self._gain.sum() / max((self._tries * self._prior).sum(), 1e-300) or 1.0
        gain = (self._gain + 0.5 * rate * self._prior) / (self._tries + 0.5)
        score = np.where(is_open, (gain * distance).prod(axis=0), -1.0).ravel()
        return np.argsort(-score)[: is_open.sum()]
