"""The linear program of section 4.1: supplying the warehouses, once setups and deliveries are decoded."""

import math

import highspy
import numpy as np

from scnd.arrays import Floats, Ints, finite, totals, typical
from scnd.models.production_distribution.plan import Plan, Shipments
from scnd.models.production_distribution.priority.draft import SOURCE, Draft, read_plan
from scnd.models.production_distribution.problem import Problem, make_plan
from scnd.solvers import highs
from scnd.solvers.matrices import Matrices, scale
from scnd.solvers.program import Program


class Transshipment:
    """Built once for all sites; an individual takes the columns of its own setups and warehouses."""

    def __init__(self, p: Problem, transfer_cost: Floats) -> None:
        self._problem = p
        (periods, products, warehouses), plants = p.holding_cost.shape, p.setup_cost.shape[1]
        program = Program(period=periods, product=products, warehouse=warehouses, plant=plants)
        unit_cost, unit = p.production_cost[:, :, None] + transfer_cost, typical(p.demand) / 100
        self._sent = program.amounts("period product warehouse plant", np.isfinite(unit_cost), unit=unit)
        may_hold = np.arange(periods)[:, None, None] < periods - 1
        stock = program.amounts("period product warehouse", may_hold, unit=unit)
        program.require("need", stock.shift("period") + self._sent.sum("plant") - stock == 0.0)
        program.require("room", self._sent.sum("product").sum("warehouse") <= p.plant_capacity)
        self._unit_cost = finite(unit_cost)
        self._held = np.cumsum(p.holding_cost, axis=0) - p.holding_cost
        self._has_need, self._has_room = program.rows["need"] >= 0, program.rows["room"] >= 0
        matrices = program.minimise((self._sent * self._unit_cost).sum() + (stock * p.holding_cost).sum())
        self._scaled = scale(matrices)
        self._by_column = self._scaled.matrices.matrix.tocsc()
        # Each column's setup and warehouse. Stock has no setup: it points past the last.
        period, _, warehouse, plant = np.nonzero(np.isfinite(unit_cost))
        holder = np.nonzero(np.broadcast_to(may_hold, p.holding_cost.shape))[2]
        self._setup = np.append(period * plants + plant, np.full(len(holder), periods * plants))
        self._warehouse = np.append(warehouse, holder)
        self._solution = np.zeros(len(self._setup))
        self.solved = 0

    def saving(self, draft: Draft, seconds: float) -> float:
        """How much less the best supply costs than the draft's; 0 if there is none or time runs out."""
        p, plants = self._problem, draft.output.shape[1]
        route, quantity = draft.route[: draft.shipments[0]], draft.quantity[: draft.shipments[0]]
        stored = route[:, SOURCE] >= plants
        if not stored.any():
            return 0.0
        (period, product, source, _, made_in, plant), quantity = route[stored].T, quantity[stored]
        needed_at, sent_to = (period, product, source - plants), (made_in, product, source - plants)
        need = totals(needed_at, quantity, p.holding_cost.shape)[self._has_need]
        room = draft.room + totals((made_in, plant), quantity, draft.room.shape)
        usable = np.append(draft.output > 0, True)[self._setup] & draft.in_use[plants:][self._warehouse]
        best = self._solve(np.flatnonzero(usable), need, room[self._has_room], seconds)
        decoded = quantity @ (self._unit_cost[*sent_to, plant] + self._held[needed_at] - self._held[sent_to])
        return max(float(decoded - best), 0.0)

    def plan(self, draft: Draft) -> Plan:
        """The draft's deliveries, with the supply behind the last saving."""
        decoded = read_plan(self._problem, draft)
        solution = self._solution * self._scaled.units
        sent = self._sent.value(solution).swapaxes(2, 3)
        transfers = Shipments._make([*np.nonzero(sent), sent[sent != 0]])
        return make_plan(self._problem, transfers, decoded.deliveries)

    def _solve(self, columns: Ints, need: Floats, room: Floats, seconds: float) -> float:
        whole = self._scaled.matrices
        upper = np.append(need, room) / self._scaled.row_units
        lower = np.where(np.arange(len(upper)) < len(need), upper, -np.inf)
        bounds, matrix = (whole.lower[columns], whole.upper[columns]), self._by_column[:, columns].tocsr()
        solver = highs.load(
            Matrices(whole.cost[columns], *bounds, whole.integer[columns], matrix, lower, upper)
        )
        solver.setOptionValue("presolve", "off")  # it takes longer than the solve
        solver.setOptionValue("time_limit", seconds)
        solver.run()
        self.solved += 1
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return math.inf
        self._solution[:] = 0.0
        self._solution[columns] = solver.getSolution().col_value
        return float(solver.getObjectiveValue() * self._scaled.money)
