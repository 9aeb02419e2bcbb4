rule scenario:
    """Read a study's input, or make a scenario's network from it."""
    input:
        lambda w: JOBS.scenario[w.experiment, w.instance].inputs,
    output:
        directory(paths.NETWORK),
    log:
        "results/logs/scenario/{experiment}/{instance}.log",
    wildcard_constraints:
        experiment=paths.STUDY_PATTERN,
    # A mistake in a scenario should show before the solves have taken their time.
    priority: 1
    group:
        demands.on_cluster(workflow, "scenarios")
    resources:
        **demands.of_network(JOBS.scenario),
    params:
        arguments=lambda w: for_shell(JOBS.scenario[w.experiment, w.instance].arguments),
        code=lambda w: JOBS.scenario[w.experiment, w.instance].code,
    shell:
        STEP


rule study_database:
    """Load one study's scenarios and runs into DuckDB."""
    input:
        lambda w: JOBS.study_database[w.experiment].inputs,
    output:
        paths.DATABASE,
    log:
        "results/logs/database/{experiment}.log",
    wildcard_constraints:
        experiment=paths.STUDY_PATTERN,
    group:
        demands.on_cluster(workflow, demands.PUBLISHING_GROUP)
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        arguments=lambda w: for_shell(JOBS.study_database[w.experiment].arguments),
        code=lambda w: JOBS.study_database[w.experiment].code,
    shell:
        STEP


rule study_baseline:
    """Tighten the baseline's gap, if a scenario's difference lies within it."""
    input:
        lambda w: JOBS.study_baseline[w.experiment].inputs,
    output:
        directory(paths.TIGHTENED),
    log:
        "results/logs/study_baseline/{experiment}.log",
    threads: lambda w: JOBS.study_baseline[w.experiment].threads
    resources:
        **demands.of_tightening(JOBS),
    params:
        arguments=lambda w: for_shell(JOBS.study_baseline[w.experiment].arguments),
        code=lambda w: JOBS.study_baseline[w.experiment].code,
    shell:
        STEP


rule study_greenfield:
    """Place warehouses anywhere among the baseline's customers."""
    input:
        lambda w: JOBS.study_greenfield[w.experiment].inputs,
    output:
        directory(paths.GREENFIELD),
    log:
        "results/logs/study_greenfield/{experiment}.log",
    threads: lambda w: JOBS.study_greenfield[w.experiment].threads
    resources:
        **demands.of_greenfield(JOBS),
    params:
        arguments=lambda w: for_shell(JOBS.study_greenfield[w.experiment].arguments),
        code=lambda w: JOBS.study_greenfield[w.experiment].code,
    shell:
        STEP


rule study_plan:
    """Write the report of one scenario's plan."""
    input:
        lambda w: JOBS.study_plan[w.experiment, w.instance].inputs,
    output:
        directory(paths.PLAN_PAGE),
    log:
        "results/logs/study_plan/{experiment}/{instance}.log",
    group:
        demands.on_cluster(workflow, demands.PUBLISHING_GROUP)
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        arguments=lambda w: for_shell(JOBS.study_plan[w.experiment, w.instance].arguments),
        code=lambda w: JOBS.study_plan[w.experiment, w.instance].code,
    shell:
        STEP


rule study_page:
    """Set a study's scenarios, comparisons and maps in one page."""
    input:
        lambda w: JOBS.study_page[w.experiment].inputs,
    output:
        paths.STUDY_PAGE,
    log:
        "results/logs/study_page/{experiment}.log",
    group:
        demands.on_cluster(workflow, demands.PUBLISHING_GROUP)
    resources:
        **demands.fixed(mem_mb=4000),
    params:
        arguments=lambda w: for_shell(JOBS.study_page[w.experiment].arguments),
        code=lambda w: JOBS.study_page[w.experiment].code,
    shell:
        STEP
