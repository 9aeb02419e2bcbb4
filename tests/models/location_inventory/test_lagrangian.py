"""The paper's heuristic: each of its parts, then the whole."""

import itertools
import time

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd
from scnd.models.location_inventory.lagrangian.dense import make_dense
from scnd.models.location_inventory.lagrangian.draft import empty_draft, recount
from scnd.models.location_inventory.lagrangian.knapsacks import level_values, rank_demands
from scnd.models.location_inventory.lagrangian.mechanisms import exchange, improve, plan_capacity
from scnd.models.location_inventory.lagrangian.relaxation import Relaxation
from scnd.models.location_inventory.lagrangian.repair import repair
from scnd.models.location_inventory.lagrangian.selection import best_levels, greedy_levels
from scnd.models.location_inventory.problem import make_problem
from tests.support import CASES, network_of, solve_here

# Serving both customers costs 80 + 20 from A at its small level, and 30 + 20 from B.
TWO_SITES = {
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role; A,warehouse; B,warehouse; X,customer; Y,customer",
    "levels": "site,level,capacity,fixed_cost; A,big,30,90; A,small,20,80; B,big,30,40; B,small,20,30",
    "demand": "customer,quantity; X,10; Y,10",
    "lanes": "origin,destination,unit_cost; A,X,1; A,Y,1; B,X,1; B,Y,1",
}
BIG, SMALL = 0, 1
DEMANDS = np.arange(2)


def with_status(a="", b=""):
    return f"site,role,status; A,warehouse,{a}; B,warehouse,{b}; X,customer,; Y,customer,"


def dense(network):
    return make_dense(network._arrays, make_problem(network._arrays))


def drafted(level, site, overrides=None, **changes):
    p = dense(network_of(TWO_SITES, overrides, **changes))
    draft = empty_draft(p, np.array(level))
    draft.site[:] = site
    recount(p, draft)
    return p, draft


@pytest.fixture(scope="module")
def small():
    return dense(scnd.generate("location_inventory", "set1", customers=6, warehouses=4))


def test_a_products_whole_total_goes_to_the_site_that_gains_most_or_to_none(small):
    stock = Relaxation(small, True).stocks[0]
    total = small.mean[small.product == 0].sum()
    stock.multiplier *= 0.5
    stock.multiplier[[1, 2], 0] = small.mean_rate[[1, 2], 0] / np.sqrt(total) + [1, 3]
    value, held = stock.solve()
    assert value == pytest.approx(-3 * total)
    assert held[2, 0] == held.sum() == total


