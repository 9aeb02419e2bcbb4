"""Where the workflow writes, relative to its working directory.

The rules spell the same patterns out. None holds a scale or a limit, so
a longer list of seeds finds the runs that are already there.
"""

import hashlib
import posixpath
import re
import unicodedata
from pathlib import Path

NETWORK = "results/networks/{experiment}/{instance}"
WARMED = "results/warmed/{model}/{method}"
RUN = "results/runs/{experiment}/{instance}/{method}"
DATABASE = "results/databases/{experiment}.duckdb"
COMBINED = "results/combined/{experiment}"  # a mark that the next file holds it
RESULTS_DATABASE = "results/results.duckdb"
BENCHMARK_DATABASE = "results/benchmark.duckdb"
TABLE = "results/tables/{table}"
TABLE_SUFFIXES = (".parquet", ".csv", ".md", ".tex")
LAYOUT = "results/layouts/{table}.json"  # the table as the report shows it
FIGURE = "results/figures/{figure}"
FIGURE_SUFFIXES = (".svg", ".pdf")
REPORT = "results/report.html"
# A study is filed as an experiment, under a name that no experiment can have.
STUDY = "study-{study}"
STUDY_PAGE = "results/studies/{experiment}/report.html"
PLAN_PAGE = "results/studies/{experiment}/plans/{instance}"
TIGHTENED = "results/studies/{experiment}/tightened"  # the baseline's run, if it had to search on
GREENFIELD = "results/studies/{experiment}/greenfield"
BENCHMARK = "benchmark_{part}"  # the experiment that files a model's or a public set's runs
SCENARIO_FILE = "scenario.json"  # in a scenario's network folder
OUTLINE_FILE = "outline.json"  # beside a plan's page: what the study's page shows of it


def instance_name(group: str, seed: int | None) -> str:
    """The folder name of a class's instance, or of a network that is read and so has no seed."""
    return group if seed is None else f"{group}-{seed}"


def latest_run(first: str, tightened: str | None) -> str:
    """Of a baseline. The folder for its tightened run is empty if it needed none."""
    return tightened if tightened and Path(tightened, "summary.json").exists() else first


def link(page: str, target: str) -> str:
    """How a page refers to another file, so that `results` can be moved."""
    return posixpath.relpath(target, posixpath.dirname(page))


def folder_name(title: str) -> str:
    """A user's text as a name that any file system and shell takes. A hash keeps unlike texts apart."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    safe = "_".join(re.findall(r"[A-Za-z0-9]+(?:[.-][A-Za-z0-9]+)*", plain))[:60]
    if safe == title:
        return safe
    return f"{safe or 'x'}-{hashlib.sha256(title.encode(errors='replace')).hexdigest()[:8]}"
