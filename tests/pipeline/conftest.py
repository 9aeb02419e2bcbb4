import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import yaml

from scnd.pipeline.sources import Sources
from scnd.pipeline.steps.database import RUN_COLUMNS, create_table

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def snakemake():
    """Runs the real workflow in another folder, with the environment's programs off the PATH."""

    def call(directory, *arguments, config=None):
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2", "--directory", directory]
        if config is not None:
            (directory / "own.yaml").write_text(yaml.safe_dump(config))
            command += ["--configfile", directory / "own.yaml"]
        return subprocess.run(
            command,
            cwd=ROOT,
            env=os.environ | {"PATH": os.defpath},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )

    return call


@pytest.fixture
def paper_table(root):
    """Runs one of a paper's queries on made-up runs."""

    def call(experiment, name, runs):
        with duckdb.connect() as connection:
            connection.execute("CREATE SCHEMA printed; CREATE SCHEMA plan")
            for file in (root / "resources/printed" / experiment).glob("*.csv"):
                table = f"printed.{experiment}_{file.stem}"
                connection.execute(f"CREATE TABLE {table} AS FROM read_csv(?, comment = '#')", [str(file)])
            # The papers' tables must read the search's time, so the whole run's is absurd here.
            runs = [run | {"search_seconds": run.get("seconds"), "seconds": 1e6} for run in runs]
            create_table(connection, "runs", runs, RUN_COLUMNS)
            sites = {"run": "VARCHAR", "load": "DOUBLE", "capacity": "DOUBLE"}
            create_table(connection, "plan.open_sites", [run | {"capacity": 100} for run in runs], sites)
            query = root / f"workflow/sql/{experiment}_{name}.sql"
            for macro in Sources(root).macros(query):
                connection.execute(macro.read_text())
            return connection.sql(query.read_text()).pl()

    return call
