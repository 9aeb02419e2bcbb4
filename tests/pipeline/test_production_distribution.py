"""The tables of the production-distribution paper, built by the real workflow."""

import polars as pl
import pytest
import yaml

from scnd.pipeline.wiring import read_project

pytestmark = pytest.mark.slow

NAME = "production_distribution"
HEURISTICS = ("hlrga", "hga", "annealing")


def test_tables_hold_the_papers_measures_beside_its_figures(tmp_path, snakemake):
    # One step each, so that the heuristics differ from the optimum and from each other.
    methods = {label: {"options": {"iterations": 1, "population": 2}} for label in HEURISTICS}
    methods |= {"figure_4": methods["hlrga"] | {"only": ["L1", "case*"]}, "ga": {"only": []}}
    # Without auto, and with exact stopped early, S4's optimum stays unproven.
    methods["exact"] = {"overrides": {"S1": {"time_limit": 60}, "S4": {"gap": 0.5}}}
    methods["auto"] = {"only": ["S1", "L1"]}
    experiment = {"classes": ["S1", "S4", "L1", "case_shrunken"], "methods": methods}
    built = snakemake(tmp_path, NAME, config={"experiments": {NAME: experiment}})
    assert built.returncode == 0, built.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/{NAME}_{name}.parquet")

    def row(name, **where):
        return table(name).filter(*(pl.col(key) == value for key, value in where.items())).row(0, named=True)

    def cost(instance, label):
        return row("runs", instance=instance, label=label)["objective"]

    def percent_above(value, reference):
        return pytest.approx(100 * (value - reference) / reference, abs=1e-5)

    small, large = table("small_sizes").row(0), table("large_sizes").row(0)
    assert small[1:9:2] == small[2:9:2] == (10, 5, 2, 2)
    assert large[1:11:2] == large[2:11:2] == (100, 20, 2, 5, 3)
    assert table("small_sizes")["cplex_seconds_printed", "exact_optima"].rows() == [(3.25, 1), (16.67, 0)]

    proven, unproven = (row("small_gaps", method="annealing", **{"class": name}) for name in ("S1", "S4"))
    assert proven["gap_mean"] == percent_above(cost("S1-1", "annealing"), cost("S1-1", "exact"))
    assert (proven["measured_against"], proven["gap_worst_printed"]) == ("optimum", 0.45)
    assert "not proven on 1 of 1" in unproven["measured_against"]
    average = row("small_gaps", method="annealing", **{"class": "average"})
    assert average["gap_worst"] == pytest.approx((proven["gap_worst"] + unproven["gap_worst"]) / 2)

    best, bound = min(cost("L1-1", label) for label in HEURISTICS), row("runs", instance="L1-1", label="auto")
    for label in (*HEURISTICS, "auto"):
        ours = row("large_gaps", method=label, **{"class": "L1"})
        assert ours["gap_mean"] == percent_above(cost("L1-1", label), best)
        assert ours["proven_gap"] == pytest.approx(100 - 100 * bound["bound"] / cost("L1-1", label))
    assert row("large_gaps", method="hga", **{"class": "L1"})["gap_mean_printed"] == 4.23

    assert row("case", network="printed")["gap_mean"] == 3.38
    ours = row("case", network="case_shrunken (generated)", method="hlrga")
    assert ours["runs"] == row("case", method="figure_4")["runs"] == 1
    if (solver := cost("case_shrunken-1", "exact")) is None:  # on a slow machine
        assert ours["gap_mean"] is None
    else:
        assert ours["gap_mean"] == percent_above(cost("case_shrunken-1", "hlrga"), solver)


def test_the_paper_scale_has_the_papers_counts(root):
    config = yaml.safe_load((root / "config/config.yaml").read_text()) | {"scale": "paper"}
    experiment = read_project(config).experiments[NAME]
    assert len(experiment.instances) == 320 + 1
    assert (
        sum(instance == "case-1" and label.startswith("hlrga") for instance, label in experiment.runs) == 10
    )
