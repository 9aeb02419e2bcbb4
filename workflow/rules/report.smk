rule figure:
    """Draw one figure from published tables."""
    input:
        lambda w: JOBS.figure[w.figure].inputs,
    output:
        report(
            f"{paths.FIGURE}.svg",
            caption="../report/caption.rst",
            category=lambda w: JOBS.figure[w.figure].category,
            subcategory="Figures",
            labels={"figure": "{figure}"},
        ),
        f"{paths.FIGURE}.pdf",
    log:
        "results/logs/figure/{figure}.log",
    group:
        demands.on_cluster(workflow, demands.publishing_group(JOBS, "figure"))
    resources:
        **demands.fixed(),
    params:
        arguments=lambda w: for_shell(JOBS.figure[w.figure].arguments),
        code=lambda w: JOBS.figure[w.figure].code,
        caption=lambda w: JOBS.figure[w.figure].caption,
    shell:
        STEP


rule report:
    """Set the default experiments' and studies' tables and figures in one page."""
    input:
        JOBS.report.inputs,
    output:
        report(paths.REPORT, caption="../report/caption.rst", category=JOBS.report.category),
    log:
        "results/logs/report.log",
    resources:
        **demands.fixed(),
    params:
        arguments=lambda w: for_shell(JOBS.report.arguments),
        code=JOBS.report.code,
        caption=JOBS.report.caption,
    shell:
        STEP
