"""The next best designs, and the design for the mean of the outcomes."""

import itertools
import json

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.supply_chain.questions import alternatives
from tests.models.supply_chain.small import DEPOTS, depots, settings
from tests.support import TINY_EXPANSION, network_of


def location(fixed, costs, periods=1, **more):
    """Plain facility location, with one unit of demand for each customer and period."""
    return {
        "sites": "site,role,fixed_cost"
        + "".join(f"; W{w},warehouse,{cost}" for w, cost in enumerate(fixed))
        + "".join(f"; C{c},customer," for c in range(costs.shape[1])),
        "periods": "period" + "".join(f"; {t + 1}" for t in range(periods)),
        "demand": "customer,quantity" + "".join(f"; C{c},1" for c in range(costs.shape[1])),
        "lanes": "origin,destination,unit_cost"
        + "".join(f"; W{w},C{c},{cost}" for (w, c), cost in np.ndenumerate(costs)),
    } | more


def enumerated(fixed, costs, periods, counts):
    """Each set of ever-open sites with its least cost, but for those with a site that they could drop."""
    best = {}
    for first in itertools.product(range(periods + 1), repeat=len(fixed)):  # the period in which each opens
        is_open = [np.flatnonzero(np.array(first) <= t) for t in range(periods)]
        if all(len(each) in counts for each in is_open):
            cost = sum(fixed[each].sum() + costs[each].min(axis=0).sum() for each in is_open)
            used = {w for each in is_open for w in each[costs[each].argmin(axis=0)]}
            design = tuple(is_open[-1])
            is_padded = len(used) < len(design) and len(design) - 1 in counts
            best[design] = min(best.get(design, (np.inf, False)), (cost, is_padded))
    return sorted((cost, [f"W{w}" for w in design]) for design, (cost, padded) in best.items() if not padded)


@pytest.mark.usefixtures("questions_here")
@pytest.mark.parametrize(
    ("method", "periods", "counts", "options"),
    [
        ("exact", 1, range(1, 6), {}),
        ("exact", 2, range(1, 6), {}),
        ("exact", 1, range(3, 4), {}),
        pytest.param("auto", 1, range(1, 4), {"hand_over": 0}, marks=pytest.mark.slow),
        pytest.param("auto", 2, range(1, 6), {"hand_over": 0}, marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_the_ranking_agrees_with_enumeration(seed, method, periods, counts, options):
    rng = np.random.default_rng(seed)
    fixed, costs = rng.uniform(0.1, 3, 5).round(3), rng.uniform(1, 20, (5, 4)).round(3)
    limits = settings(min_warehouses=counts[0], max_warehouses=counts[-1]) if len(counts) < 5 else None
    network = network_of(location(fixed, costs, periods, settings=limits))
    result = scnd.solve(network, method, solver="highs", gap=0, threads=1, alternatives=5, options=options)
    wanted, table = enumerated(fixed, costs, periods, counts)[:5], result.tables["alternatives"]
    assert table["rank"].to_list() == [1, 2, 3, 4, 5]
    assert table["sites"].to_list() == [sites for _, sites in wanted]
    for column in ("objective", "bound"):
        assert table[column].to_list() == pytest.approx([cost for cost, _ in wanted])


@pytest.mark.usefixtures("questions_here")
def test_useless_sites_do_not_take_a_search_for_each_subset(monkeypatch):
    searches, solve = [], alternatives._Ranking._solve
    monkeypatch.setattr(alternatives._Ranking, "_solve", lambda *a, **k: searches.append(1) or solve(*a, **k))
    network = network_of(location([1] + [0.01] * 9, np.array([[1.0], *([50.0 + w] for w in range(9))])))
    table = scnd.solve(network, "exact", solver="highs", gap=0, alternatives=2).tables["alternatives"]
    assert table["sites"].to_list() == [["W0"], ["W1"]]
    assert len(searches) < 30


@pytest.mark.usefixtures("questions_here")
def test_a_pair_that_is_useless_apart_still_counts_together():
    network = network_of(
        {
            "sites": "site,role,fixed_cost; P,plant,1; Q,plant,3; W,warehouse,3; C,customer,; D,customer,",
            "demand": "customer,quantity,price; C,1,100; D,1,100",
            "lanes": "origin,destination,unit_cost; P,C,1; P,D,6; Q,W,0; W,D,1",
        }
    )
    result = scnd.solve(network, "exact", solver="highs", gap=0, alternatives=9)
    assert result.tables["alternatives"].select("objective", "bound", "sites").rows() == [
        (192, 192, ["P"]),
        (191, 191, ["P", "Q", "W"]),
        (93, 93, ["Q", "W"]),
        (0, 0, []),
    ]
    assert "no more exist" in result.message


def test_only_supply_chains_have_alternatives():
    with pytest.raises(scnd.ScndError, match="for supply_chain"):
        scnd.solve(network_of(TINY_EXPANSION), alternatives=2)


# A is enough for the mean demand of 10, but not for 18. B costs 4 more, and takes all.
UNCERTAIN = DEPOTS | {
    "sites": depots("fixed_cost,capacity", "1,10", "5,"),
    "lanes": "origin,destination,unit_cost; A,C,1; B,C,1",
    "outcomes": "outcome; low; high",
    "demand": "customer,outcome,quantity,shortage_cost; C,low,2,9; C,high,18,9",
}


@pytest.mark.usefixtures("questions_here")
@pytest.mark.parametrize(
    ("changes", "mean_design", "value"),
    [
        ({}, 1 + (2 + 10 + 8 * 9) / 2, 28),
        ({"demand": "customer,outcome,quantity; C,low,2; C,high,18"}, None, None),
        (
            {
                "demand": "customer,quantity,shortage_cost; C,10,9",
                "disruptions": "site,outcome,capacity_share; A,high,0",
            },
            *(1 + (10 + 90) / 2, 36),
        ),
        ({"demand": "customer,outcome,quantity,price; C,low,2,9; C,high,18,9"}, 8 * 6 - 1, 28),
    ],
)
def test_hedging_is_valued_against_the_design_for_the_mean(changes, mean_design, value):
    hedging = scnd.solve(network_of(UNCERTAIN, **changes), "exact", solver="highs").details["hedging"]
    assert (hedging["mean_design"], hedging["value"]) == pytest.approx((mean_design, value))
    assert hedging["sites"] == ["A"]
    assert ("has no plan in some outcome" in hedging["note"]) == (value is None)


@pytest.mark.slow
def test_all_answers_come_through_their_own_processes_and_are_written(tmp_path):
    network = network_of(UNCERTAIN, current_flows="origin,destination,quantity; A,C,10")
    scnd.solve(network, "exact", solver="highs", alternatives=2).write(tmp_path, report=True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["current"], summary["saving"]) == pytest.approx((11 + 36, 32))
    assert summary["details"]["hedging"]["value"] == pytest.approx(28)
    assert pl.read_parquet(tmp_path / "alternatives.parquet")["objective"].to_list() == pytest.approx(
        [15, 16]
    )
    assert scnd.check(network, tmp_path / "plan.xlsx").objective == pytest.approx(15)
