"""The constraints that the relaxation puts multipliers on, all as `flows + decisions <= constant`."""

import math
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio, totals, typical
from scnd.models.supply_chain.network import CUSTOMER, Limit, Network


class Rows(NamedTuple):
    """Their terms in the flows stand with the activities and the deliveries."""

    constant: Floats  # row
    scale: Floats  # row
    upper: Floats  # row; its multiplier's ceiling, which is the penalty for breaking it
    # Terms in a decision's option, and in the money that a decision invests. A decision is a period and
    # facility.
    option_row: Ints
    option: Ints  # decision x options + option
    option_coefficient: Floats
    investment_row: Ints
    investment_decision: Ints
    investment_coefficient: Floats


class LimitSide(NamedTuple):
    """The rows of a limit's minimum or maximum."""

    limit: Limit
    sign: float  # -1 for a minimum
    first: Ints  # outcome, period; the row of the first group, or -1


class RowBuilder:
    def __init__(self, n: Network) -> None:
        self._network, self.count = n, 0
        self.weight = np.outer(n.probability, n.discount)
        self._rows: list[list[Floats]] = [[np.zeros(0)] * 3]
        self._options: list[list[np.ndarray]] = [[np.zeros(0)] * 3]
        self._investments: list[list[np.ndarray]] = [[np.zeros(0)] * 3]
        self._demand = n.spread(n.demand.quantity, len(n.demand.site))
        self.sides = [side for limit in n.limits for side in self._add_limit(limit)]

    def capacities(self, site: Ints, room: Floats, where: Bools, per_unit: float = 1.0) -> Ints:
        """A row for each outcome, period and site marked, or -1. `room` is by those and by level."""
        size = finite(room).max(axis=3)
        size = np.where(size > 0, size, typical(size)) * per_unit
        rows = self._add(np.zeros(1), self.weight[..., None] / size, np.array(np.inf), where)
        self._add_options(rows, site, room)
        return rows

    def lane_ties(self, origin: Ints, destination: Ints, room: Floats, where: Bools, per_unit: float) -> Ints:
        """Rows that tie a lane's volume x to its origin's being open, y, by outcome, period and lane.

        With K the `room` of the destination's levels z, and k the least, x <= k y + sum (K - k) z.
        """
        has_level = self._network.facilities.has_level
        least = np.where(has_level[destination], room, np.inf).min(axis=3, keepdims=True)
        rows = self.capacities(origin, least, where, per_unit)
        self._add_options(rows, destination, room - least)
        return rows

    def _add_options(self, rows: Ints, site: Ints, room: Floats) -> None:
        f = self._network.facilities
        room = np.broadcast_to(room, (*rows.shape, f.has_level.shape[1]))
        outcome, period, row, level = at = np.nonzero(
            (rows >= 0)[..., None] & f.has_level[site] & (room != 0)
        )
        option = (period * len(f.closed) + site[row]) * (f.has_level.shape[1] + 1) + level + 1
        self._options.append([rows[outcome, period, row], option, -room[at]])

    def finish(self) -> Rows:
        def joined(parts: list[list[np.ndarray]], *kinds: type) -> list[np.ndarray]:
            return [
                np.concatenate(each).astype(kind)
                for each, kind in zip(zip(*parts, strict=True), kinds, strict=True)
            ]

        terms = (np.int64, np.int64, float)
        return Rows(
            *joined(self._rows, float, float, float),
            *joined(self._options, *terms),
            *joined(self._investments, *terms),
        )

    def _add(self, constant: Floats, scale: Floats, upper: Floats, where: Bools) -> Ints:
        *columns, where = np.broadcast_arrays(constant, scale, upper, where)
        self._rows.append([column[where > 0] for column in columns])
        rows = np.where(where, self.count + np.cumsum(where).reshape(where.shape) - 1, -1)
        self.count += int(np.count_nonzero(where))
        return rows

    def _add_limit(self, limit: Limit) -> list[LimitSide]:
        n, shape = self._network, (len(self.weight), limit.spans, math.prod(limit.group_shape))
        periods = np.flatnonzero(limit.span >= 0)
        weight = n.probability[:, None, None] * (1.0 if limit.is_total else n.discount[periods, None])
        per_unit, size = np.ones(shape), self._demand[:, periods].sum() / shape[0] / shape[1] or 1.0
        if limit.measure in ("share_within", "mean_distance"):
            group = limit.group_of(destination=n.demand.site, product=n.demand.product)
            outcome, period, order = np.nonzero(self._demand * (limit.span >= 0)[:, None] * (group >= 0))
            per_unit = totals(
                (outcome, limit.span[period], group[order]), self._demand[outcome, period, order], shape
            )
        sides = []
        for sign, bound in ((-1.0, limit.least), (1.0, limit.most)):
            if not math.isfinite(bound) or (sign < 0 and not _keeps_its_minimum(n, limit)):
                continue
            sites = max(limit.filters["site"].sum() / shape[2], 1) if "site" in limit.filters else 1
            scale = {
                "open_sites": size / sites,
                "investment": size / sites / typical(n.facilities.opening_cost) ** 2,
                "share_within": ratio(1.0, per_unit, 0.0),
                "mean_distance": ratio(1.0, per_unit * max(bound, 1e-9) ** 2, 0.0),
                "emissions": size / max(abs(bound), 1e-9) ** 2 if bound else 1 / size,
            }.get(limit.measure, 1 / max(abs(bound), size / 100 / shape[2]))
            constant = sign * bound * per_unit * (limit.measure != "mean_distance")
            upper = ratio(
                np.where(weight > 0, limit.penalty, 0.0) * np.where(weight > 0, weight, 1.0), per_unit, 0.0
            )
            rows = self._add(constant, weight * scale, upper, np.ones(shape, dtype=bool))
            sides.append(LimitSide(limit, sign, np.where(limit.span >= 0, rows[:, limit.span, 0], -1)))
            if limit.measure in ("open_sites", "investment"):
                self._add_site_terms(sides[-1])
        return sides

    def _add_site_terms(self, side: LimitSide) -> None:
        facilities, levels = self._network.facilities.has_level.shape
        group = side.limit.group_of(site=np.arange(facilities))
        outcome, period, site = np.nonzero((side.first >= 0)[..., None] & (group >= 0))
        row, decision, sign = (
            side.first[outcome, period] + group[site],
            period * facilities + site,
            np.full(len(site), side.sign),
        )
        if side.limit.measure == "investment":
            self._investments.append([row, decision, sign])
        else:
            self._options += [[row, decision * (levels + 1) + level + 1, sign] for level in range(levels)]


def _keeps_its_minimum(n: Network, limit: Limit) -> bool:
    """The relaxation moves only goods that reach a customer, so it must drop a minimum that others could
    meet.
    """
    if limit.measure == "flow":
        return bool((n.role[limit.filters["destination"]] == CUSTOMER).all())
    return limit.measure not in ("production", "emissions")
