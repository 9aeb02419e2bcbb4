"""The yes-or-no decisions as one vector: each period's setups, then each source's opening."""

import numpy as np

from scnd.arrays import FITS, Bools, Floats, finite
from scnd.models.production_distribution.problem import Problem


class Switches:
    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        self.periods, self.plants = p.setup_cost.shape
        self.setups = slice(0, p.setup_cost.size)
        self.plant_openings = slice(self.setups.stop, self.setups.stop + self.plants)
        self.warehouses = slice(self.plant_openings.stop, None)
        self.cost = np.concatenate([p.setup_cost.ravel(), p.opening_cost])
        self.needed_by = np.cumsum(p.demand.sum(axis=(1, 2)))  # period
        has_direct_lane = np.isfinite(p.delivery_cost[:, :, : self.plants]).any(axis=2)
        self.needed_of_warehouses = float((p.demand * ~has_direct_lane).sum(axis=(1, 2)).max())
        self.throughput = np.minimum(p.warehouse_capacity, self.needed_of_warehouses)
        # The capacity behind each rent; 0 where unlimited, since that rent stays 0.
        self.room = np.concatenate(
            [p.plant_capacity.ravel(), np.tile(finite(p.warehouse_capacity), self.periods)]
        )
        self.is_limited = np.concatenate(
            [np.ones(p.setup_cost.size, dtype=bool), np.tile(np.isfinite(p.warehouse_capacity), self.periods)]
        )

        may_be_on = np.concatenate([p.plant_capacity.ravel() > 0, ~p.closed])
        # What costs nothing may as well be on, unless it counts against a limit or needs a plant opened.
        is_free = self.cost == 0
        is_free[self.setups] &= np.tile(
            (p.opening_cost == 0)[: self.plants] | p.forced_open[: self.plants], self.periods
        )
        is_free[self.warehouses] &= p.max_open >= (~p.closed[self.plants :]).sum()
        is_free[self.setups.stop :] |= p.forced_open
        self.allowed = np.array([~(is_free & may_be_on), may_be_on])  # off or on, switch

    def room_of(self, design: Bools) -> Floats:
        return self.room * np.concatenate(
            [design[self.setups], np.tile(design[self.warehouses], self.periods)]
        )

    def propagate(self, allowed: Bools) -> None:
        """A plant that stays shut has no setups, and one with a setup is open."""
        by_plant = allowed[:, self.setups].reshape(2, self.periods, self.plants)
        allowed[0, self.plant_openings] &= by_plant[0].all(axis=0)
        allowed[1, self.setups] &= np.tile(allowed[1, self.plant_openings], self.periods)

    def could_hold_a_plan(self, allowed: Bools) -> bool:
        p, may_be_on = self.problem, allowed[1]
        return bool(
            (allowed[0] | may_be_on).all()
            and may_be_on[self.warehouses].sum() >= p.min_open
            and (~allowed[0, self.warehouses]).sum() <= p.max_open
            and self._first_short_period(may_be_on) is None
            and not self._lacks_warehouses(may_be_on)
        )

    def repaired(self, design: Bools, appeal: Floats, by_swap: bool = False) -> Bools:
        """Switch on the most appealing of what is off, until capacities suffice and counts are right.

        `by_swap` first tries to make up a shortfall by trading one switch for a larger one.
        """
        p, allowed = self.problem, self.allowed
        design = (design | ~allowed[0]) & allowed[1]
        index = np.arange(len(design))
        is_warehouse = index >= self.warehouses.start
        size = np.concatenate([self.room[self.setups], np.zeros(self.plants), self.throughput])

        def flip(candidates: Bools, sign: int) -> bool:
            design[np.where(candidates, sign * appeal, -np.inf).argmax()] ^= candidates.any()
            return bool(candidates.any())

        def make_up(among: Bools, needed: float) -> bool:
            shortfall = needed - size @ (design & among)
            on, off = (
                np.flatnonzero(among & design & allowed[0]),
                np.flatnonzero(among & ~design & allowed[1]),
            )
            if by_swap and (suffices := size[off, None] - size[on] >= shortfall).any():
                gain = np.where(suffices, appeal[off, None] - appeal[on], -np.inf)
                entering, leaving = np.unravel_index(gain.argmax(), gain.shape)
                design[[off[entering], on[leaving]]] ^= True
                return True
            return flip(among & ~design & allowed[1], 1)

        for _ in index:  # a swap can open a shortfall in an earlier period, so the rounds are counted
            period = self._first_short_period(design)
            if period is None or not make_up(index < (period + 1) * self.plants, self.needed_by[period]):
                break
        while self._lacks_warehouses(design) and make_up(is_warehouse, self.needed_of_warehouses):
            pass
        while design[self.warehouses].sum() < p.min_open and flip(~design & allowed[1] & is_warehouse, 1):
            pass
        while design[self.warehouses].sum() > p.max_open and flip(design & allowed[0] & is_warehouse, -1):
            pass
        produces = design[self.setups].reshape(self.periods, self.plants).any(axis=0)
        design[self.plant_openings] = produces | ~allowed[0, self.plant_openings]
        return design

    def _first_short_period(self, on: Bools) -> int | None:
        capacity = (self.room[self.setups] * on[self.setups]).cumsum()[self.plants - 1 :: self.plants]
        short = capacity < self.needed_by / FITS
        return int(short.argmax()) if short.any() else None

    def _lacks_warehouses(self, on: Bools) -> bool:
        return bool(self.throughput @ on[self.warehouses] < self.needed_of_warehouses / FITS)
