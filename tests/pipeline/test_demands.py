"""What jobs ask of a cluster, and the threads that they then use."""

import os
import re
import subprocess
import sys
from types import SimpleNamespace

import duckdb
import pytest
from snakemake.cli import parse_args
from snakemake.scheduling.job_scheduler import JobRateLimiter

from scnd import api
from scnd.models import MODELS, get_model
from scnd.pipeline import demands
from scnd.pipeline.wiring import read_project

METHODS = {
    "exact": {"time_limit": 36000},
    "highs": {"method": "exact", "solver": "highs", "time_limit": 20},
    "gurobi": {"method": "exact", "solver": "gurobi", "time_limit": 20},
    "hga": {"time_limit": 20},
    "wide": {"method": "hga", "time_limit": 20, "threads": 2},
}
EXPERIMENT = {"model": "production_distribution", "classes": ["S1", "case"], "methods": METHODS}


OWN = read_project({"experiments": {"own": EXPERIMENT}}).experiments["own"]
DEMANDS = demands.of_search(lambda key: OWN.run(*key))


def run_of(method, instance="S1-1"):
    return instance, method


def test_memory_follows_the_instance_and_method_and_doubles_with_each_attempt(tmp_path):
    for name in ("S1", "case"):
        network = api.generate("production_distribution", class_name=name, seed=1)
        network.write(tmp_path / f"results/networks/own/{name}-1")

    def memory(key, **more):
        return DEMANDS["mem_mb"](
            key, SimpleNamespace(network=tmp_path / "results/networks/own" / key[0]), **more
        )

    large = memory(run_of("highs", "case-1"), threads=1, attempt=1)
    assert memory(run_of("highs"), threads=1, attempt=1) < 1500
    assert memory(run_of("hga", "case-1"), threads=1, attempt=1) < 2000
    assert 3000 < large < 6000  # it peaks near 2,400 MB
    assert memory(run_of("highs", "case-1"), threads=4, attempt=1) > large
    assert memory(run_of("highs", "case-1"), threads=1, attempt=3) == 4 * large


@pytest.mark.parametrize("model", MODELS)
def test_every_models_networks_can_be_sized(model, tmp_path):
    api.generate(model, class_name=get_model(model).classes[0], seed=1).write(tmp_path)
    assert demands.count_flows(tmp_path) > 100
    (tmp_path / "sites.parquet").write_text("damaged")
    assert demands.count_flows(tmp_path) == 0


def test_runtime_is_the_limit_and_a_margin():
    runtime = DEMANDS["runtime"]
    assert [runtime(run_of(method), attempt=1) for method in ("hga", "exact")] == [11, 640]
    assert runtime(run_of("exact"), attempt=2) == 650


def test_only_runs_that_may_use_gurobi_take_a_licence_and_only_short_ones_are_grouped():
    licences, group = DEMANDS["gurobi"], lambda key: demands.group_of_run(OWN.run(*key))
    assert {method: (licences(run_of(method)), group(run_of(method))) for method in METHODS} == {
        "exact": (1, None),
        "highs": (0, "short_runs"),
        "gurobi": (1, "short_licensed_runs"),
        "hga": (0, "short_runs"),
        "wide": (0, None),
    }


