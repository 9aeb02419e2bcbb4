"""The tuning constants of `auto`. None of them bears on whether a plan or a bound is valid."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scnd.search.dual_ascent import Rule
from scnd.search.worker import TreeTuning


class Annealing(NamedTuple):
    cooling: float = 8.0  # first over last temperature; more freezes harder, but leaves less time to explore
    swap_if_full: float = 0.8  # chance that a move to a full site ejects a demand; swaps fit, but cost twice
    swap_if_room: float = 0.2  # the same chance at a site with room
    penalty_growth: float = 8.0  # log of a penalty's range in one run; more fits sooner, but searches less
    late: float = 0.8  # the part of a run after which, if nothing has fitted, fitting comes first
    late_penalty_growth: float = 30.0  # the growth from then on
    overtime: int = 2  # times its moves, up to which a run goes on while nothing has fitted
    least_batch: int = 100  # moves between updates of the temperature and the penalties


@dataclass(frozen=True)
class Tuning(TreeTuning):
    # The shared search; `TreeTuning` explains these.
    root: Rule = Rule(600, step=0.1, averaging=0.05, patience=15, least_rise=1e-4)
    node: Rule = Rule(80, step=0.05, averaging=0.25, patience=6, least_rise=1e-4)
    design: Rule = Rule(150, step=0.05, averaging=0.25, patience=6, least_rise=1e-4)
    suggestion_weight: float = 0.3
    neighbour_weight: float = 0.5
    plan_weight: float = 0.6  # once branching is on lanes, where a better plan gains more than the bound
    early_plan_weight: float = 0.4  # until then; it falls as the incumbent ages
    fresh_seconds: float = 0.5
    least_effort: float = 0.25
    retries_designs: bool = True
    seconds_without_plan: float = 3.0  # before the solver takes a thread; sooner helps only tight networks

    # Branching
    opening_stake: float = 2.0  # weight of opening against resizing; more settles which sites open first
    least_stake: float = 0.1  # of the mean fixed cost; more branches also on sites that cost little
    lane_stake: float = 0.1  # of a demand's multiplier; more branches on lanes sooner
    nearly_integral: float = 0.03  # lanes wait until no site is more fractional; more settles sites later

    # Neighbouring designs
    opening_chance: float = 0.6  # that capacity moves to a closed site; the others resize an open one
    closing_chance: float = 0.6  # that all of a site's capacity moves
    taken: tuple[float, float] = (0.5, 1.2)  # of what is moved, at random; less leaves less spare capacity
    least_to_take: float = 0.03  # added to a site's weight in the draw; more strays from the relaxation
    least_to_give: float = 0.3  # likewise

    # The relaxation
    cover_cells: int = 1000  # steps in which total volume is counted; more is tighter and slower
    cells_per_site: int = 10  # the same for designs; more wastes less capacity, and is slower
    most_cells: int = 5000  # at most
    knapsack_cells: float = 2e8  # most lanes x capacity for exact knapsacks, which are tighter and slower
    pooling_nodes: int = 60  # per pooling subproblem; more is tighter and slower
    pooling_tolerance: float = 2e-3  # of the gap, for each site; more is faster, but blurs the subgradient
    least_scale: float = 0.05  # of a demand's multiplier, against the mean; less leaves small ones stuck

    # Annealing
    annealing: Annealing = field(default_factory=Annealing)
    first_iterations: int = 30  # of the ascent before the first plan; more makes it better and later
    first_effort: float = 0.2  # of its annealing, likewise
    effort_growth: float = 1.5  # with each attempt at one design; more favours depth over breadth
    most_effort: float = 10.0  # more anneals better, but holds a thread for longer
    packing_effort: float = 4.0  # a factor on the effort where knapsacks are exact, as fits are then tight
    moves_per_lane: int = 300  # at an effort of 1; more finds better plans, but for fewer designs
    kept_fraction: float = 0.05  # a lane that the relaxation uses more than this is always a candidate
    least_candidates: int = 300  # further candidate lanes; more widens the search and thins it
    candidates_per_demand: tuple[float, float] = (-1, 2)  # log2 of those added for each demand, at random
    displaced_per_site: int = 8  # so many of the least reduced costs set the temperature; more is hotter
    temperature: tuple[float, float] = (-2, 1)  # log2 of a random factor on it, so that runs differ


TUNING = Tuning()
