"""What each job asks of a cluster, and which jobs are submitted together. See docs/clusters.md.

Snakemake reruns nothing when these change, since none of them is a job's `params`.
"""

import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from scnd.models import get_model
from scnd.pipeline.jobs.job import Job, Jobs
from scnd.pipeline.studies.scenarios import BASELINE

# Python and the libraries, and the two Snakemake processes that a cluster job starts around them.
_BASE_MB = 1000
_TREE_MB_PER_HOUR = 500
# A node whose CPU is unlike the one that warmed the cache compiles again, outside the time limit.
_MARGIN_MINUTES = 10
_SHORT_SECONDS = 120
PUBLISHING_GROUP = "publish_{experiment}"

Wildcards = Any
Group = Callable[[Wildcards], str | None]
Resources = dict[str, Callable[..., int]]


def fixed(mem_mb: int = 2000, minutes: int = 10) -> Resources:
    """For a step whose needs hardly vary."""
    return {
        "mem_mb": lambda wildcards, attempt: _grown(mem_mb, attempt),
        "runtime": lambda wildcards, attempt: minutes * attempt,
    }


def of_network(jobs: Mapping[tuple[str, str], Job]) -> Resources:
    """For a step that reads or makes one network. A workbook unpacks to many times its size."""

    def mem_mb(wildcards: Wildcards, attempt: int) -> int:
        inputs = map(Path, jobs[wildcards.experiment, wildcards.instance].inputs)
        return _grown(2000 + 100 * sum(map(_bytes, inputs)) / 1e6, attempt)

    return fixed() | {"mem_mb": mem_mb}


def of_solve(jobs: Jobs) -> Resources:
    return _of_search(lambda wildcards: _solve(jobs, wildcards))


def of_tightening(jobs: Jobs) -> Resources:
    return _of_search(lambda wildcards: jobs.study_baseline[wildcards.experiment])


def of_greenfield(jobs: Jobs) -> Resources:
    def runtime(wildcards: Wildcards, attempt: int) -> int:
        return _minutes(jobs.study_greenfield[wildcards.experiment], attempt)

    return fixed(mem_mb=4000) | {"runtime": runtime}


def _of_search(job_for: Callable[[Wildcards], Job]) -> Resources:
    def mem_mb(wildcards: Wildcards, threads: int, attempt: int) -> int:
        job = job_for(wildcards)
        arguments = json.loads(job.arguments)
        rate = get_model(job.model).describe(arguments["method"]).mb_per_thousand_flows
        program = rate * count_flows(Path(arguments["network"])) / 1000
        tree = _TREE_MB_PER_HOUR * arguments["time_limit"] / 3600
        return _grown(_BASE_MB + (program + tree) * (1 + threads) / 2, attempt)

    def runtime(wildcards: Wildcards, attempt: int) -> int:
        return _minutes(job_for(wildcards), attempt)

    def gurobi(wildcards: Wildcards) -> int:
        return int(_may_use_gurobi(job_for(wildcards)))

    return {"mem_mb": mem_mb, "runtime": runtime, "gurobi": gurobi}


def count_flows(network: Path) -> int:
    """About how many flow variables a stored network's program has; 0 until the network is made."""
    if not (network / "sites.parquet").is_file():
        return 0
    from pyarrow import ArrowInvalid, parquet  # slow to import, and most dry runs never get here

    try:
        with parquet.ParquetFile(network / "sites.parquet") as sites:
            roles = sites.read(["role"], use_threads=False)["role"].to_pylist()
        facilities = sum(role not in ("customer", "terminal") for role in roles)
        if "hub" in roles:  # a shipment may take any lane between hubs
            return parquet.read_metadata(network / "shipments.parquet").num_rows * facilities**2
        return parquet.read_metadata(network / "demand.parquet").num_rows * facilities
    except (OSError, ArrowInvalid):
        return 0  # the job itself says what is wrong with the network


def on_cluster(workflow: Any, group: str | Group) -> Group:
    """The group, if the profile sizes any. Snakemake would also form them in a local dry run, slowly."""

    def chosen(wildcards: Wildcards) -> str | None:
        # Asked late: the profile's groups are unknown while the Snakefile is read.
        if workflow.is_main_process and not getattr(workflow.group_settings, "group_components", None):
            return None
        return group(wildcards) if callable(group) else group.format_map(dict(wildcards.items()))

    return chosen


def drop_idle_rate_limit(workflow: Any) -> None:
    """Snakemake's limit on jobs a second leaves a timer ticking for each job that has ended.

    Some thousand of them fill a core. Its default of 100 never binds here; a user's stricter limit stays.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if limiter is not None and limiter.max_jobs >= 100 * limiter.timespan:
        workflow.scheduler.job_rate_limiter = None


def solve_group(jobs: Jobs) -> Group:
    """Short runs share a submission. Those that need no licence do not wait for one."""

    def group(wildcards: Wildcards) -> str | None:
        job = _solve(jobs, wildcards)
        if job.threads > 1 or json.loads(job.arguments)["time_limit"] > _SHORT_SECONDS:
            return None
        # Snakemake would put a baseline and all the scenarios that wait for it in one submission.
        if wildcards.instance == BASELINE and wildcards.experiment in jobs.study_database:
            return None
        return "short_licensed_runs" if _may_use_gurobi(job) else "short_runs"

    return group


def publishing_group(jobs: Jobs, rule: str) -> Group:
    """A table or figure goes with its experiment's database. A profile spans experiments, so goes alone."""

    def group(wildcards: Wildcards) -> str | None:
        experiment = getattr(jobs, rule)[getattr(wildcards, rule)].category
        return PUBLISHING_GROUP.format(experiment=experiment) if experiment in jobs.targets else None

    return group


def _solve(jobs: Jobs, wildcards: Wildcards) -> Job:
    return jobs.solve[wildcards.experiment, wildcards.instance, wildcards.method]


def _minutes(job: Job, attempt: int) -> int:
    return math.ceil(1.05 * json.loads(job.arguments)["time_limit"] / 60) + _MARGIN_MINUTES * attempt


def _may_use_gurobi(job: Job) -> bool:
    arguments = json.loads(job.arguments)
    chooses = get_model(job.model).describe(arguments["method"]).uses_solver
    return chooses and arguments["solver"] in ("auto", "gurobi")


def _grown(mem_mb: float, attempt: int) -> int:
    return 100 * math.ceil(mem_mb / 100) * 2 ** (attempt - 1)


def _bytes(path: Path) -> int:
    if path.is_dir():
        return sum(map(_bytes, path.iterdir()))
    return path.stat().st_size if path.is_file() else 0
