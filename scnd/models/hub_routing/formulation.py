"""The hub model as an integer program on lanes. docs/papers/hub-routing.md numbers its constraints."""

import numpy as np

from scnd.arrays import FITS, Floats, Ints, finite
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.solvers.matrices import Size
from scnd.solvers.program import Program


class Formulation:
    """`pruned_by` is the same problem with looser limits, if those should say which legs are ruled out."""

    def __init__(self, problem: Problem, pruned_by: Problem | None = None) -> None:
        p = self.problem = problem
        loose = p if pruned_by is None else pruned_by
        hubs, shipments = len(p.forced_open), len(p.quantity)
        k, tail, head = self.legs = _legs(loose)
        lane = p.lane[tail, head]
        program = self.program = Program(resource=len(p.cost), level=p.cost.shape[1], leg=len(k), hub=hubs)
        at_level = self.at_level = program.choices("resource level", np.isfinite(p.cost), name="open")
        taken = self.taken = program.choices("leg", name="takes")

        def at_hubs(end: Ints) -> tuple[Ints, Ints]:
            return k, np.minimum(end, hubs - 1)

        passes = (taken * (head < hubs)).grouped(at_hubs(head), shipment=shipments, hub=hubs)
        leaves = (taken * (tail < hubs)).grouped(at_hubs(tail), shipment=shipments, hub=hubs)
        program.require("routed", (taken * (tail >= hubs)).grouped((k,), shipment=shipments) == 1)  # (1)
        program.require("passes_through", passes == leaves)  # (1)
        delay = (taken * p.time[tail, head]).grouped((k,), shipment=shipments)
        can_be_late = p.max_delay < (hubs + 1) * finite(p.time).max()
        program.require("max_delay", delay <= np.where(can_be_late, p.max_delay, np.inf))  # (2)

        opened, room = at_level.sum("level"), (at_level * p.capacity).sum("level")
        load = (taken * p.quantity[k]).grouped((lane,), resource=len(p.cost))
        load += (taken * (p.quantity[k] * (head < hubs))).grouped(at_hubs(head)[1:], resource=len(p.cost))
        program.require("one_level", opened <= 1)  # (4)
        program.require("capacity", load <= room)  # (3)
        hub_open = opened.take("resource", slice(hubs), "hub")
        large_enough = at_level.take("resource", lane, "leg") * (
            loose.capacity[lane] * FITS >= p.quantity[k, None]
        )
        program.require("open_to_carry", taken <= large_enough.sum("level"))  # (6)
        program.require("open_to_pass", passes <= hub_open)  # (6)
        program.require("forced_open", hub_open >= 1, where=p.forced_open)  # (4)
        program.require("min_hubs", hub_open.sum() >= p.min_open, where=p.min_open > 0)  # (5)
        program.require("max_hubs", hub_open.sum() <= p.max_open, where=p.max_open < hubs)  # (5)
        self.matrices = program.minimise(at_level * p.cost)

    def choices_of(self, plan: Plan) -> Floats:
        p, (k, tail, head) = self.problem, self.legs
        stops = np.column_stack([p.origin, plan.path, np.full(len(plan.path), -1)])
        stops[np.arange(len(stops)), (plan.path >= 0).sum(axis=1) + 1] = p.destination
        taken = ((stops[k, :-1] == tail[:, None]) & (stops[k, 1:] == head[:, None])).any(axis=1)
        level = np.append(plan.hub_level, plan.lane_level)[:, None] == np.arange(p.cost.shape[1])
        return self.program.point((self.at_level, level), (self.taken, taken))

    def read_paths(self, solution: Floats) -> Ints:
        """Follow each shipment from its origin, which leaves out any idle loop among other hubs."""
        p, hubs = self.problem, len(self.problem.forced_open)
        k, tail, head = (column[self.taken.value(solution) > 0.5] for column in self.legs)
        following = np.full((len(p.quantity), hubs + 2), -1)  # after each hub, after the origin, after -1
        following[k, np.minimum(tail, hubs)] = np.where(head < hubs, head, -1)
        path = np.full((len(p.quantity), hubs), -1)
        here = np.full(len(p.quantity), hubs)
        for stop in range(hubs):
            here = path[:, stop] = following[np.arange(len(here)), here]
        return path


def size_of(p: Problem) -> Size:
    legs = sum(int(usable.sum()) for usable in usable_lanes(p))
    return Size(
        legs + p.cost.size, legs + 2 * len(p.cost) + (len(p.quantity) + 1) * 2 * (len(p.forced_open) + 1)
    )


def _legs(p: Problem) -> tuple[Ints, Ints, Ints]:
    """Each usable shipment, start and end."""
    enters, leaves, between = map(np.nonzero, usable_lanes(p))
    return (
        np.concatenate([enters[0], leaves[0], between[0]]),
        np.concatenate([p.origin[enters[0]], leaves[1], between[1]]),
        np.concatenate([enters[1], p.destination[leaves[0]], between[2]]),
    )
