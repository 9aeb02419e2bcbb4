"""The tables of Badri and Afghahi: built by the real workflow, then on made-up runs."""

import polars as pl
import pytest

from scnd.search.limits import relative_gap

pytestmark = pytest.mark.slow


def test_the_workflow_sets_the_printed_figures_beside_ours(tmp_path, snakemake):
    experiment = {"classes": ["P1"], "methods": {"auto": {"only": []}}}
    built = snakemake(tmp_path, "expansion", config={"experiments": {"expansion": experiment}})
    assert built.returncode == 0, built.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/expansion_{name}.parquet")

    printed, ours = table("results").rows(named=True)
    assert [printed[name] for name in ("source", "size", "class")] == ["printed", "S", "P1"]
    assert (printed["solver_seconds_mean"], printed["gap_max"]) == (3.56, 0.113981)
    assert (ours["source"], ours["size"], ours["plans"], ours["proven_gap"]) == ("lagrangian", "S", 1, None)
    profit = dict(table("runs")["label", "objective"].rows())
    assert ours["gap_mean"] == pytest.approx(1 - profit["lagrangian"] / profit["exact"])
    assert table("comparison").row(0)[:8] == ("printed", 50, 13, None, 27, 3, None, 7)
    for name, text in (("time", "CPLEX"), ("quality", "printed (50 instances)"), ("objective", "P1-1")):
        assert f">{text}<" in (tmp_path / f"results/figures/expansion_{name}.svg").read_text()


def auto_row(paper_table, name, pairs):
    """Each pair is the profit, bound and seconds of exact, then of auto, on one instance of P1."""
    runs = [
        {"class": "P1", "position": 1, "instance": str(instance), "label": label, "seconds": seconds}
        | {"objective": profit, "bound": bound, "gap": relative_gap(profit, bound)}
        for instance, pair in enumerate(pairs)
        for label, (profit, bound, seconds) in zip(("exact", "auto"), pair, strict=True)
    ]
    return paper_table("expansion", name, runs).row(by_predicate=pl.col("source") == "auto", named=True)


def test_table_2_uses_the_papers_gaps(paper_table):
    pairs = [((80, 100, 1), (60, 120, 4)), ((50, 100, 2), (75, 90, 5)), ((0, 100, 9), (50, 100, 12))]
    row = auto_row(paper_table, "results", pairs)
    for name, expected in {
        "solver_seconds": [1, 4, 9],
        "solver_gap": [0.2, 1.7 / 3, 1],
        "seconds": [4, 7, 12],
        "gap": [-0.5, -0.125, 0.25],  # a solver's plan that earns nothing gives no gap
    }.items():
        assert [row[f"{name}_{kind}"] for kind in ("min", "mean", "max")] == pytest.approx(expected)
    assert (row["instances"], row["solver_plans"], row["plans"]) == (3, 2, 3)
    assert row["proven_gap"] == pytest.approx((1 + 0.2 + 1) / 3)
    assert row["proven_gap_best_bound"] == pytest.approx((2 / 3 + 0.2 + 1) / 3)


def test_the_comparison_counts_missing_plans_and_ties(paper_table):
    faster = [(5, 6), (None, 0), (0, 3), (5, 5 + 1e-9), (None, None), (5, 4)]
    slower = [(-5, -4), (5, None), (5, 4)]
    pairs = [
        ((theirs, None, 10), (ours, None, seconds))
        for seconds, profits in ((1, faster), (20, slower))
        for theirs, ours in profits
    ]
    assert list(auto_row(paper_table, "comparison", pairs).values()) == ["auto", 9, 3, 2, 1, 1, 0, 2, 0, 0]


def test_a_draw_whose_optimum_is_to_build_nothing_is_counted_and_in_no_mean(paper_table):
    pairs = [((80, 100, 3), (60, 120, 4)), ((0, 0, 1), (0, None, 2))]
    row = auto_row(paper_table, "results", pairs)
    assert (row["instances"], row["build_nothing"], row["seconds_mean"]) == (1, 1, 4)
    assert (row["below_solver_percent_mean"], row["solver_below_bound_percent_mean"]) == pytest.approx(
        (25, 20)
    )
    row = auto_row(paper_table, "comparison", pairs)
    assert (row["instances"], row["build_nothing"], row["slower_worse"], row["slower_tied"]) == (1, 1, 1, 0)
    row = auto_row(paper_table, "results", pairs[1:])
    assert (row["instances"], row["build_nothing"], row["seconds_mean"]) == (0, 1, None)
