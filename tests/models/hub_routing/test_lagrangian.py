"""The paper's heuristic: each of its parts, then the whole."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd
from scnd.models.hub_routing.lagrangian.paths import empty_routing, route_all
from scnd.models.hub_routing.lagrangian.relaxation import Relaxation, choose_levels
from scnd.models.hub_routing.lagrangian.reweighting import repair
from scnd.models.hub_routing.problem import make_problem
from tests.support import CASES, network_of, solve_here

# X and Y each send 10 to Z, through A in 2 or through B in 4. Lanes are free.
TWO_HUBS = {
    "settings": "setting,value; model,hub_routing",
    "sites": "site,role; A,hub; B,hub; X,terminal; Y,terminal; Z,terminal",
    "levels": "site,level,capacity,fixed_cost; A,one,20,50; B,one,20,30",
    "lanes": "origin,destination,time; X,A,1; Y,A,1; A,Z,1; X,B,2; Y,B,2; B,Z,2",
    "lane_levels": "origin,destination,level; *,*,any",
    "shipments": "origin,destination,quantity; X,Z,10; Y,Z,10",
}
URGENT_X = "origin,destination,quantity,max_delay; X,Z,10,3; Y,Z,10,"
A, B = 0, 1


def with_status(a="", b=""):
    return f"site,role,status; A,hub,{a}; B,hub,{b}; X,terminal,; Y,terminal,; Z,terminal,"


def repaired(hub_multipliers, rounds=200, overrides=None, **changes):
    """Each shipment's hub after the heuristics, or None if they fail."""
    p = make_problem(network_of(TWO_HUBS, overrides, **changes)._arrays)
    relaxation = Relaxation(p)
    relaxation.load_multiplier[:2] = hub_multipliers
    relaxation.solve()
    r = relaxation.routing
    fits = repair(
        p, r, relaxation.delay_multiplier, relaxation.load_multiplier, relaxation.load_per_time, 1.0, rounds
    )
    assert (
        relaxation.load_multiplier[:2].tolist() == hub_multipliers and not relaxation.delay_multiplier.any()
    )
    return r.path[:, 0].tolist() if fits else None


def all_paths(p, k):
    """The time and the resources of each simple path."""
    hubs = range(len(p.forced_open))
    for stops in (stops for count in hubs for stops in itertools.permutations(hubs, count + 1)):
        legs = list(itertools.pairwise([p.origin[k], *stops, p.destination[k]]))
        if all(p.lane[leg] >= 0 for leg in legs):
            yield sum(p.time[leg] for leg in legs), [*stops, *(p.lane[leg] for leg in legs)]


@pytest.mark.parametrize("seed", range(10))
def test_shortest_paths_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    p = make_problem(scnd.generate("hub_routing", "top4", seed, terminals=5, hubs=5, top=2)._arrays)
    p = p._replace(lane=np.where(random.random(p.lane.shape) < 0.2, -1, p.lane))
    load_multiplier, delay_multiplier = random.random(len(p.cost)) ** 4, random.random(len(p.quantity)) ** 4
    load_multiplier[:5] /= 20  # so that long paths often win
    weight, load, times = 0.0, np.zeros(len(load_multiplier)), []
    for k, quantity in enumerate(p.quantity):
        least, time, resources = min(
            (delay_multiplier[k] * time + quantity * load_multiplier[resources].sum(), time, resources)
            for time, resources in all_paths(p, k)
        )
        weight += least
        load[resources] += quantity
        times.append(time)
    routing = empty_routing(p)
    assert route_all(p, routing, delay_multiplier, load_multiplier) == pytest.approx(weight)
    assert routing.load == pytest.approx(load)
    assert routing.time == pytest.approx(times)


@pytest.mark.parametrize(
    ("multipliers", "overrides", "status", "value", "capacity"),
    [
        ([0, 0], {}, {}, 0, [0, 0]),
        ([3, 3], {}, {}, -40, [20, 20]),
        ([3, 3], {"max_hubs": 1}, {}, -30, [0, 20]),
        ([3, 3], {"max_hubs": 1}, {"a": "open"}, -10, [20, 0]),
        ([0, 3], {}, {"a": "open"}, 20, [20, 20]),
        ([0, 0], {"min_hubs": 1}, {}, 30, [0, 20]),
        ([0, 3], {"min_hubs": 1}, {"b": "closed"}, 50, [20, 0]),
    ],
)
def test_levels_keep_to_the_hubs_status_and_count(multipliers, overrides, status, value, capacity):
    p = make_problem(network_of(TWO_HUBS, overrides, sites=with_status(**status))._arrays)
    found = choose_levels(p, np.append(multipliers, np.zeros(len(p.cost) - 2)))
    assert (found[0], found[1][:2].tolist()) == (value, capacity)


