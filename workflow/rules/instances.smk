rule network:
    """Read or generate one instance, and store it as Parquet."""
    input:
        lambda w: JOBS.network[w.experiment, w.instance].inputs,
    output:
        directory(paths.NETWORK),
    log:
        "results/logs/network/{experiment}/{instance}.log",
    wildcard_constraints:
        experiment=paths.EXPERIMENT_PATTERN,
    group:
        demands.on_cluster(workflow, "networks")
    resources:
        **demands.of_network(JOBS.network),
    params:
        arguments=lambda w: for_shell(JOBS.network[w.experiment, w.instance].arguments),
        code=lambda w: JOBS.network[w.experiment, w.instance].code,
    shell:
        STEP
