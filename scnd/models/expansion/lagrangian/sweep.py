"""Steps 3 to 7: one pass through the periods, LR1 and then LR2 in each."""

from scnd.arrays import Floats
from scnd.models.expansion.lagrangian.subproblems import Part, Subproblems
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.solvers.matrices import Matrices, Outcome


class Sweeper:
    def __init__(self, subproblems: Subproblems, search: Search[Plan]) -> None:
        self.subproblems, self.search = subproblems, search
        self.solved = 0
        self.cut_short = 0  # subproblems that ended at their time limit
        self.dead_ends = 0

    def sweep(self, multipliers: Floats, vacancy: Floats, seconds: float, gap: float) -> Plan | None:
        """None if the run's time ends first, or if no plan exists."""
        s, search = self.subproblems, self.search
        values, periods, end = s.blank(vacancy), len(multipliers), search.elapsed() + seconds

        def decide(part: Part, first: int, last: int, steps_left: int) -> bool | None:
            """Whether the part has a solution; None if time ran out before that was known."""
            program, columns = s.cut_out(part, first, last, multipliers, values)
            outcome = self._solve(program, (end - search.elapsed()) / steps_left, gap)
            if outcome.solution is None:
                return False if outcome.status == "infeasible" else None
            values[columns] = outcome.solution
            return True

        for period in range(periods):
            steps = 2 * (periods - period)
            found = decide(s.lr1, period, period, steps) and decide(s.lr2, period, period, steps - 1)
            self.dead_ends += found is False
            # The added constraints do not ensure a plan. Undo as few periods as needed, and solve them whole.
            first = period
            while found is False and first >= 0:
                found = decide(s.joint, first, period, steps - 1)
                first -= 1
            if found is False:
                name = s.formulation.network.periods[period]
                search.prove_infeasible(
                    f"{search.solver.name} proved that no plan meets every constraint up to period {name}"
                )
            if not found:
                return None
        return s.formulation.read_plan(values)

    def _solve(self, program: Matrices, seconds: float, gap: float) -> Outcome:
        search, limits = self.search, self.search.limits
        if search.done():
            return Outcome("stopped")
        # The time limit may be overrun for a first solution, without which the sweep is lost.
        solutions: list[Floats] = []
        end = search.elapsed() + seconds
        outcome = search.solve(
            program,
            gap=gap,
            threads=limits.threads,
            on_solution=solutions.append,
            should_stop=lambda: search.done() or (bool(solutions) and search.elapsed() >= end),
        )
        self.solved += 1
        self.cut_short += outcome.status == "stopped"
        if outcome.solution is None or not program.integer.any():
            return outcome
        # A flow can trickle through a site that is closed within the solver's tolerance.
        mended = search.solve(program.with_integers_fixed(outcome.solution), threads=limits.threads)
        return mended if mended.status == "optimal" else outcome
