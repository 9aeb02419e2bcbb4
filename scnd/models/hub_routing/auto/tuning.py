"""The tuning constants of `auto`. Temperatures and other amounts of money count in typical lane costs."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scnd.search.dual_ascent import Rule

# An epoch has a first radius of its boxes, a number of boxes, and a limit on the nodes of its proof.
Epochs = tuple[tuple[float, int, int], ...]


class RouteMoves(NamedTuple):
    """Cumulative probabilities. Later moves shift more shipments: they reach further, but take longer."""

    shift: float = 0.3  # one shipment goes to one hub
    shift_end: float = 0.4  # one end of one shipment goes to another hub
    swap_at_terminal: float = 0.85  # two shipments of one terminal swap routes
    swap: float = 0.93  # any two shipments swap routes
    imitate: float = 0.93  # a terminal takes another's hubs; the remaining moves empty a lane or a hub
    # These are plain probabilities.
    open_lane: float = 0.6  # a shifted shipment goes to a hub that its terminal already uses
    hub_move: float = 0.1  # is divided by the number of shipments, since the move visits them all
    hub_swap: float = 0.7  # a hub move swaps two hubs, rather than merging them
    both_ends: float = 0.85  # a shipment on an emptied lane keeps to a single hub
    other_terminal: float = 0.6  # the exchange for an emptied lane comes from another terminal


_BLOCK_MOVES = RouteMoves(0.0, 0.0, 0.0, 0.0, 0.35, hub_move=20.0, hub_swap=1.0, both_ends=1.0)


class Dive(NamedTuple):
    """The first ascent guides all later fixing, and the last gives the column."""

    first: Rule = Rule(20, step=0.1, averaging=0.25, patience=3, least_step=0.0, least_rise=0.0)
    step: Rule = Rule(15, step=0.1, averaging=0.25, patience=3, least_step=0.0, least_rise=0.0)
    last: Rule = Rule(80, step=0.1, averaging=0.1, patience=6, least_step=0.0, least_rise=0.0)
    fixing: float = 0.2  # of the free lanes, at each step; more is faster but blunter
    least_fixed: int = 2
    noise: float = 0.25  # on the fractional values, so that dives differ
    bias: float = 0.0  # towards opening a lane
    most_excess: float = 0.7  # of its bound over the best column, at which a dive gives up
    overshoot: float = 0.3  # of the ascent's target beyond that


@dataclass(frozen=True)
class Tuning:
    # The solver's turns, each of which takes a thread from the search.
    small: int = 1200  # variables up to which a solver can close the gap
    modest: int = 50_000  # variables up to which it may quickly prove that no plan exists
    short_turn: tuple[float, float] = (0.2, 2.0)  # after how many seconds without a plan, and for how long
    last_turn: float = 5.0  # seconds without a plan, after which it keeps the thread

    # Weights in a thread's time. Plans improve most at first.
    early_seconds: float = 4.0
    early_plan_weight: float = 4.0
    late_plan_weight: float = 2.0
    bound_weight: float = 5.0
    star_batch: int = 4  # steps of that bound in a turn; more need fewer rounds, but longer ones

    # Annealing the routes.
    route_moves: RouteMoves = field(default_factory=RouteMoves)
    moves_per_shipment: int = 200  # in the first run, for an early plan; each later run has twice as many
    # Longer runs end better, but there are fewer. For each shipment: times their number, and at the most.
    most_moves: tuple[int, int] = (100, 12_000)
    moves_per_second: float = (
        1e6  # a cautious guess that allows for sketches, so that the last run ends in time
    )
    elite: int = 8  # plans kept to restart from; more are more diverse, but worse
    restart_from_elite: float = 0.5  # the probability of intensifying, rather than starting afresh
    one_hub_bias: float = 9.0  # how strongly a random start prefers routes through a single hub
    temperatures: tuple[float, float] = (0.4, 0.08)  # first and last; hotter crosses more, but settles later
    elite_temperatures: tuple[float, float] = (0.18, 0.3)  # the first one's range; cooler keeps more
    elite_margin: float = 0.01  # a plan that costs this fraction more than the best is not worth a restart
    penalties: tuple[float, float] = (3.0, 5.0)  # on overload, first and last; higher fits sooner
    relief: int = 4  # runs with a plan, after which a last penalty that was doubled halves again
    least_unit_cost: float = 0.3  # of the median; overloading a cheap resource must still cost something

    # Sketches, which anneal blocks of shipments.
    from_sketch: float = 0.85  # the probability that a fresh start is the best of some sketches, not random
    sketches: int = 3
    sketch_moves: float = 0.035  # of the run's; each takes several times as long
    block_moves: RouteMoves = _BLOCK_MOVES
    sketch_temperatures: tuple[float, float] = (1.5, 0.4)
    sketch_penalties: tuple[float, float, float] = (0.7, 0.7, 4.0)  # first, last, and the factor for hubs
    no_spare_hub: float = 0.7  # the probability of starting with no more hubs than can hold the freight
    group_spread: float = 0.5  # of the number of groups, round the square root of that of hubs

    # The lane relaxation. Its ascent is slow and steady, since the star bound starts from its multipliers.
    lane_ascent: Rule = Rule(1, averaging=0.05, patience=30, least_step=1e-5, least_rise=0.0, most_rise=0.1)
    lane_batch: int = 2_000_000  # iterations x variables between looks at the clock and the incumbent
    cut_scale: float = 1.0  # how far a multiplier of (9) moves, against one of a typical shipment
    cover_cells: int = 1000  # of the table for constraint (7); more round less, but take longer

    # The star relaxation.
    most_star_lanes: int = 28  # the proof grows exponentially with a star's lanes
    most_hub_capacity: int = 400  # and in proportion to the hub's capacity
    pool_size: int = 400  # columns for each hub; more estimate better, but slow each evaluation
    # The ascent in a box is short, since new columns soon change the dual function.
    box_ascent: Rule = Rule(40, step=0.3, averaging=0.3, patience=4, least_step=0.0, most_rise=0.0)
    box_rise: float = 10.0  # of the ascent's target above its bound, in box radii
    root_epochs: Epochs = ((0.03, 200, 12_000), (0.01, 600, 400_000))
    node_epochs: Epochs = ((0.01, 400, 400_000),)
    last_radius: float = 0.0015
    averaged: float = 0.4  # the last part of an epoch's boxes, at whose mean the bound is proved
    dive: Dive = field(default_factory=Dive)
    dives: float = 1.2  # for each hub, in a step of the multipliers
    from_tree: float = 0.7  # the probability of starting at a node of the last proof: the root misses some
    level_noise: float = 0.5  # on the levels' reduced costs, in the choice of where to dive
    any_level: float = 0.15  # the probability of a dive at any level: one with poor columns looks too dear
    hub_stake: float = 10.0  # the prior of the pseudocosts of a hub's levels, against 1 for a lane's

    # The proofs. Branching is cheaper than converging.
    star_root_ascent: Rule = Rule(200, step=0.3, averaging=0.1, patience=10, least_step=0.0, least_rise=0.0)
    node_ascent: Rule = Rule(14, step=0.06, averaging=0.6, patience=3, least_step=0.0, least_rise=0.0)
    price_scale: float = 0.7  # how far the price of the hub's capacity moves, against the other multipliers
    overshoot: float = 0.3  # of the target of a star's ascent beyond the best star; more takes longer steps
    headroom: float = 0.4  # how far above the best column a proof may end: whole stars cost more
    # The pseudocosts' priors: for opening an inbound lane, an outbound one, a larger level, and a shipment.
    stakes: tuple[float, float, float, float] = (3.0, 0.1, 1.0, 0.03)
    node_batch: int = 100  # nodes between looks at the clock


TUNING = Tuning()
