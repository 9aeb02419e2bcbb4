"""The yes-or-no decisions as one vector: each period's setups, then each source's opening.

Here a design is that vector as booleans, and `allowed` is by decision, then off or on.
"""

import numpy as np
from scipy import sparse

from scnd.arrays import FITS, Bools, Floats, Ints, finite
from scnd.models.production_distribution.auto.tuning import TUNING
from scnd.models.production_distribution.problem import Problem, indirect_demand

OFF, ON = range(2)


class Decisions:
    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        self.periods, self.plants = p.setup_cost.shape
        self.setups = slice(0, p.setup_cost.size)
        self.sources = slice(self.setups.stop, None)
        self.plant_openings = slice(self.setups.stop, self.setups.stop + self.plants)
        self.warehouses = slice(self.plant_openings.stop, None)
        self.cost = np.append(p.setup_cost, p.opening_cost)
        self.needed_by = np.cumsum(p.demand.sum(axis=1))  # period
        self.needed_of_warehouses = float(indirect_demand(p).max())
        # What each decision adds towards those two needs.
        throughput = np.minimum(p.warehouse_capacity, self.needed_of_warehouses)
        self.size = np.concatenate([p.plant_capacity.ravel(), np.zeros(self.plants), throughput])
        # The capacity constraints: each period's plants, then each period's warehouses.
        capacity = np.append(p.plant_capacity, np.tile(p.warehouse_capacity, self.periods))
        self.is_limited, self.capacity = np.isfinite(capacity), finite(capacity)
        index = np.arange(len(self.cost))
        self.capacity_decision = np.append(index[self.setups], np.tile(index[self.warehouses], self.periods))
        # By order and source, the lanes of those orders that some source cannot reach.
        lanes = (np.ones(len(p.lane_order)), (p.lane_order, p.outlet_source[p.lane_outlet]))
        reach = sparse.csr_array(lanes, (p.demand.shape[1], len(p.closed)))
        self._reach = reach[(np.diff(reach.indptr) < (~p.closed).sum()) & p.demand.any(axis=0)]

        may_be_on = np.append(p.plant_capacity > 0, ~p.closed)
        # What costs nothing may as well be on, unless it counts against a limit or needs a plant opened.
        is_free = self.cost == 0
        is_free[self.setups] &= np.tile(((p.opening_cost == 0) | p.forced_open)[: self.plants], self.periods)
        is_free[self.warehouses] &= p.max_open >= (~p.closed[self.plants :]).sum()
        is_free[self.sources] |= p.forced_open
        self.allowed = np.column_stack([~(is_free & may_be_on), may_be_on])

    def propagate(self, allowed: Bools) -> None:
        """A plant that stays closed has no setups, and one with a setup is open."""
        allowed[self.plant_openings, OFF] &= allowed[self.setups, OFF].reshape(-1, self.plants).all(axis=0)
        allowed[self.setups, ON] &= np.tile(allowed[self.plant_openings, ON], self.periods)

    def could_hold_a_plan(self, allowed: Bools) -> bool:
        p, may_be_on = self.problem, allowed[:, ON]
        return bool(
            allowed.any(axis=1).all()
            and may_be_on[self.warehouses].sum() >= p.min_open
            and (~allowed[self.warehouses, OFF]).sum() <= p.max_open
            and self._first_short_period(may_be_on) is None
            and not self._lacks_warehouses(may_be_on)
            and (self._reach.shape[0] == 0 or (self._reach @ may_be_on[self.sources]).all())
        )

    def repaired(self, design: Bools, priority: Floats, random: np.random.Generator) -> Ints:
        """Turn on what has most priority, until orders are reached, capacities suffice and counts are right.

        At random, it first tries to make up a shortfall by trading one decision for a larger one.
        """
        p, (may_be_off, may_be_on), size = self.problem, self.allowed.T, self.size
        design = (design | ~may_be_off) & may_be_on
        index, by_swap = np.arange(len(design)), random.random() < TUNING.repair_by_swap
        is_warehouse = index >= self.warehouses.start

        def flip(candidates: Bools, sign: int) -> bool:
            design[np.where(candidates, sign * priority, -np.inf).argmax()] ^= candidates.any()
            return bool(candidates.any())

        def make_up(among: Bools, needed: float) -> bool:
            shortfall = needed - size @ (design & among)
            on, off = np.flatnonzero(among & design & may_be_off), np.flatnonzero(among & ~design & may_be_on)
            if by_swap and (suffices := size[off, None] - size[on] >= shortfall).any():
                gain = np.where(suffices, priority[off, None] - priority[on], -np.inf)
                entering, leaving = np.unravel_index(gain.argmax(), gain.shape)
                design[[off[entering], on[leaving]]] ^= True
                return True
            return flip(among & ~design & may_be_on, 1)

        missed = self._reach
        while missed.shape[0] and (missed := missed[missed @ design[self.sources] == 0]).nnz:
            design[self.sources][(missed.sum(axis=0) * (priority[self.sources] + 0.01)).argmax()] = True
        for _ in index:  # a swap can open a shortfall in an earlier period, so the rounds are counted
            period = self._first_short_period(design)
            if period is None or not make_up(index < (period + 1) * self.plants, self.needed_by[period]):
                break
        while self._lacks_warehouses(design) and make_up(is_warehouse, self.needed_of_warehouses):
            pass
        while design[self.warehouses].sum() < p.min_open and flip(~design & may_be_on & is_warehouse, 1):
            pass
        while design[self.warehouses].sum() > p.max_open and flip(design & may_be_off & is_warehouse, -1):
            pass
        produces = design[self.setups].reshape(-1, self.plants).any(axis=0)
        design[self.plant_openings] = produces | ~may_be_off[self.plant_openings]
        return design.astype(np.int8)

    def _first_short_period(self, on: Bools) -> int | None:
        capacity = (self.size * on)[self.setups].cumsum()[self.plants - 1 :: self.plants]
        short = capacity * FITS < self.needed_by
        return int(short.argmax()) if short.any() else None

    def _lacks_warehouses(self, on: Bools) -> bool:
        return bool((self.size * on)[self.warehouses].sum() * FITS < self.needed_of_warehouses)
