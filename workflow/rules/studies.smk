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
