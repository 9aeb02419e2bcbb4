"""A study folder through the real Snakemake: sweeps, statistics, and a method and figure of its own."""

import json
import re

import duckdb
import polars as pl
import pytest
import yaml
from jsonschema import validate
from scipy import stats

import scnd
from tests.support import ROOT

FIGURE = '''"""Costs, <b>my</b> way."""

def draw(figure, summary, costs):
    figure.text(0.5, 0.5, f"{summary.height} groups, {costs['run'].n_unique()} runs")
'''
METHOD = """
import scnd

def run(network, search):
    search.offer(scnd.solve(network, "exact", solver="highs", gap=search.options["slack"], threads=1).tables)
"""


def planned(output):
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE)}


# One test, since pytest's workers would each rebuild a shared fixture.
@pytest.mark.slow
def test_a_sensitivity_analysis(tmp_path, snakemake, subtests):
    (tmp_path / "workflow/figures").mkdir(parents=True)
    (tmp_path / "workflow/figures/costs.py").write_text(FIGURE)
    (tmp_path / "mine.py").write_text(METHOD)
    trial = {
        "model": "production_distribution",
        "classes": ["S1"],
        "replicates": 2,
        "parameters": {"customers": 3, "periods": 1, "setup_factor": {"sweep": [0.5]}},
        "settings": {"min_warehouses": {"sweep": [3]}},
        "methods": {
            "exact": {"solver": "highs", "gap": 0},
            "mine": {"method": "mine.py", "seed": [5], "options": {"slack": {"sweep": [0.5]}}},
        },
        "figures": {"costs": ["trial_summary", "plan.costs"]},
    }
    shipped = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    config = {key: dict.fromkeys(shipped[key], False) for key in ("experiments", "studies")}
    config["experiments"]["trial"] = trial
    validate(config, json.loads((ROOT / "workflow/schemas/config.schema.json").read_text()))
    built = snakemake(tmp_path, config=config)
    assert built.returncode == 0, built.stdout
    runs, summary, pairs = (
        pl.read_parquet(tmp_path / f"results/tables/trial_{name}.parquet")
        for name in ("runs", "summary", "pairs")
    )

    with subtests.test("the swept values reach the network and the method"):
        network = scnd.load(tmp_path / "results/networks/trial/S1-setup_factor_0.5-min_warehouses_3-2")
        expected = scnd.generate("production_distribution", "S1", 2, customers=3, periods=1, setup_factor=0.5)
        assert network.tables["setups"].equals(expected.tables["setups"])
        assert ("min_warehouses", "3") in network.tables["settings"].rows()
        columns = "class, base_label, method_seed, customers, setup_factor, min_warehouses, slack"
        with duckdb.connect(tmp_path / "results/results.duckdb", read_only=True) as connection:
            stored = connection.sql(f"SELECT {columns} FROM runs ORDER BY position").pl()
        assert stored.rows() == 2 * [("S1", "exact", 0, 3, 0.5, 3, None), ("S1", "mine", 5, 3, 0.5, 3, 0.5)]
        assert runs.select(stored.columns).equals(stored)

    with subtests.test("the statistics rest on the runs, and on the search's time"):
        exact, row = runs.filter(label="exact"), summary.row(0, named=True)
        assert summary.select("class", "setup_factor", "label").rows() == [
            ("S1", 0.5, "exact"),
            ("S1", 0.5, "mine-slack_0.5"),
        ]
        low, high = stats.ttest_1samp(exact["objective"], 0).confidence_interval()
        assert row["objective_ci95"] == pytest.approx((high - low) / 2)
        assert row["search_seconds_mean"] == pytest.approx(exact["search_seconds"].mean())
        assert (runs["search_seconds"] < runs["seconds"]).all()
        assert runs["cpu_seconds"].null_count() == 0
        assert pairs.select(pl.col("wins") + pl.col("ties"), "losses").rows() == [(2, 0)]

    with subtests.test("the report shows them, and the figures"):
        page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
        for part in ("table-trial_summary", "table-trial_pairs", "Costs, &lt;b&gt;my&lt;/b&gt; way."):
            assert part in page
        texts = {
            "costs": "2 groups, 4 runs",
            "trial_convergence": "exact (n = 2)",
            "trial_sweeps": "setup_factor",
        }
        for name, text in texts.items():
            assert f'id="figure-{name}"' in page
            assert text in (tmp_path / f"results/figures/{name}.svg").read_text(encoding="utf-8")

    with subtests.test("an edit of the figure reruns it alone"):
        (tmp_path / "workflow/figures/costs.py").write_text(FIGURE.replace("0.5", "0.4"))
        assert planned(snakemake(tmp_path, "report", "-n", config=config).stdout) == {
            "figure": 1,
            "report": 1,
            "total": 2,
        }

    with subtests.test("a longer sweep keeps the finished runs"):
        trial["parameters"]["setup_factor"]["sweep"].insert(0, 2)
        trial["methods"]["mine"]["seed"].append(6)
        jobs = planned(snakemake(tmp_path, "-n", config=config).stdout)
        assert (jobs["generate"], jobs["solve"]) == (2, 4 * 3 - 4)

    with subtests.test("a misspelt parameter fails before any job"):
        trial["parameters"]["setup_facter"] = 1
        refused = snakemake(tmp_path, config=config)
        assert (refused.returncode, planned(refused.stdout)) == (2, {})
        assert "did you mean 'setup_factor'" in refused.stdout
