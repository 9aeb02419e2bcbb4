"""The tables that every experiment gets, on made-up runs, against SciPy called by hand."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy import stats

from scnd.errors import ScndError
from scnd.pipeline import paths
from scnd.pipeline.figures import convergence
from scnd.pipeline.sources import Sources
from scnd.pipeline.steps import database, table
from tests.support import ROOT


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def store(classes, goal="cost", options=None, same_sites=False, **factors):
    """`classes` gives each label's objective on each instance. The runs are as release 0.1.0 wrote them."""
    groups = []
    for name, labels in classes.items():
        for label, objectives in labels.items():
            for seed, objective in enumerate(objectives, 1):
                folder = Path(paths.RUN.format(experiment="e", instance=f"{name}-{seed}", method=label))
                folder.mkdir(parents=True)
                summary = {"model": "hub_routing", "method": "auto", "goal": goal, "objective": objective}
                summary |= {
                    "gap": objective and seed / 100,
                    "seconds": seed**2,
                    "provenance": {"options": options or {}},
                }
                (folder / "summary.json").write_text(json.dumps(summary))
                network = Path(paths.NETWORK.format(experiment="e", instance=f"{name}-{seed}"))
                network.mkdir(parents=True, exist_ok=True)
                pl.DataFrame({"site": ["H1" if same_sites else name]}).write_parquet(
                    network / "sites.parquet"
                )
        groups.append({"name": name, "seeds": [*range(1, seed + 1)], "tags": {}, "methods": list(labels)})
    pl.DataFrame({"seconds": [4.0]}).write_parquet(folder / "trace.parquet")
    labels = dict.fromkeys(("a-seed_1", "a-seed_2"), ("a", "a"))
    database.run(
        experiment="e",
        groups=groups,
        network_tables=["sites"],
        printed={},
        out="e.duckdb",
        threads=1,
        factors={"labels": labels} | factors,
    )


def answer(name=None, sql=None):
    query = ROOT / f"workflow/sql/{name}.sql" if name else Path("own.sql")
    if sql:
        query.write_text(sql)
    table.run(database="e.duckdb", query=query, out="out", threads=1, macros=Sources(ROOT).macros(query))
    return pl.read_parquet("out.parquet")


def interval(values):
    low, high = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    return pytest.approx((np.mean(values), (high - low) / 2))


def test_intervals_are_over_instances_and_not_over_a_methods_seeds():
    first, second, other = np.array([10.0, 24, 31, 47]), np.array([14.0, 20, 39, 41]), [11.0, 19, None, 50]
    store({"A": {"a-seed_1": first.tolist(), "a-seed_2": second.tolist(), "b": other}, "B": {"b": [5.0]}})
    a, b, alone = answer("experiment_summary").rows(named=True)
    assert [(row["label"], row["instances"], row["runs"], row["plans"]) for row in (a, b)] == [
        ("a", 4, 8, 8),
        ("b", 4, 4, 3),
    ]
    means, best = (first + second) / 2, np.array([10, 19, 31, 41])
    for row, column, values in [
        (a, "objective", means),
        (a, "distance_percent", 100 * (means / best - 1)),
        (b, "objective", [11, 19, 50]),
        (b, "gap_percent", [1, 2, 4]),
        (b, "search_seconds", [1, 4, 9, 16]),
    ]:
        assert (row[f"{column}_mean"], row[f"{column}_ci95"]) == interval(values)
    assert (alone["objective_mean"], alone["objective_ci95"]) == (5, None)


@pytest.mark.parametrize("goal", ["cost", "profit"])
def test_pairs_count_and_test_as_scipy_does(goal):
    a, b = np.random.default_rng(3).uniform(90, [[110], [125]], (2, 12))
    store(
        {"A": {"a": a[:8].tolist(), "b": b[:8].tolist()}, "B": {"a": a[8:].tolist(), "b": b[8:].tolist()}},
        goal,
    )
    advantage = 100 * (b - a) / np.maximum(a, b) * (1 if goal == "cost" else -1)
    rows = answer("experiment_pairs").rows(named=True)
    assert [row["class"] for row in rows] == ["all classes", "A", "B"]
    for row, values in zip(rows, (advantage, advantage[:8], advantage[8:]), strict=True):
        assert (row["wins"], row["ties"], row["losses"]) == (sum(values > 0), 0, sum(values < 0))
        assert row["advantage_percent_mean"] == pytest.approx(values.mean())
        assert row["p_value"] == pytest.approx(stats.wilcoxon(values).pvalue)


