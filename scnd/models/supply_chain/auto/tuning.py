"""The constants of `auto`. Those of the shared search are explained in `TreeTuning`."""

from dataclasses import dataclass

from scnd.search.dual_ascent import Rule
from scnd.search.worker import TreeTuning


@dataclass(frozen=True)
class Tuning(TreeTuning):
    design: Rule = Rule(40, step=0.2, averaging=0.3, patience=4, least_step=1e-3, most_rise=0.02)
    dive_weight: float = 0.5
    plan_weight: float = 0.5
    least_progress: float = 0.05
    pool_margin: float = 2e-3
    retries_designs: bool = True

    first_iterations: int = 50  # of the rough relaxation behind the first plan: sooner, or better
    # Towards opening, for sites upstream and for those that only deliver. Each is tried until one serves.
    first_biases: tuple[tuple[float, float], ...] = ((0.4, 0.1), (0.9, 0.2), (9.0, 0.4), (9.0, 9.0))
    settling: Rule = Rule(110, step=0.05, averaging=0.4, patience=5, most_rise=0.02)  # before a plan
    rise: float = 0.01  # of a plan's likely cost: how far an ascent may always aim above its bound
    cover_cells: int = 600  # steps of the covering knapsacks: stronger, or faster
    partners: int = 8  # the nearest rivals that a site may be swapped with
    base_chance: float = 0.05  # for a move on a site where design and relaxation agree
    freed_chance: float = 0.25  # for each such site in a local dive; more roams further, but is slower

    # A design's program has the lanes within this fraction of the mean unit cost of the cheapest.
    lane_margin: float = 0.006
    whole_lane_margin: float = 0.1  # likewise where it has integer variables, which need more choice
    kernel: int = 350  # the integer variables that the solver may move from the linear relaxation
    widening: float = 3.0  # of margin, kernel and the solver's time, at each further attempt
    plan_seconds: float = 0.7  # for the solver's first attempt at a design with integer variables

    # The solver's turn at the whole model, by its flows.
    small: int = 2_000  # it works alone
    medium: int = 60_000  # it gets a thread if our bound is weak
    large: int = 1_000_000  # it gets a thread if we find no plan
    weak_gap: float = 0.03
    flows_per_second: float = 10_000  # sets how long our search runs first


TUNING = Tuning()
