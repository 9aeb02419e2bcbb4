rule database:
    """Load one experiment's runs, networks and printed figures into DuckDB."""
    input:
        lambda w: JOBS.database[w.experiment].inputs,
    output:
        paths.DATABASE,
    log:
        "results/logs/database/{experiment}.log",
    wildcard_constraints:
        experiment=paths.EXPERIMENT_PATTERN,
    group:
        demands.on_cluster(workflow, demands.PUBLISHING_GROUP)
    resources:
        **demands.fixed(mem_mb=8000, minutes=30),
    params:
        arguments=lambda w: for_shell(JOBS.database[w.experiment].arguments),
        code=lambda w: JOBS.database[w.experiment].code,
    shell:
        STEP


rule combine:
    """Stack the experiments' databases into one."""
    input:
        JOBS.combine.inputs,
    output:
        paths.RESULTS_DATABASE,
    log:
        "results/logs/combine.log",
    resources:
        **demands.fixed(mem_mb=8000, minutes=30),
    params:
        arguments=lambda w: for_shell(JOBS.combine.arguments),
        code=JOBS.combine.code,
    shell:
        STEP


rule table:
    """Run one query, and write its answer in every format."""
    input:
        lambda w: JOBS.table[w.table].inputs,
    output:
        report(
            f"{paths.TABLE}.csv",
            caption="../report/caption.rst",
            category=lambda w: JOBS.table[w.table].category,
            subcategory="Tables",
            labels={"table": "{table}"},
        ),
        multiext(paths.TABLE, ".parquet", ".md", ".tex"),
    log:
        "results/logs/table/{table}.log",
    group:
        demands.on_cluster(workflow, demands.publishing_group(JOBS, "table"))
    resources:
        **demands.fixed(),
    params:
        arguments=lambda w: for_shell(JOBS.table[w.table].arguments),
        code=lambda w: JOBS.table[w.table].code,
        caption=lambda w: JOBS.table[w.table].caption,
    shell:
        STEP
