"""The tables of the hub-routing paper, built by the real workflow."""

import polars as pl
import pytest

pytestmark = pytest.mark.slow


def test_tables_hold_the_papers_measures_beside_its_figures(tmp_path, snakemake):
    # Seed 1 has no plan in two classes: a count shows it for top14, but only a solver does for delay0.8.
    methods = {
        "lagrangian": {"options": {"iterations": 200}},
        "auto": {"only": ["top10", "top14"], "time_limit": 1},
    }
    experiment = {
        "classes": ["top10", "top14", "delay1", "delay0.8", "20x8", "top4_calibrated"],
        "methods": methods,
    }
    built = snakemake(tmp_path, "hub_routing", config={"experiments": {"hub_routing": experiment}})
    assert built.returncode == 0, built.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/hub_routing_{name}.parquet")

    def row(name, class_name, source):
        return table(name).filter(pl.col("class") == class_name, source=source).row(0, named=True)

    def outcome(*key):
        return tuple(row(*key)[name] for name in ("plans", "proven_infeasible", "no_plan_found"))

    printed = row("traffic", "top10", "printed")
    assert [printed[name] for name in ("lower_bound", "upper_bound", "gap")] == [1108.9, 1504, 35.6]
    runs = table("runs").filter(instance="top10-1")
    plan, bound = runs.filter(label="lagrangian")["objective", "bound"].row(0)
    ours = row("traffic", "top10", "lagrangian")
    assert (ours["traffic"], ours["lower_bound"], ours["upper_bound"]) == ("0~10", bound, plan)
    assert ours["gap"] == pytest.approx(100 * (plan - bound) / bound)
    assert ours["proven_gap"] == pytest.approx(100 * (plan - bound) / plan)
    assert ours["proven_gap_best_bound"] == pytest.approx(100 * (plan - runs["bound"].max()) / plan)
    routes = pl.read_parquet(tmp_path / "results/runs/hub_routing/top10-1/lagrangian/routes.parquet")
    assert float(ours["longest_delay"]) == pytest.approx(routes["time"].max(), abs=6e-4)

    assert outcome("traffic", "top10", "lagrangian") == (1, 0, 0)
    assert outcome("traffic", "top14", "lagrangian") == outcome("traffic", "top14", "auto") == (0, 1, 0)
    assert outcome("delay", "delay0.8", "lagrangian") == outcome("traffic", "top14", "printed") == (0, 0, 1)
    assert row("delay", "delay0.8", "lagrangian")["lower_bound"] > 0

    calibrated = row("traffic", "top4", "lagrangian, calibrated")
    assert calibrated["upper_bound"] == table("runs").filter(cost_exponent=0.85)["objective"].item()

    delay = table("delay")
    assert delay["max_delay"].to_list() == [20, 20, 20, 1, 1, 0.8, 0.8]
    assert delay["source"].to_list()[3:] == ["printed", "lagrangian"] * 2
    assert 0.7 <= row("delay", "delay1", "lagrangian")["longest_delay"] <= 1
    assert table("large")["class", "method"].rows() == [("20x8", "lagrangian")]
