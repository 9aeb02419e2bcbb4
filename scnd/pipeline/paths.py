"""Where the workflow writes, relative to its working directory.

Each is both a Snakemake pattern and a `str.format` template. None holds a scale or a limit, so
a longer list of seeds finds the runs that are already there.
"""

import hashlib
import re
import unicodedata

NETWORK = "results/networks/{experiment}/{instance}"
WARMED = "results/warmed/{model}/{method}"
RUN = "results/runs/{experiment}/{instance}/{method}"
DATABASE = "results/databases/{experiment}.duckdb"
RESULTS_DATABASE = "results/results.duckdb"
BENCHMARK_DATABASE = "results/benchmark.duckdb"
TABLE = "results/tables/{table}"
TABLE_SUFFIXES = (".parquet", ".csv", ".md", ".tex")
FIGURE = "results/figures/{figure}"
FIGURE_SUFFIXES = (".svg", ".pdf")
REPORT = "results/report.html"
# A study is filed as an experiment, under a name that no experiment can have.
STUDY = "study-{study}"
STUDY_PATTERN = "study-[^/]+"
EXPERIMENT_PATTERN = "[^/-]+"
BENCHMARK = "benchmark_{part}"  # the experiment that files a model's or a public set's runs
SCENARIO_FILE = "scenario.json"  # in a scenario's network folder


def instance_name(group: str, seed: int | None) -> str:
    """The folder name of a class's instance, or of a network that is read and so has no seed."""
    return group if seed is None else f"{group}-{seed}"


def folder_name(title: str) -> str:
    """A user's text as a name that any file system and shell takes. A hash keeps unlike texts apart."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    safe = "_".join(re.findall(r"[A-Za-z0-9]+(?:[.-][A-Za-z0-9]+)*", plain))[:60]
    if safe == title:
        return safe
    return f"{safe or 'x'}-{hashlib.sha256(title.encode(errors='replace')).hexdigest()[:8]}"
