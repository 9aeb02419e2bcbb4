rule warm_up:
    """Compile a method's kernels once, so that no run spends its time limit on that."""
    output:
        touch(paths.WARMED),
    log:
        "results/logs/warm_up/{model}/{method}.log",
    resources:
        **demands.fixed(minutes=20),
    params:
        arguments=lambda w: for_shell(JOBS.warm_up[w.model, w.method].arguments),
        code=lambda w: JOBS.warm_up[w.model, w.method].code,
    shell:
        STEP


rule solve:
    """Run one method on one instance."""
    input:
        lambda w: JOBS.solve[w.experiment, w.instance, w.method].inputs,
    output:
        directory(paths.RUN),
    log:
        "results/logs/solve/{experiment}/{instance}/{method}.log",
    group:
        demands.on_cluster(workflow, demands.solve_group(JOBS))
    threads: lambda w: JOBS.solve[w.experiment, w.instance, w.method].threads
    resources:
        **demands.of_solve(JOBS),
    params:
        arguments=lambda w: for_shell(JOBS.solve[w.experiment, w.instance, w.method].arguments),
        code=lambda w: JOBS.solve[w.experiment, w.instance, w.method].code,
    shell:
        STEP
