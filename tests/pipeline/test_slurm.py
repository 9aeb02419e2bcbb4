"""The example on a real Slurm, started for this test. It is slow, so `.ci/run` asks for it by itself."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

CLUSTER = Path(__file__).with_name("one-node-slurm")
# Polls faster than a real cluster should be. This one has no accounting, which both commands must find out.
# --no-hooks leaves that to the launcher; plain Snakemake has the Snakefile's `onstart` for it.
SCRIPT = """
python="$1" folder="$2"
set -- --profile profiles/slurm --directory "$folder" \
    --slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1
"$python" -m scnd run example --no-hooks "$@" || exit
squeue --noheader --states=all --format='%k %T %c %m %l' >"$folder/submitted"
"$python" -m snakemake results/tables/example_totals.md --force "$@"
"""


def can_start_slurm():
    if not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "ip", "unshare"))) or os.geteuid() != 0:
        return False
    return subprocess.run(["unshare", "--net", "--mount", "--pid", "--fork", "true"]).returncode == 0


@pytest.mark.skipif("SCND_TEST_SLURM" not in os.environ, reason="set SCND_TEST_SLURM=1 to run it")
def test_the_example_runs_on_slurm(root, tmp_path, snakemake):
    if not can_start_slurm():
        pytest.skip("needs Slurm, and root with the right to make namespaces")
    run = subprocess.run(
        [CLUSTER, "sh", "-c", SCRIPT, "sh", sys.executable, tmp_path],
        cwd=root,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(re.findall(r"\] example/\S+ +optimal ", run.stderr)) == 9, run.stderr

    submitted = [line.split() for line in (tmp_path / "submitted").read_text().splitlines()]
    assert [state for _, state, *_ in submitted] == ["COMPLETED"] * 4, submitted  # for 40 jobs
    (warm_up,) = [asked for name, _, *asked in submitted if "warm_up" in name]
    assert warm_up == ["1", "2000M", "20:00"]
    assert max(int(cpus) for _, _, cpus, *_ in submitted) <= 4

    with duckdb.connect(tmp_path / "results/results.duckdb", read_only=True) as results:
        runs = results.sql("SELECT status, provenance.threads::INT FROM runs").fetchall()
    assert runs == [("optimal", 1)] * 9
    assert (tmp_path / "results/tables/example_totals.md").stat().st_size
    assert (tmp_path / "results/figures/example_profit.svg").stat().st_size
    assert "Nothing to be done" in snakemake(tmp_path, "example", "-n").stdout