def test_only_a_late_shipment_moves_to_a_faster_path():
    assert repaired([5, 0]) == [B, B]
    assert repaired([5, 0], shipments=URGENT_X) == [A, B]
    assert repaired([5, 0], rounds=0, shipments=URGENT_X) is None


@pytest.mark.parametrize(
    "narrow",
    [
        {"levels": "site,level,capacity; A,one,15; B,one,15"},
        {"lane_levels": "origin,destination,level,capacity; *,*,any,15"},
    ],
)
def test_an_overflow_moves_just_enough_and_makes_nothing_late(narrow):
    assert sorted(repaired([0, 5], **narrow)) == [A, B]
    assert repaired([0, 5], shipments=URGENT_X, **narrow) == [A, B]
    assert repaired([0, 5], rounds=0, **narrow) is None


def test_max_hubs_closes_a_hub_that_can_be_spared():
    assert repaired([5, 0], overrides={"max_hubs": 1}, shipments=URGENT_X) == [A, A]
    assert repaired([5, 0], overrides={"max_hubs": 1}, sites=with_status(a="open")) == [A, A]


def linear_optimum(p):
    """Of equations 1.1 to 1.7 on all paths. The subproblems are integral, so this is the best bound."""
    shipments, (resources, levels) = len(p.quantity), p.cost.shape
    paths = [(k, *path) for k in range(shipments) for path in all_paths(p, k)]
    routed, time = np.zeros((2, shipments, len(paths) + p.cost.size))
    load, opened = np.zeros((2, resources, len(paths) + p.cost.size))
    for column, (k, taken, used) in enumerate(paths):
        routed[k, column], time[k, column], load[used, column] = 1, taken, p.quantity[k]
    opened[:, len(paths) :] = np.kron(np.eye(resources), np.ones(levels))
    load[:, len(paths) :] = -opened[:, len(paths) :] * p.capacity.ravel()
    cost = np.append(np.zeros(len(paths)), p.cost)
    limits = np.concatenate([p.max_delay, np.zeros(resources), np.ones(resources)])
    return linprog(cost, np.vstack([time, load, opened]), limits, routed, np.ones(shipments)).fun


@pytest.mark.parametrize("class_name", ["top10", "delay0.78"])
def test_the_bound_converges_to_the_linear_relaxation(class_name):
    network = scnd.generate("hub_routing", class_name, 2, hubs=4)
    best = linear_optimum(make_problem(network._arrays))
    assert best * 0.995 < solve_here(network, "lagrangian").bound < best * (1 + 1e-7)


def test_the_bound_counts_delay():
    def bound(**overrides):
        return solve_here(network_of(TWO_HUBS, overrides), "lagrangian").bound

    assert bound() == pytest.approx(30, rel=0.01)
    assert bound(max_delay=2) == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize(("case", "optimum"), [("hub_routing_small", 221.37), ("hub_routing_tight", 376.44)])
def test_plan_and_bound_enclose_the_optimum(case, optimum):
    result = solve_here(scnd.load(CASES / case), "lagrangian")
    assert result.bound < optimum - 1e-6 < result.objective < optimum * 1.05
    assert result.details["iterations"] == 1000


def test_the_heuristics_find_a_plan_where_the_relaxation_alone_has_none():
    network = scnd.generate("hub_routing", "top13", 1)
    assert solve_here(network, "lagrangian", options={"iterations": 5, "rounds": 0}).status == "no_plan"
    assert solve_here(network, "lagrangian", options={"iterations": 5}).status == "feasible"


def test_the_step_halves_after_idle_iterations():
    network = scnd.load(CASES / "hub_routing_small")

    def last_step(patience):
        options = {"iterations": 20, "step_patience": patience}
        return solve_here(network, "lagrangian", options=options).details["last_step"]

    assert last_step(30) == 2
    assert last_step(2) in [2.0**-halvings for halvings in range(9)]


def test_a_bound_above_every_plan_proves_that_there_is_none():
    network = network_of(
        TWO_HUBS,
        lanes="origin,destination,time; X,A,1; Y,A,1; A,Z,1",
        lane_levels="origin,destination,level,capacity; *,*,any,15",
    )
    result = solve_here(network, "lagrangian")
    assert result.status == "infeasible"
    assert "Lagrangian bound" in result.message


def test_without_shipments_only_required_hubs_open():
    network = network_of(TWO_HUBS, {"min_hubs": 1}, shipments="origin,destination,quantity; X,Z,0")
    result = solve_here(network, "lagrangian")
    assert (result.status, result.objective) == ("optimal", 30)


@pytest.mark.parametrize("option", [{"step": 3}, {"iterations": 0}, {"rounds": 1.5}, {"step_patience": "x"}])
def test_bad_options_are_refused(option):
    with pytest.raises(scnd.ScndError, match=f"the option {next(iter(option))} must be"):
        solve_here(network_of(TWO_HUBS), "lagrangian", options=option)
