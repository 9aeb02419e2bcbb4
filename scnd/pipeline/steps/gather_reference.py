"""Gathers the papers' tables of one run, for the report to show beside those of later runs."""

import json
import os
import platform
from dataclasses import asdict
from datetime import date
from pathlib import Path

import scnd
from scnd.errors import ScndError
from scnd.files import new_folder
from scnd.pipeline import paths
from scnd.pipeline.formats import to_markdown
from scnd.pipeline.steps.report import read_findings, read_layout
from scnd.tables.storage import read_stored_table

RENEWAL = (
    "./run results/reference --configfile config/reference.yaml"
    " && cp results/reference/* resources/reference/"
)


def run(tables: dict[str, list[str]], scale: str, out: str, threads: int) -> None:
    """`tables` are by experiment."""
    for experiment in tables:
        runs = read_stored_table(paths.TABLE.format(table=f"{experiment}_runs") + ".parquet")
        if "gurobi" in runs["solver"].to_list():
            raise ScndError(
                f"Some runs of {experiment} used Gurobi, whose bundled licence forbids publishing its times. "
                "Add --configfile config/reference.yaml, which names open solvers."
            )
    about = (
        f"The reference is one run at the scale {scale}, with open solvers, made on {date.today()} "
        f"with scnd {scnd.__version__} on {os.cpu_count()} {platform.machine()} cores."
    )
    layouts = {name: read_layout(name) for names in tables.values() for name in names}
    findings = {each: read_findings(f"{each}_findings") for each in tables if f"{each}_findings" in layouts}
    shown = {name: asdict(each) for name, each in layouts.items() if not name.endswith("_findings")}
    page = [f"# The reference run\n\n{about} This command renews it:\n\n```sh\n{RENEWAL}\n```\n"]
    page += [f"## {name}\n\n{to_markdown(each)}" for name, each in layouts.items()]
    with new_folder(Path(out)) as folder:
        stored = json.dumps({"about": about, "findings": findings, "tables": shown}, ensure_ascii=False)
        # A line for each row, so that a renewal can be reviewed.
        stored = stored.replace('"], ["', '"],\n["').replace('}, {"claim"', '},\n{"claim"')
        (folder / "tables.json").write_text(stored + "\n", encoding="utf-8")
        (folder / "README.md").write_text("\n".join(page), encoding="utf-8")
