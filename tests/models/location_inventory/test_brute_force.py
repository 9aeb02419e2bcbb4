"""Every method against enumeration, on tiny networks that use every feature."""

from functools import cache
from itertools import combinations, product
from math import inf, sqrt

import numpy as np
import pytest

import scnd
from scnd.models.location_inventory.auto.pooling import best_subset, empty_candidates
from tests.support import CASES, solve_here


def random_tables(seed):
    random = np.random.default_rng(seed)
    sites, wants = ["W1", "W2", "W3"], list(product(["C1", "C2", "C3"], ["A", "B"]))
    holding = random.choice([0, 1, 30])  # without it, sites solve knapsacks instead

    def number(top):
        return int(random.integers(0, top))

    return {
        "settings": {
            "setting": ["model", "safety_factor", "min_warehouses", "max_warehouses"],
            "value": [
                "location_inventory",
                "1.5",
                random.choice(["0", "0", "2"]),
                random.choice(["2", "3", "3"]),
            ],
        },
        "sites": [
            *(
                {
                    "site": s,
                    "role": "warehouse",
                    "status": random.choice(["candidate"] * 8 + ["open", "closed"]),
                }
                for s in sites
            ),
            *({"site": c, "role": "customer", "status": None} for c in ["C1", "C2", "C3"]),
        ],
        "levels": [
            {"site": s, "level": level, "capacity": 5 + number(40), "fixed_cost": number(200)}
            for s in sites
            for level in ["a", "b", "c"][: 1 + number(3)]
        ],
        "products": [
            {"product": "A", "volume": 1},
            {"product": "B", "volume": random.choice([0, 1, 1.5, 2])},
        ],
        "demand": [
            {"customer": c, "product": p, "quantity": number(12), "variance": number(9)} for c, p in wants
        ],
        "storage": [
            {
                "site": s,
                "product": p,
                "holding_cost": holding * number(4),
                "order_cost": number(9),
                "lead_time": number(3),
                "inbound_cost": number(3),
            }
            for s in sites
            for p in "AB"
        ],
        "lanes": [
            {"origin": s, "destination": c, "product": p, "unit_cost": number(20)}
            for s in sites
            for c, p in wants
            if random.random() < 0.9
        ],
    }


@cache
def enumerated_optimum(seed):
    tables = random_tables(seed)
    fewest, most = map(int, tables["settings"]["value"][2:])
    status = {row["site"]: row["status"] for row in tables["sites"] if row["role"] == "warehouse"}
    volume = {row["product"]: row["volume"] for row in tables["products"]}
    lanes = {(row["origin"], row["destination"], row["product"]): row["unit_cost"] for row in tables["lanes"]}
    wants = [row for row in tables["demand"] if row["quantity"] or row["variance"]]

    def site_cost(site, served):
        load = sum(row["quantity"] * volume[row["product"]] for row in served)
        cost = min(
            (r["fixed_cost"] for r in tables["levels"] if r["site"] == site and r["capacity"] >= load),
            default=inf,
        )
        for row in served:
            if (site, row["customer"], row["product"]) not in lanes:
                return inf
            cost += lanes[site, row["customer"], row["product"]] * row["quantity"]
        for r in (r for r in tables["storage"] if r["site"] == site):
            mean, variance = (
                sum(w[key] for w in served if w["product"] == r["product"])
                for key in ("quantity", "variance")
            )
            cost += r["inbound_cost"] * mean + sqrt(2 * r["holding_cost"] * r["order_cost"] * mean)
            cost += r["holding_cost"] * 1.5 * sqrt(r["lead_time"] * variance)
        return cost

    usable = [site for site in status if status[site] != "closed"]
    return min(
        (
            sum(
                site_cost(site, [w for w, at in zip(wants, choice, strict=True) if at == site])
                for site in opened
            )
            for count in range(fewest, most + 1)
            for opened in combinations(usable, count)
            if all(site in opened for site in status if status[site] == "open")
            for choice in product(opened, repeat=len(wants))
        ),
        default=inf,
    )


SEEDS = range(40)


def test_the_seeds_cover_both_outcomes():
    assert 3 <= sum(enumerated_optimum(seed) == inf for seed in SEEDS) <= 20


@pytest.mark.slow
@pytest.mark.parametrize(("method", "solver"), [("auto", "auto"), ("exact", "gurobi"), ("exact", "scip")])
def test_exact_methods_prove_the_optimum(method, solver):
    for seed in SEEDS:
        optimum, result = (
            enumerated_optimum(seed),
            solve_here(scnd.load(random_tables(seed)), method, solver=solver),
        )
        if optimum == inf:
            assert result.status == "infeasible", seed
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), seed


@pytest.mark.slow
def test_lagrangian_brackets_the_optimum():
    plans = 0
    for seed in SEEDS:
        optimum, result = enumerated_optimum(seed), solve_here(scnd.load(random_tables(seed)), "lagrangian")
        assert result.status != "infeasible" or optimum == inf, seed
        assert (result.bound or 0) <= optimum + 1e-6, seed
        assert (inf if result.objective is None else result.objective) >= optimum - 1e-6, seed
        plans += result.objective is not None
    assert plans >= 20


@pytest.mark.parametrize(("method", "threads"), [("exact", 1), ("auto", 1), ("auto", 2)])
def test_known_optimum(method, threads):
    result = solve_here(scnd.load(CASES / "location_inventory_small"), method, threads=threads)
    assert (result.status, result.objective) == ("optimal", pytest.approx(185252001.82, abs=0.01))


def test_the_pooling_subproblem_is_solved_exactly():
    random, subsets = np.random.default_rng(0), np.array(list(product([0, 1], repeat=9)))
    for _ in range(300):
        cost, mean, variance = random.random((3, 9)) ** 2 * [[-1], [1], [1]]
        a, b = random.random(2) * 1.2
        base = random.random(2) * random.integers(2)
        candidates = empty_candidates(9)
        candidates.cost[:], candidates.mean[:], candidates.variance[:] = cost, mean, variance
        values = (
            subsets @ cost + a * np.sqrt(base[0] + subsets @ mean) + b * np.sqrt(base[1] + subsets @ variance)
        )
        assert best_subset(candidates, 9, a, b, *base, 0.0)[0] == pytest.approx(values.min())


@pytest.mark.slow
def test_auto_repeats_when_it_counts_iterations():
    network = scnd.generate("location_inventory", "set7")
    first, second = (solve_here(network, "auto", threads=1, seed=3, options={"iterations": 30}) for _ in "12")
    assert first.details["nodes"] > 20
    assert (first.objective, first.bound, first.details) == (second.objective, second.bound, second.details)
    assert first.tables["assignments"].equals(second.tables["assignments"])
