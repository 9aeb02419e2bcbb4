"""What each job asks of a cluster, and which jobs are submitted together. See docs/papers/clusters.md.

Snakemake reruns nothing when these change, since none of them is a job's `params`.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scnd.models import get_model
from scnd.pipeline.wiring.runs import Run

# Python and the libraries, and the two Snakemake processes that a cluster job starts around them.
_BASE_MB = 1000
_TREE_MB_PER_HOUR = 500
# A node whose CPU is unlike the one that warmed the cache compiles again, outside the time limit.
_MARGIN_MINUTES = 10
_SHORT_SECONDS = 120

Wildcards = Any
Group = Callable[[Wildcards], str | None]
Resources = dict[str, Callable[..., int]]


def fixed(mem_mb: int = 2000, minutes: int = 10) -> Resources:
    """For a step whose needs hardly vary."""
    return {
        "mem_mb": lambda wildcards, attempt: _grown(mem_mb, attempt),
        "runtime": lambda wildcards, attempt: minutes * attempt,
    }


def of_reading() -> Resources:
    """For a step that reads a network. A workbook unpacks to many times its size."""

    def mem_mb(wildcards: Wildcards, input: list[str], attempt: int) -> int:
        return _grown(2000 + 100 * sum(_bytes(Path(str(each))) for each in input) / 1e6, attempt)

    return fixed() | {"mem_mb": mem_mb}


def timed(seconds_of: Callable[[Wildcards], float], mem_mb: int = 2000) -> Resources:
    """For a step with a time limit."""

    def runtime(wildcards: Wildcards, attempt: int) -> int:
        return math.ceil(1.05 * seconds_of(wildcards) / 60) + _MARGIN_MINUTES * attempt

    return fixed(mem_mb) | {"runtime": runtime}


def of_search(run_of: Callable[[Wildcards], Run]) -> Resources:
    def seconds(wildcards: Wildcards) -> float:
        limits = run_of(wildcards).limits
        return float(limits["time_limit"] * max(limits.get("alternatives", 1), 1))

    def mem_mb(wildcards: Wildcards, input: Any, threads: int, attempt: int) -> int:
        run = run_of(wildcards)
        rate = get_model(run.model).describe(run.method).mb_per_thousand_flows
        program = rate * count_flows(Path(str(input.network))) / 1000
        tree = _TREE_MB_PER_HOUR * run.limits["time_limit"] / 3600
        return _grown(_BASE_MB + (program + tree) * (1 + threads) / 2, attempt)

    return timed(seconds) | {"mem_mb": mem_mb, "gurobi": lambda w: int(_may_use_gurobi(run_of(w)))}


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


def group_of_run(run: Run) -> str | None:
    """Short runs share a submission. Those that need no licence do not wait for one."""
    if run.limits["threads"] > 1 or run.limits["time_limit"] > _SHORT_SECONDS:
        return None
    return "short_licensed_runs" if _may_use_gurobi(run) else "short_runs"


def _may_use_gurobi(run: Run) -> bool:
    return get_model(run.model).describe(run.method).uses_solver and run.limits["solver"] in (
        "auto",
        "gurobi",
    )


def _grown(mem_mb: float, attempt: int) -> int:
    return 100 * math.ceil(mem_mb / 100) * 2 ** (attempt - 1)


def _bytes(path: Path) -> int:
    if path.is_dir():
        return sum(map(_bytes, path.iterdir()))
    return path.stat().st_size if path.is_file() else 0
