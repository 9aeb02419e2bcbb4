rule scenario:
    """Read a study's input as its baseline, or make a scenario's network from that."""
    input:
        files=lambda w: inputs.declared(scenario_files(w)),
        baseline=lambda w: [] if w.instance == "baseline" else BASELINE,
    output:
        directory("results/networks/{experiment}/{instance}"),
    log:
        "results/logs/scenario/{experiment}/{instance}.log",
    benchmark:
        "results/benchmarks/scenario/{experiment}/{instance}.tsv"
    wildcard_constraints:
        experiment=STUDY,
        instance="[^/]+",
    # A mistake in a scenario should show before the solves have taken their time.
    priority: 1
    group:
        on_cluster("scenarios")
    resources:
        **demands.of_reading(),
    params:
        source=scenario_source,
        config=lambda w: config_file(f"{w.experiment}-{w.instance}", experiment(w).scenario(w.instance)),
        content=lambda w: inputs.content(scenario_files(w)),
        code=lambda w: code("scenario", *model_modules(w)),
    shell:
        "{sys.executable:q} -m scnd.pipeline scenario {params.source:q} --config {params.config:q}"
        " --out {output:q} >{log:q} 2>&1"


rule study_solve:
    """Solve one scenario, to a gap that tells it from the baseline."""
    input:
        network="results/networks/{experiment}/{instance}",
        baseline=run_to_tell_from,
        method=method_files,
    output:
        directory("results/runs/{experiment}/{instance}/{method}"),
    log:
        "results/logs/solve/{experiment}/{instance}/{method}.log",
    benchmark:
        "results/benchmarks/solve/{experiment}/{instance}/{method}.tsv"
    wildcard_constraints:
        experiment=STUDY,
        instance="[^/]+",
        method="[^/]+",
    group:
        on_cluster(scenario_group)
    threads: lambda w: run_of(w).limits["threads"]
    resources:
        **demands.of_search(run_of),
    params:
        flags=lambda w: run_of(w).flags,
        code=lambda w: method_code("scnd.pipeline.steps.study_solve", run_of(w)),
    shell:
        "{sys.executable:q} -m scnd.pipeline study_solve --network {input.network:q} --against {input.baseline:q}"
        " --out {output:q} --threads {threads} {params.flags:q} >{log:q} 2>&1"


rule study_baseline:
    """Tighten the baseline's gap, if a scenario's difference lies within it. Its first run stays."""
    input:
        network=BASELINE,
        first=lambda w: runs_of(w.experiment)[0],
        scenarios=lambda w: runs_of(w.experiment)[1:],
    output:
        directory("results/studies/{experiment}/tightened"),
    log:
        "results/logs/study_baseline/{experiment}.log",
    benchmark:
        "results/benchmarks/study_baseline/{experiment}.tsv"
    threads: lambda w: baseline_run(w).limits["threads"]
    resources:
        **demands.of_search(baseline_run),
    params:
        flags=lambda w: baseline_run(w).flags,
        scenarios=lambda w: for_shell(["--against", *runs_of(w.experiment)[1:]]),
        code=lambda w: method_code("scnd.pipeline.steps.study_solve", baseline_run(w)),
    shell:
        "{sys.executable:q} -m scnd.pipeline study_solve --network {input.network:q} --first {input.first:q}"
        " {params.scenarios:q} --out {output:q} --threads {threads} {params.flags:q} >{log:q} 2>&1"


rule study_greenfield:
    """Place warehouses anywhere among the baseline's customers."""
    input:
        BASELINE,
    output:
        directory("results/studies/{experiment}/greenfield"),
    log:
        "results/logs/study_greenfield/{experiment}.log",
    benchmark:
        "results/benchmarks/study_greenfield/{experiment}.tsv"
    threads: lambda w: experiment(w).config.threads
    resources:
        **demands.timed(lambda w: experiment(w).greenfield["time_limit"], mem_mb=4000),
    params:
        flags=lambda w: flags(experiment(w).greenfield),
        code=lambda w: code_of_command(*model_modules(w), "scnd.results.siting", "scnd.report.greenfield"),
        assets=page_assets(),
    shell:
        "{sys.executable:q} -m scnd greenfield {input:q} --out {output:q} --threads {threads} {params.flags:q}"
        " >{log:q} 2>&1"


rule study_database:
    """Load one study's scenarios and runs into DuckDB."""
    input:
        networks=lambda w: networks_of(w.experiment),
        runs=lambda w: runs_of(w.experiment),
        tightened=tightened,
    output:
        "results/databases/{experiment}.duckdb",
    log:
        "results/logs/database/{experiment}.log",
    benchmark:
        "results/benchmarks/database/{experiment}.tsv"
    wildcard_constraints:
        experiment=STUDY,
    group:
        on_cluster("publish_{experiment}")
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        config=lambda w: config_file(w.experiment, experiment(w).description),
        code=code("study_database"),
    shell:
        "{sys.executable:q} -m scnd.pipeline study_database --experiment {wildcards.experiment}"
        " --tightened {input.tightened:q} --config {params.config:q} --out {output:q} >{log:q} 2>&1"


rule study_plan:
    """Write the report of one scenario's plan."""
    input:
        network="results/networks/{experiment}/{instance}",
        run=lambda w: paths.RUN.format(method=dict(experiment(w).runs)[w.instance], **w),
        tightened=tightened,
    output:
        directory("results/studies/{experiment}/plans/{instance}"),
    log:
        "results/logs/study_plan/{experiment}/{instance}.log",
    benchmark:
        "results/benchmarks/study_plan/{experiment}/{instance}.tsv"
    wildcard_constraints:
        instance="[^/]+",
    group:
        on_cluster("publish_{experiment}")
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        code=lambda w: page_code("study_plan", w),
    shell:
        "{sys.executable:q} -m scnd.pipeline study_plan --network {input.network:q} --run {input.run:q}"
        " --tightened {input.tightened:q} --out {output:q} >{log:q} 2>&1"


rule study_page:
    """Set a study's scenarios, comparisons and maps in one page."""
    input:
        plans=lambda w: expand(paths.PLAN_PAGE, experiment=w.experiment, instance=experiment(w).instances),
        tables=lambda w: tables_of(w.experiment),
        greenfield=lambda w: paths.GREENFIELD if experiment(w).config.greenfield else [],
    output:
        "results/studies/{experiment}/report.html",
    log:
        "results/logs/study_page/{experiment}.log",
    benchmark:
        "results/benchmarks/study_page/{experiment}.tsv"
    wildcard_constraints:
        experiment=STUDY,
    group:
        on_cluster("publish_{experiment}")
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        config=page_config,
        code=lambda w: page_code("study_page", w),
    shell:
        "{sys.executable:q} -m scnd.pipeline study_page --experiment {wildcards.experiment}"
        " --greenfield {input.greenfield:q} --config {params.config:q} >{log:q} 2>&1"
