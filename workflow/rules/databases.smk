rule database:
    """Load one experiment's runs, networks and printed figures into DuckDB."""
    input:
        networks=lambda w: networks_of(w.experiment),
        runs=lambda w: runs_of(w.experiment),
        printed=lambda w: inputs.declared(sources.printed(w.experiment).values()),
    output:
        "results/databases/{experiment}.duckdb",
    log:
        "results/logs/database/{experiment}.log",
    benchmark:
        "results/benchmarks/database/{experiment}.tsv"
    wildcard_constraints:
        experiment=EXPERIMENT,
    group:
        on_cluster("publish_{experiment}")
    resources:
        **demands.fixed(mem_mb=8000, minutes=30),
    params:
        config=database_config,
        content=lambda w: inputs.content(sources.printed(w.experiment).values()),
        code=code("database"),
    shell:
        "{sys.executable:q} -m scnd.pipeline database --experiment {wildcards.experiment} --config {params.config:q}"
        " --out {output:q} --threads {threads} >{log:q} 2>&1"


rule benchmark_database:
    """Load the benchmark's runs and traces, of all models, into DuckDB."""
    input:
        networks=lambda w: [folder for name in project.benchmarks for folder in networks_of(name)],
        runs=lambda w: [folder for name in project.benchmarks for folder in runs_of(name)],
        views=lambda w: inputs.declared([sources.query("benchmark_views")]),
    output:
        "results/benchmark.duckdb",
    log:
        "results/logs/database/benchmark.log",
    benchmark:
        "results/benchmarks/database/benchmark.tsv"
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        config=benchmark_config,
        content=lambda w: inputs.content([sources.query("benchmark_views")]),
        code=code("benchmark_database"),
    shell:
        "{sys.executable:q} -m scnd.pipeline benchmark_database --views {input.views:q} --config {params.config:q}"
        " --out {output:q} --threads {threads} >{log:q} 2>&1"


rule take_in:
    """Bring results.duckdb up to date with one experiment, whose target must not wait for the others."""
    input:
        database="results/databases/{experiment}.duckdb",
        tables=lambda w: tables_of(w.experiment),
    output:
        touch("results/combined/{experiment}"),
    log:
        "results/logs/take_in/{experiment}.log",
    group:
        on_cluster("publish_{experiment}")
    resources:
        **demands.fixed(mem_mb=4000, minutes=30),
    params:
        # Snakemake reruns nothing for a parameter that takes `input`, and other experiments must not rerun this.
        config=lambda w, input: config_file("contents", project.contents),
        code=code("combine"),
    shell:
        "{sys.executable:q} -m scnd.pipeline combine --config {params.config:q} --out results/results.duckdb"
        " --threads {threads} >{log:q} 2>&1"


rule combine:
    """Stack the experiments' databases into one, with their tables and macros."""
    input:
        lambda w: expand("results/combined/{experiment}", experiment=project.sound_defaults),
    output:
        "results/results.duckdb",
    log:
        "results/logs/combine.log",
    benchmark:
        "results/benchmarks/combine.tsv"
    resources:
        **demands.fixed(mem_mb=8000, minutes=30),
    params:
        config=lambda w: config_file("contents", project.contents),
        code=code("combine"),
    shell:
        "{sys.executable:q} -m scnd.pipeline combine --config {params.config:q} --out {output:q}"
        " --threads {threads} >{log:q} 2>&1"
