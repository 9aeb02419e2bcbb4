"""The constants of `auto`. Those of the shared search are explained in `TreeTuning`."""

from dataclasses import dataclass

from scnd.search.dual_ascent import Rule
from scnd.search.worker import TreeTuning


@dataclass(frozen=True)
class Tuning(TreeTuning):
    design: Rule = Rule(100, step=0.2, averaging=0.3, patience=4, least_step=1e-3, most_rise=0.021)
    dive_weight: float = 0.6
    pool_margin: float = 1e-3

    first_iterations: int = 40  # of the rough relaxation behind the first plan: sooner, or better
    first_threshold: float = 0.4  # it opens what is at least this open; lower is safer but costs more
    cover_cells: tuple[int, int] = (1000, 1500)  # steps of the covering knapsacks: stronger, or faster
    cover_effort: int = 3  # within that range, their cells for each lane and period
    least_stake: float = 0.01  # of the mean fixed cost; more branches also on decisions that cost little
    setup_stake: float = 3.0  # over 1, since only capacity ties a setup to the flows through warehouses

    lane_margin: float = 0.01  # of the mean unit cost; lanes this near to cheapest start in the program
    supply_margin: float = 3.0  # times that, for transfers and stock, each of which serves many lanes
    overload_cost: float = 3.0  # times the highest unit cost; lower needs more rounds, higher more precision
    overload_growth: float = 1000.0  # of that cost, while the program's optimum still overloads

    second_move: float = 0.3  # the chance that a neighbour is two moves away, not one
    swap: float = 0.8  # and that a move swaps two decisions, rather than flips one
    base_chance: float = 0.04  # for a move on a decision where design and relaxation agree
    repair_by_swap: float = 0.5  # the chance that a repair tries a larger decision before a further one
    freed_kinds: tuple[float, float] = (0.5, 0.8)  # cumulative chances to free setups, both, or warehouses
    freed_periods: tuple[int, int] = (2, 6)  # the range of a local dive's window: wider is slower, but roams
    freed_chance: float = 0.6  # for each decision in the window

    # The solver's turn at the whole model, by its variables. It keeps its thread to the end.
    small: int = 3_000  # it always gets one
    medium: int = 200_000  # it gets one if the bound is weak
    weak_bound: float = 0.95  # of the incumbent
    columns_per_second: float = 40_000  # sets how long our search runs first


TUNING = Tuning()
