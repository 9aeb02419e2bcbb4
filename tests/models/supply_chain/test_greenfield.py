"""Greenfield siting: known medians, enumeration on tiny cases, and what is written."""

import itertools
import json

import numpy as np
import polars as pl
import pytest
from scipy.optimize import minimize

import scnd
from scnd.importers import read
from scnd.models.supply_chain.greenfield import weber
from scnd.models.supply_chain.greenfield.tuning import TUNING
from scnd.tables.globe import great_circle
from tests.support import TINY_EXPANSION, frames, public_folder

pytestmark = pytest.mark.slow


def market(at, weight=1.0, columns=("x", "y"), staying=()):
    names = [f"C{i}" for i in range(len(at))]
    sites = pl.DataFrame(
        {"site": names, "role": "customer"} | dict(zip(columns, np.array(at, float).T, strict=True))
    )
    rows = [
        {"site": f"Site {i}", "role": "warehouse", "status": "open"}
        | dict(zip(columns, map(float, each), strict=True))
        for i, each in enumerate(staying, 1)
    ]
    sites = pl.concat([sites, pl.DataFrame(rows)], how="diagonal") if rows else sites
    return {"sites": sites, "demand": pl.DataFrame({"customer": names, "quantity": weight})}


def least_sum(at, weight, measure):
    """Of one site, by a general minimiser from each customer."""

    def total(site):
        return measure(at, site) @ weight

    return min(
        minimize(total, start, method="Nelder-Mead", tol=1e-8).fun
        for start in (at.mean(axis=0), at[weight.argmax()])
    )


@pytest.mark.parametrize("columns", [("x", "y"), ("latitude", "longitude")])
def test_two_sites_agree_with_enumeration(columns):
    rng = np.random.default_rng(1)
    at, weight = rng.uniform(10, 70, (6, 2)), rng.uniform(1, 4, 6)
    measure = great_circle if "latitude" in columns else lambda a, b: np.linalg.norm(a - b, axis=1)
    splits = (np.array([True, *rest]) for rest in itertools.product((False, True), repeat=5) if not all(rest))
    best = min(sum(least_sum(at[own], weight[own], measure) for own in (part, ~part)) for part in splits)
    placed = scnd.greenfield(market(at, weight, columns), 2, threads=1)
    assert placed.objective == pytest.approx(best, rel=1e-6)
    distances = [measure(at, site) for site in placed.candidates.select(columns).to_numpy()]
    assert np.min(distances, axis=0) @ weight == pytest.approx(placed.objective)


def test_the_median_of_points_across_the_date_line_lies_between_them():
    at = [(-1, 179), (1, 179), (-1, -179), (1, -179)]
    site = scnd.greenfield(market(at, columns=("latitude", "longitude")), 1).candidates.row(0, named=True)
    assert (site["latitude"], abs(site["longitude"])) == pytest.approx((0, 180), abs=1e-3)


def test_demand_counts_by_weight_over_periods_and_outcomes():
    tables = frames(
        {
            "sites": "site,role,x,y; A,customer,0,0; B,customer,10,0; W,warehouse,5,5",
            "products": "product,weight; feathers,0.1; lead,3",
            "outcomes": "outcome; low; high",
            "demand": "customer,product,period,outcome,quantity; A,feathers,*,*,10; "
            "B,lead,1,high,1; B,lead,2,*,1",
        }
    )
    placed = scnd.greenfield(tables, 1)
    assert placed.candidates.select("x", "y").rows() == [(10, 0)]
    assert placed.objective == pytest.approx(2 * 10)


def test_open_warehouses_stay_and_count():
    placed = scnd.greenfield(market([(0, 0), (10, 0), (90, 0)], staying=[(4, 3)]), "1-3")
    assert placed.tables["curve"]["sites"].to_list() == [1, 2, 3]
    assert placed.tables["curve"]["objective"][1:].to_list() == pytest.approx([5 + 45**0.5, 5])
    assert placed.candidates.row(0) == ("Site 1", "warehouse", "open", 4, 3)
    assert placed.candidates["site"].n_unique() == 3


@pytest.mark.parametrize("columns", [("x", "y"), ("latitude", "longitude")])
@pytest.mark.parametrize(("share", "sites"), [(0.4, 1), (0.9, 2), (1, 3)])
def test_the_fewest_sites_within_reach_need_not_stand_on_customers_or_medians(share, sites, columns):
    """Each ring is within reach only from its middle, and its heavy customer draws the median away."""
    ring = np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(5) * 2 * np.pi / 5])
    at, weight = np.vstack([ring, ring + np.array([0, 9]), [(0, 30)]]), np.array([5, 1, 1, 1, 1] * 2 + [1.0])
    reach = 1.01 * (111.2 if "latitude" in columns else 1)
    summary = scnd.greenfield(market(at, weight, columns), within=reach, share=share).summary
    assert summary["sites"] == sites
    assert summary["share_within"] >= share


def test_pooled_customers_give_nearly_the_same_sum(monkeypatch):
    tables = market(np.random.default_rng(0).normal(size=(600, 2)))
    whole = scnd.greenfield(tables, 4, threads=1).objective
    monkeypatch.setattr(weber, "TUNING", TUNING._replace(most_points=150))
    assert scnd.greenfield(tables, 4, threads=1).objective == pytest.approx(whole, rel=0.01)


def test_the_published_value_for_ten_sites_is_reached():
    folder = public_folder("weber")
    best = pl.read_csv(folder / "optima.csv").filter(p=10)["value"].item()
    assert scnd.greenfield(read("tsplib", folder / "p654.tsp"), 10).objective == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "either sites, or within"),
        ({"sites": "8-2"}, "range such as 2-8"),
        ({"sites": 5}, "already put one at every customer"),
        ({"sites": 1}, "2 warehouses have the status open"),
        ({"within": 5, "share": 95}, "such as 0.95"),
        ({"sites": 3, "source": frames(TINY_EXPANSION)}, "takes a supply_chain"),
        ({"sites": 3, "source": market([(0, 0), (np.nan, np.nan)])}, "row 3"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(scnd.ScndError, match=words):
        scnd.greenfield(**{"source": market([(0, 0), (1, 1)], staying=[(5, 5), (6, 6)])} | changes)


def test_candidates_are_named_after_cities_and_load_as_sites(tmp_path):
    tables = market([(50.94, 6.96), (45.76, 4.84), (45.9, 4.7)], [1, 5, 1], ("latitude", "longitude"))
    scnd.greenfield(tables, 2).write(tmp_path)
    assert "not proven" in json.loads((tmp_path / "summary.json").read_text())["message"]
    assert "Lyon" in (tmp_path / "report.html").read_text(encoding="utf-8")
    sites = pl.concat([tables["sites"], pl.read_csv(tmp_path / "candidates.csv")], how="diagonal")
    rates = frames({"rates": "origin,destination,cost_per_distance; warehouse,customer,1"})
    assert scnd.load(tables | rates | {"sites": sites}).tables["sites"]["site"][3:].to_list() == [
        "Lyon",
        "Köln",
    ]
