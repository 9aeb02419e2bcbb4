# Networks -> runs -> DuckDB -> tables -> figures and report. docs/workflow.md describes the targets and the config.

import sys
from pathlib import Path

from scnd.console import escape_unprintable
from scnd.errors import ScndError
from scnd.pipeline import demands, paths, recovery
from scnd.pipeline.arguments import for_shell
from scnd.pipeline.jobs import list_jobs_or_exit
from scnd.pipeline.steps import combine


configfile: Path(workflow.basedir) / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


escape_unprintable()
JOBS = list_jobs_or_exit(config, workflow.configfiles, root=Path(workflow.basedir))
PYTHON = sys.executable
STEP = "{PYTHON:q} -m scnd.pipeline {rule} --threads {threads} {params.arguments:q} >{log:q} 2>&1"


wildcard_constraints:
    experiment="[^/]+",
    instance="[^/]+",
    method="[^/]+",
    table="[^/]+",
    figure="[^/]+",


rule all:
    default_target: True
    input:
        JOBS.default_tables,
        paths.RESULTS_DATABASE,
        paths.REPORT,


for target, tables in JOBS.targets.items():

    rule:
        name:
            target
        input:
            tables,


include: "workflow/rules/instances.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/benchmark.smk"
include: "workflow/rules/report.smk"


if workflow.is_main_process:
    recovery.clear_stale_lock()


onstart:
    recovery.claim_directory()
    demands.drop_idle_rate_limit(workflow)


# One experiment's target cannot ask for the combined database, which needs the others' runs.
onsuccess:
    try:
        combine.refresh(JOBS.databases, paths.RESULTS_DATABASE)
    except ScndError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
