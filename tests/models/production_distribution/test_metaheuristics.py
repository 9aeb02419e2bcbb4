"""The paper's three heuristics, against `exact` and against the paper's description."""

import time

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models import get_model
from scnd.models.production_distribution import hlrga
from scnd.models.production_distribution.plan import check
from scnd.models.production_distribution.priority.chromosome import (
    cross,
    make_layout,
    mutate,
    random_chromosome,
)
from scnd.models.production_distribution.priority.draft import read_plan
from scnd.models.production_distribution.priority.transshipment import Transshipment
from scnd.models.production_distribution.priority.trial import Trial
from scnd.models.production_distribution.problem import make_problem
from scnd.search.limits import Limits
from scnd.search.rng import seeded
from scnd.search.state import Search
from tests.support import CASES, network_of, solve_here

MODEL = "production_distribution"
SHORT = {
    "hlrga": {"iterations": 5},
    "hga": {"iterations": 1500},
    "annealing": {"iterations": 5000},
    "ga": {"iterations": 5000},
}
# P makes 10 a period at most, so 5 of period 2's demand are made early and stored: 2 x 7 + 3 + 5 x 2 + 20.
STORING = {
    "settings": f"setting,value; model,{MODEL}",
    "sites": "site,role,opening_cost; P,plant,; W,warehouse,3; C,customer,",
    "setups": "site,capacity,setup_cost; P,10,7",
    "storage": "site,holding_cost; W,2",
    "demand": "customer,period,quantity; C,1,5; C,2,15",
    "lanes": "origin,destination,unit_cost; P,W,0; W,C,1; P,C,1",
}


def awkward_network(seed):
    """A tiny network with every feature that the paper lacks."""
    random = np.random.default_rng(seed)
    tables = scnd.generate(MODEL, "S1", seed, customers=4, warehouses=4, plants=3, periods=3).tables

    def some(name, share):
        return tables[name].filter(random.random(tables[name].height) < share)

    role, sites = pl.col("role"), tables["sites"].height
    status = pl.Series(random.choice(["candidate", "open", "closed"], sites, p=[0.8, 0.1, 0.1]))
    changed = {
        "sites": tables["sites"].with_columns(
            status=pl.when(role != "customer").then(status),
            capacity=pl.when(role == "warehouse").then(pl.Series(random.uniform(100, 500, sites))),
            opening_cost=pl.when(role == "plant").then(900.0).otherwise("opening_cost"),
        ),
        "lanes": some("lanes", 0.7),
        "production": some("production", 0.85),
        "demand": tables["demand"].with_columns(
            pl.col("quantity") * pl.Series(random.random(tables["demand"].height) < 0.8)
        ),
    }
    return scnd.load(dict(tables) | changed, {"min_warehouses": seed % 3, "max_warehouses": 2 + seed % 2})


def trial_of(network):
    arrays = network._arrays
    search = Search(Limits(), lambda plan: check(arrays, plan), False, 60, lambda *_: None)
    return Trial(make_problem(arrays), search, get_model(network.model).describe("hlrga").options)


@pytest.fixture(scope="module")
def solved():
    networks = [awkward_network(seed) for seed in range(20)]
    return [(network, solve_here(network).objective) for network in networks]


@pytest.mark.slow
@pytest.mark.parametrize("method", SHORT)
def test_awkward_networks_get_good_plans_and_no_bound(solved, method):
    gaps = []
    for network, optimum in solved:
        result = solve_here(network, method, options=SHORT[method])
        assert result.bound is None
        assert (result.objective is None) == (optimum is None)
        if optimum is not None:
            gaps.append(result.objective / optimum - 1)
    assert len(gaps) >= 10
    assert min(gaps) > -1e-6
    assert np.mean(gaps) < 0.01


