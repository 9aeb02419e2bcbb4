"""The tables of the location-inventory paper, built by the real workflow."""

import polars as pl
import pytest

import scnd

pytestmark = pytest.mark.slow


def test_tables_hold_the_papers_measures_beside_its_figures(tmp_path, snakemake):
    methods = {label: {"time_limit": 2} for label in ("exact", "lagrangian", "auto")}
    experiment = {"classes": ["set1", "set1_fixed", "set1_heavy", "set1_calibrated"], "methods": methods}
    built = snakemake(
        tmp_path, "location_inventory", config={"experiments": {"location_inventory": experiment}}
    )
    assert built.returncode == 0, built.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/location_inventory_{name}.parquet")

    def run(instance, label):
        return table("runs").filter(instance=instance, label=label).row(0, named=True)

    def load_ratio(instance, **parameters):
        network = scnd.generate("location_inventory", "set1", 1, **parameters).tables
        demand = network["demand"].join(network["products"], on="product")
        folder = tmp_path / "results/runs/location_inventory" / instance / "lagrangian"
        opened = network["levels"].join(pl.read_parquet(folder / "open_sites.parquet"), on=["site", "level"])
        return pytest.approx(100 * (demand["quantity"] * demand["volume"]).sum() / opened["capacity"].sum())

    sizes = table("sizes").row(by_predicate=pl.col("class") == "set1")[1:]
    assert sizes[::2] == sizes[1::2] == (40, 2, 10, 990, 850, 40)

    results = {row["source"]: row for row in table("results").rows(named=True)}
    assert set(results) == {"printed", "exact", "lagrangian", "auto", "lagrangian, calibrated"}
    assert results["lagrangian, calibrated"]["above_bound_percent_mean"] < 1.5
    assert (results["printed"]["gap_mean"], results["printed"]["solver_seconds_worst"]) == (0.51, 1939)
    row, ours, exact = results["lagrangian"], run("set1-1", "lagrangian"), run("set1-1", "exact")
    assert row["gap_mean"] == pytest.approx(100 * (ours["objective"] - ours["bound"]) / ours["bound"])
    assert row["proven_gap_best_bound"] <= row["proven_gap"] < row["gap_mean"]
    assert row["load_ratio"] == load_ratio("set1-1")
    if exact["objective"] is None:  # on a slow machine
        assert (row["solver_plans"], row["saving"], row["improved"]) == (0, None, None)
    else:
        assert row["saving"] == pytest.approx(100 - 100 * ours["objective"] / exact["objective"])
        assert row["improved"] == (row["saving"] > 1e-5)

    utilization = table("utilization")
    assert utilization["class", "fixed_printed"].rows() == [("set1", 87.3), ("average", 88.3)]
    assert utilization["levels_lagrangian"][0] == load_ratio("set1-1")
    assert utilization["fixed_lagrangian"][0] == load_ratio("set1_fixed-1", fixed_capacity=True)

    assert table("heavy")["class"].to_list() == ["set1_heavy"] * 2
    assert set(table("heavy")["method"]) == {"lagrangian", "auto"}
