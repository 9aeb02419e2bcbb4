"""Methods against enumeration of the yes-or-no decisions, each priced by a linear program over paths."""

from functools import cache
from itertools import product
from math import inf

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd
from tests.support import CASES, solve_here

PLANTS, WAREHOUSES, CUSTOMERS, PRODUCTS, PERIODS = ["P", "Q"], ["V", "W"], ["C", "D", "E"], "AB", [1, 2]
SEEDS = range(30)


def random_tables(seed):
    random = np.random.default_rng(seed)

    def number(top):
        return int(random.integers(0, top))

    def maybe(value):
        return value if random.random() < 0.5 else None

    ends = [*product(PLANTS, WAREHOUSES), *product(PLANTS + WAREHOUSES, CUSTOMERS)]
    statuses = ["candidate"] * 10 + ["open", "closed"]
    return {
        "settings": {
            "setting": ["model", "min_warehouses", "max_warehouses"],
            "value": [
                "production_distribution",
                random.choice(["0", "0", "1"]),
                random.choice(["1", "2", "2"]),
            ],
        },
        "periods": {"period": PERIODS},
        "sites": [
            *(
                {
                    "site": site,
                    "role": "plant" if site in PLANTS else "warehouse",
                    "status": random.choice(statuses),
                    "opening_cost": maybe(number(60)),
                    "capacity": maybe(5 + number(40)),
                }
                for site in PLANTS + WAREHOUSES
            ),
            *({"site": site, "role": "customer"} for site in CUSTOMERS),
        ],
        "setups": [
            {"site": site, "period": t, "capacity": maybe(number(60)), "setup_cost": number(150)}
            for site, t in product(PLANTS, PERIODS)
        ],
        "production": [
            {"site": site, "product": item, "period": t, "unit_cost": number(9)}
            for site, item, t in product(PLANTS, PRODUCTS, PERIODS)
            if random.random() < 0.9
        ],
        "storage": [
            {"site": site, "period": t, "holding_cost": number(4)} for site, t in product(WAREHOUSES, PERIODS)
        ],
        "demand": [
            {"customer": c, "product": item, "period": t, "quantity": number(9)}
            for c, item, t in product(CUSTOMERS, PRODUCTS, PERIODS)
        ],
        "lanes": [
            {
                "origin": a,
                "destination": b,
                "period": t,
                "unit_cost": number(9 if a in PLANTS and b in CUSTOMERS else 4),
            }
            for (a, b), t in product(ends, PERIODS)
            if random.random() < 0.7
        ],
    }


def paths_of(tables):
    """Demand's row, plant, period made, warehouse or None, period delivered, cost."""
    lane = {(r["origin"], r["destination"], r["period"]): r["unit_cost"] for r in tables["lanes"]}
    holding = {(r["site"], r["period"]): r["holding_cost"] for r in tables["storage"]}
    for (row, want), make, via in product(
        enumerate(tables["demand"]), tables["production"], [None, *WAREHOUSES]
    ):
        plant, made, due = make["site"], make["period"], want["period"]
        if via is None:
            cost = lane.get((plant, want["customer"], due), inf) if made == due else inf
        else:
            cost = lane.get((plant, via, made), inf) + lane.get((via, want["customer"], due), inf)
            cost += sum(holding[via, t] for t in range(made, due))
        if make["product"] == want["product"] and made <= due and cost < inf:
            yield row, plant, made, via, due, cost + make["unit_cost"]


@cache
def enumerated_optimum(seed):
    tables = random_tables(seed)
    fewest, most = map(int, tables["settings"]["value"][1:])
    sites, paths = {row["site"]: row for row in tables["sites"]}, list(paths_of(tables))
    serves = [[path[0] == row for path in paths] for row in range(len(tables["demand"]))]
    uses = [[path[1:3] == (r["site"], r["period"]) for path in paths] for r in tables["setups"]]
    uses += [[path[3:5] == cell for path in paths] for cell in product(WAREHOUSES, PERIODS)]
    best = inf
    for *set_up, v_open, w_open in product([0, 1], repeat=6):
        opened = {r["site"] for r, on in zip(tables["setups"], set_up, strict=True) if on}
        opened |= {site for site in PLANTS if sites[site]["status"] == "open"} | set(
            "V" * v_open + "W" * w_open
        )
        wrong = {"closed": opened, "open": set(PLANTS + WAREHOUSES) - opened}
        if any(sites[s]["status"] == status for status in wrong for s in wrong[status]):
            continue
        if not fewest <= v_open + w_open <= most:
            continue
        room = [
            on * (r["capacity"] if r["capacity"] is not None else sites[r["site"]]["capacity"] or 999)
            for r, on in zip(tables["setups"], set_up, strict=True)
        ]
        room += [
            (site in opened) * (sites[site]["capacity"] or 999) for site, _ in product(WAREHOUSES, PERIODS)
        ]
        flows = linprog(
            [path[5] for path in paths], uses, room, serves, [r["quantity"] for r in tables["demand"]]
        )
        if flows.success:
            fixed = np.dot(set_up, [r["setup_cost"] for r in tables["setups"]])
            best = min(best, flows.fun + fixed + sum(sites[site]["opening_cost"] or 0 for site in opened))
    return best


@pytest.mark.slow
def test_the_seeds_cover_both_outcomes():
    assert 3 <= sum(enumerated_optimum(seed) == inf for seed in SEEDS) <= 15


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_exact_methods_prove_the_optimum(method):
    for seed in SEEDS:
        optimum, result = enumerated_optimum(seed), solve_here(scnd.load(random_tables(seed)), method)
        if optimum == inf:
            assert result.status == "infeasible", seed
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), seed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "method", "optimum"),
    [("small", "exact", 68943.05), ("small", "auto", 68943.05), ("medium", "auto", 357779.59)],
)
def test_known_optimum(case, method, optimum):
    result = solve_here(scnd.load(CASES / f"production_distribution_{case}"), method, threads=2)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=0.01))