def test_the_slurm_profile_keeps_the_default_settings(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, asked = parse_args(["--snakefile", str(root / "Snakefile"), "--profile", str(root / "profiles/slurm")])
    assert (asked.executor, asked.scheduler, asked.rerun_incomplete) == ("slurm", "greedy", True)
    assert asked.retries > 0
    assert asked.resources["gurobi"].value > 0


@pytest.mark.slow
def test_the_rules_pass_demands_on_and_other_demands_rerun_nothing(snakemake, tmp_path):
    config = {"experiments": {"own": EXPERIMENT}}
    network, run = "results/networks/own/S1-1", "results/runs/own/S1-1/exact"
    assert snakemake(tmp_path, network, config=config).returncode == 0
    other = ["--profile", "profiles/slurm", "--set-resources", "generate:mem_mb=9999"]
    listed = snakemake(tmp_path, run, "-n", *other, config=config).stdout
    assert re.search(r"mem_mb=6100,.* runtime=640, gurobi=1", listed), listed
    assert "rule generate" not in listed


@pytest.mark.slow
def test_jobs_are_grouped_only_for_a_cluster(snakemake, tmp_path):
    groups = [
        re.findall(r"Group job (\w+)", snakemake(tmp_path, "example", "-n", *profile).stdout)
        for profile in ([], ["--profile", "profiles/slurm"])
    ]
    assert groups == [[], ["networks", "short_licensed_runs", "publish_example"]]
    own = {
        "model": "expansion",
        "instances": {"a": {"input": "tests/cases/expansion_small"}},
        "methods": {"exact": {}},
    }
    alone = snakemake(
        tmp_path, "own", "-n", "--profile", "profiles/slurm", config={"experiments": {"own": own}}
    )
    assert "rule network" in alone.stdout and "Group job networks" not in alone.stdout


@pytest.mark.slow
def test_lint_gives_only_the_advice_that_the_docs_reject(root, snakemake, tmp_path):
    advice = set(re.findall(r"^    \* (.*?)\.?:$", snakemake(tmp_path, "--lint").stdout, re.MULTILINE))
    rejected = (root / "docs/code/testing.md").read_text().partition("## Lint")[2]
    assert advice == set(re.findall(r"^\| `(.*?)` \|", rejected, re.MULTILINE))


# Loaded by a job and by its worker. It asks the libraries themselves, at the moment they are put to work.
SPY = """
import atexit, os, sys
import duckdb, gurobipy, highspy

def tell(name, count):
    with open(os.environ["SEEN"], "a") as seen:
        print(name, count, file=seen)

@atexit.register
def tell_of_polars():
    if "polars" in sys.modules:
        tell("polars", sys.modules["polars"].thread_pool_size())

def connect(*arguments, real=duckdb.connect, **options):
    connection = real(*arguments, **options)
    tell("duckdb", connection.sql("SELECT current_setting('threads')").fetchall()[0][0])
    return connection

class Highs(highspy.Highs):
    def run(self):
        tell("highs", self.getOptionValue("threads")[1])
        return super().run()

class Model(gurobipy.Model):
    def optimize(self, *arguments):
        self.update()
        if self.NumIntVars:  # the licence probe has none, and nothing to solve
            tell("gurobi", self.Params.Threads)
        return super().optimize(*arguments)

duckdb.connect, highspy.Highs, gurobipy.Model = connect, Highs, Model
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "library"), [("solve", "highs"), ("solve", "gurobi"), ("combine", "duckdb"), ("table", "duckdb")]
)
def test_a_job_uses_exactly_the_threads_it_is_granted(step, library, tmp_path, root):
    granted = 5 if os.cpu_count() == 3 else 3  # no library's default
    (tmp_path / "sitecustomize.py").write_text(SPY)
    (tmp_path / "query.sql").write_text("-- One.\nSELECT 1 AS one")
    duckdb.connect(tmp_path / "empty.duckdb").close()
    api.generate("production_distribution", class_name="S1", seed=1).write(tmp_path / "network")
    (tmp_path / "none.json").write_text('{"databases": []}')
    words = {
        "solve": f"scnd solve network --batch --method exact --solver {library} --gap 0.5",
        "combine": "scnd.pipeline combine --config none.json",
        "table": "scnd.pipeline table --database empty.duckdb --query query.sql",
    }[step].split()
    inherited = {"POLARS_MAX_THREADS": "7", "OMP_NUM_THREADS": "7"}
    subprocess.run(
        [sys.executable, "-m", *words, "--out", "out", "--threads", str(granted)],
        cwd=tmp_path,
        env=os.environ
        | inherited
        | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, root))), "SEEN": str(tmp_path / "seen")},
        check=True,
    )
    seen = set((tmp_path / "seen").read_text().splitlines())
    assert seen | {f"polars {granted}"} == {f"{library} {granted}", f"polars {granted}"}
    assert step != "solve" or f"polars {granted}" in seen


@pytest.mark.parametrize(("flags", "is_kept"), [([], False), (["--max-jobs-per-timespan", "50/1m"], True)])
def test_only_a_users_own_limit_on_the_rate_of_jobs_stays(flags, is_kept):
    limiter = JobRateLimiter(parse_args(flags)[1].max_jobs_per_timespan)
    workflow = SimpleNamespace(scheduler=SimpleNamespace(job_rate_limiter=limiter))
    demands.drop_idle_rate_limit(workflow)
    assert (workflow.scheduler.job_rate_limiter is limiter) == is_kept
