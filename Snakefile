# Networks -> runs -> DuckDB -> tables -> figures and report. docs/papers/workflow.md describes the targets.
# A Snakefile of your own can build on this one: see docs/papers/own-rules.md.

from scnd.cli import slurm


include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


rule all:
    """The default experiments and studies, their combined database and their report."""
    input:
        files_of(*sorted(project.defaults)),
        "results/results.duckdb",
        "results/report.html",


rule studies:
    input:
        files_of(*project.studies),


# Each experiment and study, and the benchmark, is a target.
for name in project.published:

    rule:
        name:
            name
        input:
            files_of(name),


include: "workflow/rules/networks.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/databases.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/publishing.smk"


onstart:
    recovery.claim_directory()
    demands.drop_idle_rate_limit(workflow)
    slurm.choose_status_command(workflow)
