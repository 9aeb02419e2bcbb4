"""The method's tuned values. Times are in seconds, and turnover is a period's if all demand is met."""

from dataclasses import dataclass

from scnd.search.dual_ascent import Rule
from scnd.search.worker import TreeTuning

_NODE = Rule(120, patience=5, least_step=0.0, least_rise=0.02, most_rise=0.02)


@dataclass(frozen=True)
class Tuning(TreeTuning):
    # Longer ascents give stronger bounds, and fewer nodes and designs a second.
    root: Rule = _NODE._replace(iterations=600, patience=15)
    node: Rule = _NODE
    design: Rule = _NODE._replace(iterations=240, patience=6)
    dive_node: Rule = _NODE._replace(iterations=80)
    rounded: Rule = _NODE._replace(iterations=60)
    rise: float = 0.002  # of turnover; the least that a step aims for, so that a bound near 0 moves
    # How fast these multipliers move beside those on demand. Faster ones converge sooner, or oscillate.
    supply_scale: float = 0.5
    linking_scale: float = 0.3
    budget_scale: float = 40.0
    count_scale: float = 0.01
    budget_doublings: int = 12  # of an exceeded budget's multiplier; each costs one evaluation
    budget_increment: float = 0.5  # is added at each doubling, so that a multiplier of 0 moves
    budget_restarts: int = 3  # of the ascent after doublings that helped; each costs half an ascent

    strong_trials: int = 4  # more choose better splits, at two ascents each
    stake_decay: float = 0.6  # by period, in the pseudocosts' prior; less branches on early periods first
    option_stake: float = 0.5  # beside 1 for opening; less branches on opening first
    integral: float = 0.04  # how near to 1 counts as decided; more suggests designs sooner, and worse ones
    settled: float = 0.7  # the fractional value from which no-goods apply; less splits on them more often

    # The parts' weights in a thread's time, beside 1 for branching. More favours the plan over the bound.
    plan_weight: float = 0.5
    dive_weight: float = 0.5
    suggestion_weight: float = 1.0
    polish_weight: float = 0.1
    first_plan_weight: float = 20.0  # for dives and plans until there is an incumbent, at the bound's expense

    dive_chance: float = 0.5  # that an idle dive starts at a node of the tree, not near the incumbent
    dive_nodes: tuple[int, int, int] = (100, 30, 25)  # from the root, a node or the incumbent; more backtrack
    round_below: float = 0.35  # the first dives drop levels below this value; more is faster but blunter
    large_loss: float = 0.02  # of a bound; it undoes a rounding, or has a design tested for a no-good
    # The chances that a plant and a warehouse may leave the incumbent. Larger ones search wider but slower.
    free_chances: tuple[tuple[float, float], ...] = ((0.6, 0.1), (0.0, 1.0), (0.4, 0.4))
    free_without_incumbent: float = 0.7  # the others stay closed; fewer facilities fit a budget more easily
    # Of turnover, kept out of dives' budgets. More makes designs feasible more often, and less profitable.
    reserve: float = 0.002
    reserve_growth: float = 1.5  # after each failed design until there is an incumbent; also its random range
    most_reserve: float = 0.05
    # A design must beat the incumbent by this fraction of what the incumbent missed its own bound by, but by
    # at most that fraction of its cost. More saves linear programs, and may skip the best design.
    expected_miss: float = 0.9
    most_miss: float = 0.01

    early_plan_from: int = 30_000  # transfers, from which a rough plan is worth delaying the search
    lane_margin: float = 0.02  # of the price; lanes further from the cheapest leave a design's linear program
    backtracks: tuple[int, int] = (120, 24)  # on orders, without and with an incumbent; each costs a solve
    round_orders_up: float = 0.15  # of the minimum order; less buys more from costly suppliers
    rounding_loss: float = 0.003  # of the profit, from which the solver chooses first orders; less is slower
    plant_test_periods: int = 3  # more find more no-goods, but later output seldom misses minimum orders
    budget_test_periods: int = 3  # more find more no-goods, by larger programs
    test_seconds: float = 1.0  # for such a program; more prove tighter no-goods
    test_gap: float = 0.005  # likewise, if smaller
    polish_time: float = 0.2  # of the time so far; more improves the orders but holds up a thread
    polish_gap: float = 0.0001  # likewise, if smaller
    leaf_seconds: float = 1.0  # for a node with one design; more close it at once, but hold up a thread
    leaf_growth: float = 3.0  # each time that such a node comes back
    small_columns: int = 2000  # up to here a solver is quicker alone
    columns_per_second: float = 5000  # sets the solver's first turn; more hands over sooner
    turn_delay: float = 3.0  # times that, where opening nothing is already a plan
    turn_growth: float = 4.0  # from each turn to the next, in both its start and its length


TUNING = Tuning()
