ruleorder: network > generate


rule generate:
    """Generate one instance of a class."""
    output:
        directory("results/networks/{experiment}/{instance}"),
    log:
        "results/logs/network/{experiment}/{instance}.log",
    benchmark:
        "results/benchmarks/network/{experiment}/{instance}.tsv"
    wildcard_constraints:
        experiment=EXPERIMENT,
        instance=r"[^/]+-\d+",
    group:
        on_cluster("networks")
    resources:
        **demands.fixed(),
    params:
        instance=lambda w: experiment(w).generator_arguments(w.instance),
        code=lambda w: code_of_command(*model_modules(w), get_model(experiment(w).model).generator),
    shell:
        "{sys.executable:q} -m scnd generate {params.instance:q} --out {output:q} >{log:q} 2>&1"


rule network:
    """Read a workbook, a folder of tables or a public file, and store it as Parquet."""
    input:
        lambda w: inputs.declared(experiment(w).stored(w.instance).files),
    output:
        directory("results/networks/{experiment}/{instance}"),
    log:
        "results/logs/network/{experiment}/{instance}.log",
    benchmark:
        "results/benchmarks/network/{experiment}/{instance}.tsv"
    wildcard_constraints:
        experiment=project.read_instances,
        instance="[^/]+",
    group:
        on_cluster(reading_group)
    resources:
        **demands.of_reading(),
    params:
        model=lambda w: experiment(w).model,
        source=lambda w: for_shell(experiment(w).stored(w.instance).flags),
        content=lambda w: inputs.content(experiment(w).stored(w.instance).files),
        code=lambda w: code("network", *model_modules(w)),
    shell:
        "{sys.executable:q} -m scnd.pipeline network --model {params.model} {params.source:q}"
        " --out {output:q} >{log:q} 2>&1"


rule broken_input:
    """Fail in place of an experiment or study whose input cannot be read."""
    output:
        "results/broken/{experiment}",
    log:
        "results/logs/broken_input/{experiment}.log",
    priority: 2
    retries: 0
    localrule: True
    params:
        config=lambda w: config_file(w.experiment, {"problems": project.problems(w.experiment)}),
    shell:
        "{sys.executable:q} -m scnd.pipeline broken_input --config {params.config:q} >{log:q} 2>&1"
