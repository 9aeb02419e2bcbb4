"""The tuning constants of `auto`. None of them bears on whether a plan or a bound is valid."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Annealing(NamedTuple):
    cooling: float = 8.0  # first over last temperature; more freezes harder, but leaves less time to explore
    swap_if_full: float = 0.8  # chance that a move to a full site ejects a demand; swaps fit, but cost twice
    swap_if_room: float = 0.2  # the same chance at a site with room
    penalty_growth: float = 8.0  # log of a penalty's range in one run; more fits sooner, but searches less
    late: float = 0.8  # the part of a run after which, if nothing has fitted, fitting comes first
    late_penalty_growth: float = 30.0  # the growth from then on


@dataclass(frozen=True)
class Tuning:
    # The relaxation
    cover_cells: int = 1000  # steps in which total volume is counted; more is tighter and slower
    knapsack_cells: float = 4e7  # most lanes x capacity for exact knapsacks, which are tighter and slower
    pooling_nodes: int = 60  # per pooling subproblem; more is tighter and slower
    pooling_tolerance: float = 2e-3  # of the gap, for each site; more is faster, but blurs the subgradient
    least_scale: float = 0.05  # of a demand's multiplier, against the mean; less leaves small ones stuck

    # Annealing
    annealing: Annealing = field(default_factory=Annealing)
    moves_per_lane: int = 300  # at an effort of 1; more finds better plans, but for fewer designs
    kept_fraction: float = 0.05  # a lane that the relaxation uses more than this is always a candidate
    least_candidates: int = 300  # further candidate lanes; more widens the search and thins it
    candidates_per_demand: tuple[float, float] = (-2, 1.5)  # log2 of those added for each demand, at random
    displaced_per_site: int = 8  # so many of the least reduced costs set the temperature; more is hotter
    temperature: tuple[float, float] = (-2, 1)  # log2 of a random factor on it, so that runs differ


TUNING = Tuning()
