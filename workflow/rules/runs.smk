rule warm_up:
    """Compile a method's kernels once, so that its runs do not all do so at the same time."""
    output:
        touch("results/warmed/{model}/{method}"),
    log:
        "results/logs/warm_up/{model}/{method}.log",
    benchmark:
        "results/benchmarks/warm_up/{model}/{method}.tsv"
    resources:
        **demands.fixed(minutes=20),
    params:
        code=lambda w: code("warm_up", *method_modules(w.model, w.method)),
    shell:
        "{sys.executable:q} -m scnd.pipeline warm_up --model {wildcards.model} --method {wildcards.method}"
        " >{log:q} 2>&1"


rule solve:
    """Run one method on one network."""
    input:
        network="results/networks/{experiment}/{instance}",
        method=method_files,
    output:
        directory("results/runs/{experiment}/{instance}/{method}"),
    log:
        "results/logs/solve/{experiment}/{instance}/{method}.log",
    benchmark:
        "results/benchmarks/solve/{experiment}/{instance}/{method}.tsv"
    wildcard_constraints:
        experiment=EXPERIMENT,
        instance="[^/]+",
        method="[^/]+",
    group:
        on_cluster(lambda w: demands.group_of_run(run_of(w)))
    threads: lambda w: run_of(w).limits["threads"]
    resources:
        **demands.of_search(run_of),
    params:
        flags=lambda w: run_of(w).flags,
        code=lambda w: method_code("scnd.pipeline.runs", run_of(w)),
    shell:
        "{sys.executable:q} -m scnd solve {input.network:q} --out {output:q} --threads {threads} {params.flags:q}"
        " --batch >{log:q} 2>&1"
