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


class StarMoves(NamedTuple):
    drop: float = 0.2  # the probability that a move only drops a shipment; most moves exchange two
    add: float = 0.3  # the probability that it only adds one
    hub_penalty: float = 0.9  # on overload, in mean profits per unit; less explores more but fits less often
    penalty_growth: float = 1.1  # after each batch of moves that mostly overloaded the hub
    batch: int = 256  # moves between updates of the temperature and that penalty
    overloaded: int = 200  # the moves of a batch that count as "mostly"
    one_sided: float = 0.15  # the probability that a perturbation only closes a lane, or only opens one
    draws: int = 20  # of lanes to close and open; more find a suitable one more often


class ProofRules(NamedTuple):
    # Branching is cheaper than converging, except at a leaf, whose shortfall lowers the bound.
    node: Rule = Rule(30, step=0.3, averaging=0.5, patience=3, least_step=0.0, least_rise=0.0)
    leaf: Rule = Rule(300, step=0.3, averaging=0.1, patience=15, least_step=0.0, least_rise=0.0)
    overshoot: float = 0.3  # of the target beyond the cutoff; more takes longer steps
    # Branching priorities. Once the hub's level and the inbound lanes are fixed, the rest hardly interact.
    hub: float = 30.0
    open_inbound: float = 30.0
    open_outbound: float = 3.0


@dataclass(frozen=True)
class Tuning:
    # The solver's turns, each of which takes a thread from the search.
    small: int = 1200  # variables up to which a solver can close the gap
    modest: int = 50_000  # variables up to which it may quickly prove that no plan exists
    short_turn: tuple[float, float] = (0.2, 2.0)  # after how many seconds without a plan, and for how long
    last_turn: float = 5.0  # seconds without a plan, after which it keeps the thread

    # Weights in a thread's time, against 1 for the star bound. Plans soon stop improving, and bounds do not.
    early_seconds: float = 4.0
    early_plan_weight: float = 4.0
    late_plan_weight: float = 0.4
    lane_weight: float = 5.0
    star_steps_per_round: int = 4  # in a run that counts rounds; more need fewer rounds, but longer ones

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
    pool_size: int = 1000  # columns for each hub; more estimate better, but slow each evaluation
    # The ascent in a box is short, since new columns soon change the dual function.
    box_ascent: Rule = Rule(40, step=0.3, averaging=0.3, patience=4, least_step=0.0, most_rise=0.0)
    box_rise: float = 10.0  # in box radii: the step's target, and the loss at which the centre still moves
    first_epoch: tuple[int, float, float] = (250, 0.04, 0.004)  # box steps, and their first and last radius
    later_epoch: tuple[int, float, float] = (200, 0.012, 0.001)  # more steps delay the next bound
    radius_decay: float = 0.5  # the first radius is divided by this power of the epoch's number

    # Pricing stars by annealing. More runs and moves miss fewer columns, but slow each box step.
    star_moves: StarMoves = field(default_factory=StarMoves)
    step_pricing: tuple[int, int] = (4, 30_000)  # runs for each hub, and the moves of a hot run
    final_pricing: tuple[int, int] = (30, 100_000)  # the same before a proof, which a missed column spoils
    hot: float = 0.35  # only a hot run, which must be long, gets away from its parent's lanes
    warm: tuple[float, float, int] = (0.1, 0.25, 8000)  # the other runs' range of temperatures, and moves
    polish: tuple[float, int] = (0.08, 6000)  # the temperature and moves for a star that a proof met
    cold: float = 0.06  # the last temperature of them all
    lane_penalty: float = 2.5  # on overload, in unit costs; higher fits sooner, but explores less
    most_overload: int = 3  # of a hub, in largest shipments; more lets a run stray further
    most_perturbations: int = 2  # of a column before it is annealed; more are more diverse
    parent_rank: float = 20.0  # the mean rank of the column that a run starts from; higher is more diverse
    level_noise: tuple[float, float] = (0.7, 10.0)  # on reduced costs when a run picks its hub level
    usual_noise: float = 0.7  # the probability of the lower; a level never tried would look too costly

    # Proving that no column is missing.
    proof: ProofRules = field(default_factory=ProofRules)
    margin: float = 0.05  # of a threshold below the best column; more is proved sooner, but lowers the bound
    level_margin: float = 0.5  # of a level's reduced cost, is added; below 1 it seldom lowers the bound
    margin_growth: float = 0.5  # is added to twice the margin, after proofs that did not finish
    most_nodes: int = 100_000  # of one epoch's proofs, after which better multipliers are the better bet
    node_batch: int = 200  # nodes between looks at the clock
    stars_kept: int = 150  # of those that a proof meets; each is polished for the pool


TUNING = Tuning()
