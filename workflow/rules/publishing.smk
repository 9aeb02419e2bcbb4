rule table:
    """Run one query, and write its answer in every format."""
    input:
        database=lambda w: project.table_owners[w.table].database,
        query=lambda w: inputs.declared(project.query_files(w.table)[:1]),
        macros=lambda w: inputs.declared(project.query_files(w.table)[1:]),
        layout=lambda w: inputs.declared(layout_files(w)),
    output:
        report(
            "results/tables/{table}.csv",
            caption="../report/caption.rst",
            category=lambda w: project.table_owners[w.table].name,
            subcategory="Tables",
            labels={"table": "{table}"},
        ),
        multiext("results/tables/{table}", ".parquet", ".md", ".tex"),
        layout="results/layouts/{table}.json",
    log:
        "results/logs/table/{table}.log",
    benchmark:
        "results/benchmarks/table/{table}.tsv"
    wildcard_constraints:
        table="|".join(map(re.escape, project.table_owners)),
    group:
        on_cluster(lambda w: f"publish_{project.table_owners[w.table].name}")
    resources:
        **demands.fixed(),
    params:
        caption=table_caption,
        config=lambda w: config_file("table", project.about_table(w.table)),
        content=lambda w: inputs.content(project.query_files(w.table) + layout_files(w)),
        code=code("table"),
    shell:
        "{sys.executable:q} -m scnd.pipeline table --database {input.database:q} --query {input.query:q}"
        " --macros {input.macros:q} --layout {input.layout:q} --config {params.config:q}"
        " --out results/tables/{wildcards.table} --layout-out {output.layout:q} --threads {threads} >{log:q} 2>&1"


rule figure:
    """Draw one figure from tables."""
    input:
        tables=lambda w: drawing(w).files,
        database=figure_database,
        own=lambda w: inputs.declared(drawing(w).own_files),
    output:
        report(
            "results/figures/{figure}.svg",
            caption="../report/caption.rst",
            category=lambda w: project.drawing(w.figure)[1] or "Performance profiles",
            subcategory="Figures",
            labels={"figure": "{figure}"},
        ),
        "results/figures/{figure}.pdf",
    log:
        "results/logs/figure/{figure}.log",
    benchmark:
        "results/benchmarks/figure/{figure}.tsv"
    wildcard_constraints:
        figure="|".join(map(re.escape, project.figure_names)),
    group:
        on_cluster(figure_group)
    resources:
        **demands.fixed(),
    params:
        module=lambda w: drawing(w).source,
        tables=lambda w: drawing(w).arguments,
        config=lambda w: config_file(w.figure, {"options": drawing(w).options}),
        caption=lambda w: as_rst(drawing(w).caption),
        content=lambda w: inputs.content(drawing(w).own_files),
        code=lambda w: code("figure", *drawing(w).modules),
    shell:
        "{sys.executable:q} -m scnd.pipeline figure --module {params.module:q} --tables {params.tables:q}"
        " --database {input.database:q} --config {params.config:q}"
        " --out results/figures/{wildcards.figure} >{log:q} 2>&1"


rule report:
    """Set the default experiments' and studies' tables and figures in one page."""
    input:
        published=lambda w: [
            file for name in project.sound_defaults for file in project.published[name].files
        ],
        layouts=lambda w: [
            file for name in project.sound_defaults for file in layouts_of(project.published[name].queries)
        ],
        profiles=lambda w: figure_files(project.profiles),
        reference=lambda w: inputs.declared(REFERENCE),
        template=lambda w: inputs.declared([TEMPLATE]),
    output:
        report("results/report.html", caption="../report/caption.rst", category="Overview"),
    log:
        "results/logs/report.log",
    benchmark:
        "results/benchmarks/report.tsv"
    resources:
        **demands.fixed(),
    params:
        scale=project.scale,
        config=lambda w: config_file("report", project.report),
        caption="Every table and figure in one page, with the verdicts on the papers' claims.",
        content=lambda w: inputs.content([TEMPLATE, *REFERENCE]),
        code=code("report"),
    shell:
        "{sys.executable:q} -m scnd.pipeline report --template {input.template:q} --scale {params.scale}"
        " --reference {input.reference:q} --config {params.config:q} --out {output:q} >{log:q} 2>&1"


rule gather_reference:
    """Gather the papers' tables of this run, to replace those in resources/reference."""
    input:
        lambda w: [file for name in project.reference for file in layouts_of(project.published[name].queries)],
    output:
        directory("results/reference"),
    log:
        "results/logs/reference.log",
    benchmark:
        "results/benchmarks/reference.tsv"
    resources:
        **demands.fixed(),
    params:
        config=lambda w: config_file("reference", {"tables": project.reference, "scale": project.scale}),
        code=code("gather_reference"),
    shell:
        "{sys.executable:q} -m scnd.pipeline gather_reference --config {params.config:q}"
        " --out {output:q} >{log:q} 2>&1"
