"""The `exact` method of every model: hand the whole program to a solver."""

import math
from collections.abc import Callable

from scnd.arrays import Floats
from scnd.search.state import PlanT, Search
from scnd.solvers.matrices import Matrices


def solve_whole(
    matrices: Matrices,
    read_plan: Callable[[Floats], PlanT | None],
    search: Search[PlanT],
    threads: int | None = None,
    seconds: float = math.inf,
) -> None:
    if search.solver.name is None:
        search.solver.choose(matrices.size)
    threads = threads or search.limits.threads

    def offer(solution: Floats) -> None:
        if math.isinf(search.offer(read_plan(solution))) and not matrices.cones:
            # A flow can trickle through a site that is closed within the solver's tolerance.
            mended = search.solve(matrices.with_integers_fixed(solution), threads=threads).solution
            if mended is not None:
                search.offer(read_plan(mended))

    gap = search.limits.gap * 0.999  # the solver's own measure may round the other way
    outcome = search.solve(
        matrices, seconds, gap=gap, threads=threads, on_solution=offer, on_bound=search.prove
    )
    if outcome.solution is not None:
        offer(outcome.solution)
    if outcome.status == "infeasible":
        search.prove_infeasible(f"{search.solver.name} proved that no plan meets every constraint")
    else:
        search.prove(outcome.bound)
