"""Where the workflow writes, relative to its working directory.

Each is both a Snakemake pattern and a `str.format` template. None holds a scale or a limit, so
a longer list of seeds finds the runs that are already there.
"""

NETWORK = "results/networks/{experiment}/{instance}"
WARMED = "results/warmed/{model}/{method}"
RUN = "results/runs/{experiment}/{instance}/{method}"
DATABASE = "results/databases/{experiment}.duckdb"
RESULTS_DATABASE = "results/results.duckdb"
TABLE = "results/tables/{table}"
TABLE_SUFFIXES = (".parquet", ".csv", ".md", ".tex")


def instance_name(group: str, seed: int | None) -> str:
    """The folder name of a class's instance, or of a network that is read and so has no seed."""
    return group if seed is None else f"{group}-{seed}"
