rule benchmark_database:
    """Load the benchmark's runs and traces, of all models, into DuckDB."""
    input:
        JOBS.benchmark_database.inputs,
    output:
        paths.BENCHMARK_DATABASE,
    log:
        "results/logs/database/benchmark.log",
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        arguments=lambda w: for_shell(JOBS.benchmark_database.arguments),
        code=JOBS.benchmark_database.code,
    shell:
        STEP