def test_a_missing_plan_is_the_largest_loss_and_two_are_no_tie():
    first, second = [90.0, 80, 70, 0, 100, None, None, 1], [90.0, 80, 70, 0, 100, None, None, None]
    store({"A": {"a-seed_1": first, "a-seed_2": second, "b": [100.0, 100, 100, 0, 100.00001, 5, None, 9]}})
    (row,) = answer("experiment_pairs").rows(named=True)
    counts = [row[name] for name in ("wins", "ties", "losses", "neither_has_plan", "both_have_plans")]
    assert counts == [3, 2, 2, 1, 6]
    assert row["p_value"] == pytest.approx(stats.wilcoxon([10, 20, 30, -1e9, -1e9]).pvalue)


def test_the_points_of_a_sweep_are_not_pooled():
    networks = {f"A-top_{top}": {"base": "A", "parameter": {"top": top}} for top in (1, 2)}
    store(
        {name: {"a": [1.0], "b": [1.0]} for name in networks}, networks=networks, swept={"parameter": ["top"]}
    )
    pairs = answer("experiment_pairs").select("class", "top", "ties", "p_value")
    assert pairs.rows() == [("A", 1, 1, None), ("A", 2, 1, None)]


def test_values_are_typed_columns_that_displace_no_other():
    network = {
        "base": "A",
        "parameter": {"max_delay": 2.0, "hubs": 3, "flat": True},
        "setting": {"max_delay": 9.5},
    }
    store({"A": {"a": [1.0]}}, options={"Seed": 4, 'a"b': [1]}, networks={"A": network})
    runs = answer("runs")
    own = runs.select(runs.columns[runs.columns.index("method_seed") + 1 :])
    assert own.rows(named=True) == [
        {"flat": True, "hubs": 3, "max_delay": 2, "setting_max_delay": 9.5, "option_Seed": 4, 'a"b': "[1]"}
    ]
    assert own.dtypes == [pl.Boolean, pl.Int64, pl.Float64, pl.Float64, pl.Int64, pl.String]
    # A query from before there were such columns.
    assert answer(sql="SELECT hubs FROM runs, (SELECT 7 AS hubs)").item() == 7
    with pytest.raises(ScndError, match="hubz"):
        answer(sql="SELECT hubs, hubz FROM runs")


def test_an_older_trace_falls_back_on_its_seconds():
    store({"A": {"a": [1.0]}})
    assert answer(sql="SELECT search_seconds FROM plan.trace").item() == 4


def test_a_convergence_curve_starts_when_most_runs_have_a_plan():
    runs = pl.DataFrame(
        {"run": list("xyzn"), "instance": list("iiij"), "objective": [100.0, 110, None, None]}
    )
    runs = runs.with_row_index("position").with_columns(goal=pl.lit("cost"), label=pl.lit("a"))
    steps = [
        ("x", 1.0, 150.0, None),
        ("x", 3.0, 100.0, 90.0),
        ("y", 2.0, 110.0, 88.0),
        ("z", 5.0, None, 1.0),
        ("n", 1.0, None, None),
    ]
    trace = pl.DataFrame(steps, ["run", "search_seconds", "objective", "bound"], orient="row")
    rows, moments = convergence.progress(runs, runs, trace), np.array([1.0, 2, 3])
    assert convergence.medians(rows, "distance", moments).tolist() == [np.inf, 50, 10]
    assert convergence.medians(rows, "gap", moments).tolist() == [np.inf, np.inf, 20]


@pytest.mark.parametrize(("same_sites", "advantages"), [(False, [1, 2, 3, 4, 5, 6]), (True, [2.5, 3.5, 4.5])])
def test_classes_that_share_a_layout_enter_the_test_once(same_sites, advantages):
    classes = {"top4": {"a": [99, 98, 97], "b": [100] * 3}, "top6": {"a": [96, 95, 94], "b": [100] * 3}}
    store(classes, same_sites=same_sites)
    pooled = answer("experiment_pairs").row(0, named=True)
    assert (pooled["class"], pooled["wins"], pooled["layouts"]) == ("all classes", 6, len(advantages))
    assert pooled["p_value"] == pytest.approx(stats.wilcoxon(advantages).pvalue)