def test_knapsacks_equal_their_linear_programs(small):
    p = small._replace(volume=np.where(np.arange(12) % 5 == 0, 0.0, small.volume))
    alpha, free = np.quantile(p.cost, 0.9, axis=0), np.zeros(p.mean_rate.shape)
    values = level_values(p, rank_demands(p, alpha, free, free)) - p.fixed_cost
    for (site, level), value in np.ndenumerate(values):
        best = linprog(p.cost[site] - alpha, [p.volume], [p.capacity[site, level]], bounds=(0, 1))
        assert value == pytest.approx(best.fun, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_site_selection_is_exact_and_still_a_bound_when_cut_short(small, seed):
    random = np.random.default_rng(seed)
    value = np.where(random.random((4, 5)) < 0.2, np.inf, random.uniform(-5, 10, (4, 5)) + 5 * (seed % 3 - 1))
    fewest = int(random.integers(0, 4))
    p = small._replace(
        capacity=np.where(np.isinf(value), 0, random.uniform(0.1, 0.8, (4, 5)) * small.volume.sum()),
        forced_open=np.array([False, seed % 2 == 0, False, False]),
        min_open=fewest,
        max_open=int(random.integers(max(fewest, 1), 5)),
    )

    def cost(level):
        chosen = [(site, at) for site, at in enumerate(level) if at >= 0]
        allowed = (
            p.min_open <= len(chosen) <= p.max_open and min(np.array(level)[p.forced_open], default=0) >= 0
        )
        enough = sum(p.capacity[cell] for cell in chosen) >= p.volume.sum()
        return sum(value[cell] for cell in chosen) if allowed and enough else np.inf

    least = min(map(cost, itertools.product(range(-1, 5), repeat=4)))
    bound, level = best_levels(p, value)
    assert (bound, cost(level)) == pytest.approx((least, least))
    assert best_levels(p, value, most_nodes=6)[0] <= least + 1e-9


def test_the_greedy_choice_of_sites_would_be_no_bound():
    p, _ = drafted([BIG, BIG], [0, 1])
    p, value = p._replace(capacity=np.array([[15.0, 10], [20, 10]])), np.array([[5.0, 4], [7, 6]])
    assert greedy_levels(p, value).tolist() == [SMALL, SMALL]  # at a value of 10
    assert best_levels(p, value)[0] == 7


def test_repair_keeps_what_is_served_once_and_adds_room_for_the_rest():
    p, _ = drafted([BIG, BIG], [0, 1], lanes="origin,destination,unit_cost; A,X,2; A,Y,2; B,X,1; B,Y,1")
    assert repair(p, np.array([BIG, BIG]), np.array([[0.4, 1], [0, 1]]), DEMANDS).site.tolist() == [0, 1]
    p = p._replace(capacity=np.array([[20.0, 10], [20, 10]]))
    assert repair(p, np.array([SMALL, -1]), np.zeros((2, 2)), DEMANDS).level.tolist() == [BIG, -1]


@pytest.mark.parametrize(("overrides", "open_sites"), [(None, 1), ({"min_warehouses": 2}, 2)])
def test_improvement_saves_the_fixed_cost_of_an_emptied_site(overrides, open_sites):
    p, draft = drafted([BIG, BIG], [0, 1], overrides)
    improve(p, draft)
    assert (draft.level >= 0).sum() == open_sites


def test_exchange_keeps_the_level_and_capacity_planning_lowers_it():
    p, draft = drafted([BIG, -1], [0, 0])
    trial = empty_draft(p, draft.level)
    assert exchange(p, draft, trial, DEMANDS)
    assert (draft.level.tolist(), draft.site.tolist()) == ([-1, BIG], [1, 1])
    assert not exchange(p, draft, trial, DEMANDS)
    assert plan_capacity(p, draft) == 50
    assert draft.level.tolist() == [-1, SMALL]


@pytest.mark.parametrize(
    ("overrides", "changes", "optimum"),
    [
        (None, {}, 50),
        (None, {"sites": with_status(a="open")}, 100),
        (None, {"sites": with_status(b="closed")}, 100),
        ({"min_warehouses": 2}, {}, 130),
        (None, {"lanes": "origin,destination,unit_cost; A,X,1; A,Y,20; B,Y,1"}, 130),
        ({"max_warehouses": 1}, {"lanes": "origin,destination,unit_cost; A,X,1; A,Y,20; B,Y,1"}, 290),
        (None, {"levels": "site,level,capacity,fixed_cost; A,big,,90; B,small,5,1"}, 110),
        (None, {"products": "product,volume; air,0"}, 50),
        (None, {"demand": "customer,quantity,variance; X,0,4; Y,0,0"}, 30),
        (None, {"demand": "customer,quantity; X,0"}, 0),
        (None, {"demand": "customer,quantity; X,0", "sites": with_status("closed", "closed")}, 0),
    ],
)
def test_it_honours_every_rule(overrides, changes, optimum):
    result = solve_here(network_of(TWO_SITES, overrides, **changes), "lagrangian")
    assert result.objective == pytest.approx(optimum)
    assert 0.9 * optimum <= result.bound <= optimum


def test_a_bound_above_every_plan_proves_that_none_exists():
    network = network_of(TWO_SITES, {"max_warehouses": 1}, lanes="origin,destination; A,X; B,Y")
    assert solve_here(network, "lagrangian").status == "infeasible"


def test_it_brackets_a_known_optimum_and_iterating_narrows_the_gap():
    network, optimum = scnd.load(CASES / "location_inventory_small"), 185_252_001.82
    first = solve_here(network, "lagrangian", options={"iterations": 1})
    last = solve_here(network, "lagrangian")
    assert first.details["iterations"] == 1
    assert first.bound < last.bound < optimum <= last.objective + 0.01 < 1.01 * optimum


def test_it_stops_at_the_time_limit_with_a_plan():
    network = scnd.generate("location_inventory", "set15")
    solve_here(network, "lagrangian", options={"iterations": 1})
    started = time.monotonic()
    result = solve_here(network, "lagrangian", 0.3, options={"iterations": 1e9, "patience": 1e9})
    assert result.status == "feasible"
    assert time.monotonic() - started < 3


@pytest.mark.parametrize("option", [{"step": 3}, {"iterations": 0}, {"patience": 1.5}, {"scaled": "yes"}])
def test_a_bad_option_is_refused(option):
    with pytest.raises(scnd.ScndError, match=f"the option {next(iter(option))} must be"):
        solve_here(network_of(TWO_SITES), "lagrangian", options=option)
