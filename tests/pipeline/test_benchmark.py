"""The benchmark's jobs, and its tables as the real workflow builds them."""

import gzip

import polars as pl
import pytest
import yaml

import scnd
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.wiring import read_project
from tests.pipeline.planned import of_rule, plan


@pytest.fixture
def public(tmp_path):
    """Two sites and two customers. With a capacity of 5 both sites must open: 10 + 20 + 1 + 2."""
    folder = tmp_path / "public" / "orlib_cap"
    folder.mkdir(parents=True)
    (folder / "capz.txt").write_text("2 2\ncapacity 10\ncapacity 20\n5 1 9\n5 9 2\n")
    (folder / "optima.csv").write_text("instance,value,kind\ncapz_5,30,best_known\n")
    return folder.parent


def test_shipped_benchmark_gives_all_methods_the_same_limits_and_is_not_a_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = of_rule(plan({}, "benchmark", ours=True), "solve").values()
    assert len(runs) == 10 * 3
    assert {(job.threads, job.flag("--time-limit")) for job in runs} == {(2, "60.0")}
    assert not [job for job in plan({}, ours=True) if "benchmark" in job.output[0]]


def test_a_gzipped_file_serves_both_kinds_of_sourcing(public, monkeypatch):
    monkeypatch.chdir(public.parent)
    (folder := public / "avella_tbed1").mkdir()
    (folder / "i1.plc.gz").write_bytes(gzip.compress(b"1 2\n6\n5 6\n1 20\n1\n2\n"))
    (folder / "optima.csv").write_text(
        "instance,value,kind,sourcing\ni1,9,optimal,multi\ni1,9,optimal,single\n"
    )
    jobs = plan({"experiments": {}, "benchmark": {"public": {"folder": str(public)}}}, "benchmark")
    for name, is_single in (("i1", False), ("i1_single", True)):
        (job := of_rule(jobs, "network")["benchmark_avella_tbed1", name]).run()
        assert scnd.load(job.output[0])._arrays.single_source.any() == is_single


@pytest.mark.parametrize(("named", "licensed"), [(None, set()), (["gurobi"], {"exact_gurobi", "auto"})])
@pytest.mark.parametrize("is_shipped", [True, False])
def test_gurobi_runs_only_for_a_user_who_names_it(root, public, is_shipped, named, licensed):
    shipped = yaml.safe_load((root / "config/config.yaml").read_text())["benchmark"]
    benchmark = shipped if is_shipped else {"classes": {"expansion": ["P1"]}}
    benchmark |= {"public": {"folder": str(public)}} | ({"solvers": named} if named else {})
    experiments = read_project({"experiments": {}, "benchmark": benchmark}).benchmarks
    solvers = {
        (name, *key): each.run(*key).limits["solver"]
        for name, each in experiments.items()
        for key in each.runs
    }
    assert {key[2] for key, solver in solvers.items() if solver in ("auto", "gurobi")} == licensed
    assert solvers["benchmark_orlib_cap", "capz_5", "auto"] == ("auto" if named else "highs")


@pytest.mark.parametrize(
    ("benchmark", "complaint"),
    [
        ({"classes": {"expansoin": ["P1"]}}, "benchmark.classes: unknown model"),
        ({"classes": {"expansion": ["P99"]}}, "benchmark.classes.expansion: unknown class"),
        ({"public": {"foldr": "x"}}, "benchmark.public.foldr: unknown key"),
        ({"public": {"folder": "nowhere"}}, "nowhere holds no instance"),
        ({"public": {"folder": "public", "instances": ["capz_5"]}}, "no SET/INSTANCE"),
    ],
)
def test_mistakes_are_refused_before_any_job(root, public, monkeypatch, benchmark, complaint):
    monkeypatch.chdir(public.parent)
    with pytest.raises(ConfigError, match=complaint):
        read_project({"experiments": {}, "benchmark": benchmark})


@pytest.mark.slow
def test_real_run_keeps_a_refusal_and_measures_a_public_set(tmp_path, snakemake, public):
    others = {model: [] for model in ("supply_chain", "expansion", "production_distribution", "hub_routing")}
    benchmark = {
        "classes": others | {"location_inventory": ["set1"]},
        "solvers": ["highs", "scip"],
        "time_limit": 1,
        "threads": 1,
        "public": {"folder": str(public), "time_limit": 1},
    }
    built = snakemake(tmp_path, "benchmark", config={"benchmark": benchmark})
    assert built.returncode == 0, built.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/benchmark_{name}.parquet")

    assert table("methods")["method"].to_list() == ["exact_highs", "exact_scip", "auto"]
    sites = pl.read_parquet(tmp_path / "results/networks/benchmark_location_inventory/set1-1/sites.parquet")
    assert set(table("methods")["sites"]) == {sites.height}
    refused = table("runs").filter(status="refused").row(0, named=True)
    assert refused["solver"] == "highs"
    assert "conic" in refused["message"]
    assert table("summary")["class", "best_solver"].rows() == [("set1", "scip")]
    assert table("public")["reached", "worst_distance_percent"].rows() == [(0, 10)]
