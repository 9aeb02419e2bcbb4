"""The values that the paper leaves open, and that are not options."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    target_rise: float = 0.05  # (43) aims this far above the best profit; more takes longer steps
    iteration_time: float = 0.4  # of the time left; more solves each sweep better, and allows fewer
    last_time: float = 0.8  # the same for step 9; the rest is a margin for solvers that overrun
    rough_from: int = 20_000  # columns from which a rough sweep goes first, for an early plan
    rough_gap: float = 0.1  # more makes that plan earlier and worse


TUNING = Tuning()