@pytest.mark.slow
def test_decoding_and_the_linear_program_price_plans_as_the_checker_does(solved):
    savings = []
    for network, _ in solved:
        trial = trial_of(network)
        program = Transshipment(trial.problem, trial.terms.transfer_cost)
        for genes in trial.first_population().genes[:15]:
            cost = trial.cost_of(genes)
            verdict = check(network._arrays, read_plan(trial.problem, trial.draft))
            if cost >= trial.terms.ceiling:
                assert not verdict.feasible
                continue
            assert verdict.feasible
            assert verdict.objective == pytest.approx(cost)
            if (saving := program.saving(trial.draft, 10.0)) > 1e-6:
                verdict = check(network._arrays, program.plan(trial.draft))
                assert verdict.feasible
                assert verdict.objective <= cost - saving + 1e-6  # less, if a setup falls idle
                savings.append(saving)
    assert len(savings) >= 10


@pytest.mark.parametrize("method", SHORT)
@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 47),
        ({"demand": "customer,period,quantity; C,1,0; C,2,0"}, 0),
        ({"demand": "customer,period,quantity; C,1,5; C,2,16"}, None),
        (
            {
                "sites": "site,role; P,plant; C,customer",
                "storage": None,
                "demand": "customer,quantity; C,4",
                "lanes": "origin,destination,unit_cost; P,C,1",
            },
            11,
        ),
    ],
)
def test_stock_no_demand_too_much_demand_and_no_warehouse(method, changes, cost):
    result = solve_here(network_of(STORING, **changes), method, options={"iterations": 3})
    assert result.objective == pytest.approx(cost)
    assert result.status == ("infeasible" if cost is None else "feasible")


@pytest.mark.slow
@pytest.mark.parametrize("method", SHORT)
def test_a_seed_repeats_its_run_and_the_search_beats_its_start(method):
    network = scnd.load(CASES / "production_distribution_medium")
    first, again, other = (
        solve_here(network, method, seed=seed, options=SHORT[method]) for seed in (1, 1, 2)
    )
    assert first.tables["flows"].equals(again.tables["flows"])
    assert not first.tables["flows"].equals(other.tables["flows"])
    assert first.details["iterations"] == SHORT[method]["iterations"]
    assert first.objective < solve_here(network, "annealing", seed=1, options={"iterations": 1}).objective


@pytest.mark.parametrize("method", SHORT)
def test_the_time_limit_ends_a_run(method):
    network = scnd.generate(MODEL, "L3")
    scnd.api.warm_up(MODEL, method)
    started = time.monotonic()
    assert solve_here(network, method, time_limit=0.5).status == "feasible"
    assert 0.5 <= time.monotonic() - started < 2


def test_the_relaxed_problem_ignores_capacity_and_pays_the_multipliers():
    trial = trial_of(network_of(STORING, storage="site,holding_cost; W,0"))
    _, value, excess = hlrga._solve_relaxed(trial, trial.first_population(), np.array([[0.1], [0.0]]))
    assert excess.ravel().tolist() == [10, -10]
    assert value == pytest.approx(7 + 3 + 20 + 0.1 * 10)


def test_crossover_takes_whole_segments_and_mutation_swaps_within_one():
    layout, random = make_layout(periods=2, sites=3, plants=3, demands=6), np.random.default_rng(0)
    state, taken, swaps = seeded(random), 0, 0
    first, second = (random_chromosome(layout, random).reshape(5, 6) for _ in range(2))
    for _ in range(200):
        child, mutant = first.copy(), first.copy()
        cross(layout, child.ravel(), second.ravel(), state)
        assert ((child == first).all(axis=1) | (child == second).all(axis=1)).all()
        mutate(layout, mutant.ravel(), state)
        assert (np.sort(mutant) == np.arange(6)).all()
        assert set((mutant != first).sum(axis=1)) <= {0, 2}
        taken, swaps = taken + (child != first).any(axis=1).sum(), swaps + (mutant != first).sum() / 2
    assert taken / (200 * 5) == pytest.approx(0.5, abs=0.06)
    assert swaps / (200 * 3) == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    "option", [{"iterations": 0.5}, {"population": 1}, {"mutation": 2}, {"step": 0}, {"step": "big"}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(scnd.ScndError, match=f"the option {next(iter(option))} must be"):
        solve_here(network_of(STORING), "hlrga", options=option)
