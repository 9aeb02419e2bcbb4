"""The constants of `auto`. Those of the shared search are explained in `TreeTuning`."""

from dataclasses import dataclass

from scnd.search.dual_ascent import Rule
from scnd.search.worker import TreeTuning


@dataclass(frozen=True)
class Tuning(TreeTuning):
    design: Rule = Rule(40, step=0.2, averaging=0.3, patience=4, least_step=1e-3, most_rise=0.02)
    dive_weight: float = 0.3
    dive_fixing: float = 0.25
    plan_weight: float = 0.5
    least_progress: float = 0.05
    pool_margin: float = 2e-3
    retries_designs: bool = True

    first_iterations: int = 50  # of the rough relaxation behind the first plan: sooner, or better
    # Towards opening, for sites upstream and for those that only deliver. Each is tried until one serves.
    first_biases: tuple[tuple[float, float], ...] = ((0.4, 0.1), (0.9, 0.2), (9.0, 0.4), (9.0, 9.0))
    settling: Rule = Rule(110, step=0.05, averaging=0.4, patience=5, most_rise=0.02)  # before a plan
    rise: float = 0.01  # of a plan's likely cost: how far an ascent may always aim above its bound
    tie_below: float = 0.5  # of its origin's capacity; a lane that can carry less gets a row of its own
    first_tier: int = 16  # of a request's options; more are found sooner, until they outgrow the cache
    cover_cells: int = 600  # steps of the covering knapsacks: stronger, or faster
    partners: int = 8  # the nearest rivals that a site may be swapped with
    base_chance: float = 0.05  # for a move on a site where design and relaxation agree
    stake_power: float = 0.5  # of a site's cost, in that chance; more turns to plants before warehouses
    guided_chance: float = 0.6  # that a neighbour follows the design's own prices, rather than chance
    guided_sites: float = 0.05  # of all sites, the most that it changes; more is faster, but overshoots
    shaking: int = 6  # fewer moves than this come before an interchange search; more escapes deeper optima
    freed_chance: float = 0.25  # for each such site in a local dive; more roams further, but is slower

    # A design's program has the lanes within this fraction of the mean unit cost of the cheapest.
    lane_margin: float = 0.006
    whole_lane_margin: float = 0.1  # likewise where it has integer variables, which need more choice
    kernel: int = 350  # the integer variables that the solver may move from the linear relaxation
    widening: float = 3.0  # of margin, kernel and the solver's time, at each further attempt
    plan_seconds: float = 0.7  # for the solver's first attempt at a design with integer variables
    linear_share: float = 0.15  # of the time so far, added to that for a design without them

    # Annealing of deliveries that bear fixed charges.
    annealing_weight: float = 1.0  # in a thread's time; with no site to decide, the last thread does no other
    annealing_growth: float = 3.0  # a run's length over the time so far; more gives fewer and longer runs
    annealing_share: float = 0.97  # of the time left, for the last run
    temperature: float = 0.17  # the first, over the typical charge; hotter forgets more of the incumbent
    cooling: float = 2.5  # first over last temperature
    pivots: int = 50_000  # tried between looks at the clock
    arcs_per_node: int = 6  # candidates; more can reach better plans, but wastes more tries
    small_flow: float = 0.2  # of the typical flow; see `Transport`
    small_discount: float = 0.3

    # The solver's turn at the whole model, by its flows.
    small: int = 2_000  # it works alone
    medium: int = 60_000  # it gets a thread if our bound is weak
    large: int = 1_000_000  # it gets a thread if we find no plan
    weak_gap: float = 0.03
    flows_per_second: float = 10_000  # sets how long our search runs first


TUNING = Tuning()
