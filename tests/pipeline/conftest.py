import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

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
