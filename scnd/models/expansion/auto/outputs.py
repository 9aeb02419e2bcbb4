"""Whether some plants can run at all in a period, between their utilization limits and the minimum orders."""

import numpy as np

from scnd.arrays import Floats, Ints, finite, typical
from scnd.models.expansion.ceilings import Ceilings
from scnd.models.expansion.network import Network
from scnd.solvers.matrices import Matrices
from scnd.solvers.program import Program

_RANGES = 4  # of a material's possible totals; more leave out more gaps, by larger programs


def output_programs(n: Network, ceilings: Ceilings, levels: Ints, period: int) -> list[Matrices]:
    """A tiny program for each subperiod. If one is infeasible, so is every plan with these levels."""
    plants, most = n.at_plants, ceilings.delivered[:, :, period]
    added = np.column_stack([np.zeros((len(levels), 2)), n.option_capacity[plants]])
    capacity = n.capacity[plants] + added[np.arange(len(levels)), levels]
    is_rated = np.isfinite(capacity) & (levels > 0)
    sizes, programs = {"plant": len(levels), "product": len(n.products), "material": len(n.materials)}, []
    for t in range(len(n.subperiods)):
        program = Program(range=_RANGES, **sizes)
        ranges = np.zeros((2, len(n.materials), _RANGES))
        for m in range(len(n.materials)):
            ranges[:, m] = _possible_totals(n.min_order[:, m, period, t], most[:, m, t])
        can_make = np.isfinite(n.production_cost) & (levels > 0)[:, None]
        made = program.amounts("plant product", can_make, unit=typical(n.demand))
        chosen = program.choices("material range", ranges[1] > 0)
        work = (made * n.workload).sum("product")
        need = (made.sum("plant").over(**program.sizes("product material")) * n.bom).sum("product")
        program.require("min_utilization", work >= finite(capacity) * n.min_utilization[plants], is_rated)
        program.require("max_utilization", work <= finite(capacity) * n.max_utilization[plants], is_rated)
        program.require("one_range", chosen.sum("range") <= 1.0)
        program.require("range_start", need >= (chosen * ranges[0]).sum("range"))
        program.require("range_end", need <= (chosen * ranges[1]).sum("range"))
        programs.append(program.minimise(made * 0.0))
    return programs


def _possible_totals(least: Floats, most: Floats) -> Floats:
    """Starts and ends of ranges that hold every total that suppliers can deliver. The last may span gaps."""
    ranges = [(0.0, 0.0)]
    for low, high in zip(least[most > 0], most[most > 0], strict=True):
        merged: list[tuple[float, float]] = []
        for start, end in sorted(ranges + [(start + low, end + high) for start, end in ranges]):
            if merged and (start <= merged[-1][1] or len(merged) == _RANGES):
                merged[-1] = (merged[-1][0], max(merged[-1][1], end))
            else:
                merged.append((start, end))
        ranges = merged
    return np.array(ranges + [(0.0, 0.0)] * (_RANGES - len(ranges))).T
