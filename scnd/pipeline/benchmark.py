"""The benchmark as experiments: for each model, `auto` beside `exact` on each solver."""

from scnd.pipeline import paths
from scnd.pipeline.config import Benchmark, Experiment, Method

TABLES = ("benchmark_summary", "benchmark_instances", "benchmark_methods", "benchmark_runs")
PUBLIC_TABLES = ("benchmark_public", "benchmark_public_instances")


def rivals_of(benchmark: Benchmark) -> dict[str, Method]:
    limits = benchmark.model_dump(include={"time_limit", "gap", "threads"})
    return {f"exact_{name}": Method(method="exact", solver=name, **limits) for name in benchmark.solvers}


def experiments_of(benchmark: Benchmark) -> dict[str, Experiment]:
    auto = Method(time_limit=benchmark.time_limit, gap=benchmark.gap, threads=benchmark.threads)
    methods = rivals_of(benchmark) | {"auto": auto}
    return {
        paths.BENCHMARK.format(part=model): Experiment(
            model=model, classes=classes, replicates=benchmark.replicates, methods=methods
        )
        for model, classes in benchmark.classes.items()
        if classes
    }
