"""The tuning constants of `auto`. Temperatures and other amounts of money count in typical lane costs."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scnd.search.dual_ascent import Rule


class RouteMoves(NamedTuple):
    """Cumulative probabilities. Later moves shift more shipments: they reach further, but take longer."""

    shift: float = 0.3  # one shipment goes to one hub
    shift_end: float = 0.4  # one end of one shipment goes to another hub
    swap_at_terminal: float = 0.75  # two shipments of one terminal swap routes
    swap: float = 0.85  # any two shipments swap routes; the remaining moves empty a lane or a hub
    # These are plain probabilities.
    hub_move: float = 0.2  # is divided by the number of shipments, since the move visits them all
    hub_swap: float = 0.7  # a hub move swaps two hubs, rather than merging them
    both_ends: float = 0.85  # a shipment on an emptied lane keeps to a single hub
    other_terminal: float = 0.6  # the exchange for an emptied lane comes from another terminal


@dataclass(frozen=True)
class Tuning:
    # The solver's turns, each of which takes a thread from the search.
    small: int = 1200  # variables up to which a solver can close the gap
    modest: int = 50_000  # variables up to which it may quickly prove that no plan exists
    short_turn: tuple[float, float] = (0.2, 2.0)  # after how many seconds without a plan, and for how long
    last_turn: float = 5.0  # seconds without a plan, after which it keeps the thread

    # Weights in the last thread's time; the others only anneal. Plans soon stop improving, and bounds do not.
    early_seconds: float = 4.0
    early_plan_weight: float = 4.0
    late_plan_weight: float = 0.4
    bound_weight: float = 5.0
    lone_star_weight: float = 1.0  # replaces it for the bound by stars, where no other thread anneals
    star_batch: int = 4  # steps of that bound in a turn; more need fewer rounds, but longer ones

    # Annealing the routes.
    route_moves: RouteMoves = field(default_factory=RouteMoves)
    moves_per_shipment: int = 200  # in the first run, for an early plan; each later run has twice as many
    most_moves: int = 100  # times the shipments squared; longer runs end better, but there are fewer
    moves_per_second: float = 2.4e6  # a cautious guess, so that the last run ends in time
    elite: int = 8  # plans kept to restart from; more are more diverse, but worse
    restart_from_elite: float = 0.5  # the probability of intensifying, rather than starting at random
    one_hub_bias: float = 9.0  # how strongly a random start prefers routes through a single hub
    temperatures: tuple[float, float] = (0.4, 0.1)  # first and last; hotter crosses more, but settles later
    elite_temperatures: tuple[float, float] = (0.2, 0.3)  # the first one's range; cooler keeps more of a plan
    penalties: tuple[float, float] = (3.0, 5.0)  # on overload, first and last; higher fits sooner
    relief: int = 4  # runs with a plan, after which a last penalty that was doubled halves again
    least_unit_cost: float = 0.3  # of the median; overloading a cheap resource must still cost something

    # The lane relaxation. Its ascent is slow and steady, since the star bound starts from its multipliers.
    lane_ascent: Rule = Rule(1, averaging=0.05, patience=30, least_step=1e-5, least_rise=0.0, most_rise=0.1)
    lane_batch: int = 2_000_000  # iterations x variables between looks at the clock and the incumbent
    cover_cells: int = 1000  # of the table for constraint (7); more round less, but take longer

    # The star relaxation.
    most_star_lanes: int = 28  # the proof grows exponentially with a star's lanes
    most_hub_capacity: int = 400  # and in proportion to the hub's capacity
    pool_size: int = 400  # columns for each hub; more estimate better, but slow each evaluation
    # The ascent in a box is short, since new columns soon change the dual function.
    box_ascent: Rule = Rule(40, step=0.3, averaging=0.3, patience=4, least_step=0.0, most_rise=0.0)
    box_rise: float = 10.0  # of the ascent's target above its bound, in box radii
    box_steps: int = 250  # in an epoch; more delay the next bound
    radii: tuple[float, float] = (0.03, 0.0015)  # of the first and last box; the first shrinks by epoch
    averaged_steps: int = 60  # the last of an epoch, at whose mean the bound is proved
    margin: float = 0.45  # of a level's reduced cost, comes off its threshold; below 1 it seldom costs bound
    overshoot: float = 0.3  # of the target of a star's ascent beyond its cutoff; more takes longer steps

    # Dives for columns. The root's ascent guides all later fixing, and the leaf's gives the column.
    dive_end: Rule = Rule(90, step=0.1, averaging=0.1, patience=6, least_step=0.0, least_rise=0.0)
    dive_step: Rule = Rule(20, step=0.1, averaging=0.25, patience=3, least_step=0.0, least_rise=0.0)
    fixing: float = 0.2  # of the free levels, at each step; more is faster but blunter
    least_fixed: int = 2
    dive_noise: float = 0.25  # on the fractional values, so that dives differ
    most_excess: float = 1.0  # of a column that is worth keeping
    from_tree: float = 0.6  # the probability of starting at a node of the last proof, not at the root
    final_dives: int = 10  # for each hub before a proof, since truer thresholds give a higher bound

    # The proofs. Branching is cheaper than converging, except at a leaf, whose bound is final.
    node_ascent: Rule = Rule(50, step=0.15, averaging=0.25, patience=3, least_step=0.0, least_rise=0.0)
    leaf_ascent: Rule = Rule(300, step=0.3, averaging=0.1, patience=15, least_step=0.0, least_rise=0.0)
    # The pseudocosts' priors for opening an inbound lane, for opening an outbound one, and for a hub's level.
    stakes: tuple[float, float, float] = (5.0, 1.7, 5.0)
    most_nodes: int = 2000  # of one proof, times the epoch's number; then better multipliers gain more
    node_batch: int = 20  # nodes of each proof between looks at the clock


TUNING = Tuning()
