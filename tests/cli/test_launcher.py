"""What `./run` and `scnd run` show and do, with the real Snakemake."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from scnd.cli import launcher, slurm
from scnd.errors import ScndError
from tests.interruptions.processes import ending, run, started, wait_until
from tests.support import ROOT, TINY_EXPANSION, write_csv

LAUNCHER = launcher.__name__
OWN_RULES = """
import scnd
include: scnd.snakefile()
rule fails:
    priority: 9
    shell: "false"
rule best:
    input: "results/tables/mine_runs.csv"
    output: "best.csv"
    params: model=config["experiments"]["mine"]["model"]
    shell: "tail -n 1 {input} > {output}"
"""


def experiment(name):
    methods = {"exact": {"solver": "highs"}}
    return {"model": "expansion", "instances": {name: {"input": name}}, "methods": methods}


@pytest.mark.slow
def test_a_broken_input_is_explained_and_holds_up_nothing_else(tmp_path):
    write_csv(TINY_EXPANSION, tmp_path / "tiny")
    write_csv(TINY_EXPANSION | {"sites": "site,role\nP,factory"}, tmp_path / "bad")
    config = tmp_path / "own.yaml"
    config.write_text(
        yaml.safe_dump({"experiments": {"mine": experiment("tiny"), "other": experiment("bad")}})
    )
    where = "--directory", tmp_path, "--configfile", config  # from the checkout, as ./run has it

    code, said = run(LAUNCHER, "mine", "other", *where)
    assert code == 1
    assert re.search(r"Failed: results/networks/other/bad\n(  .*\n)*  .*sites.csv, row 2.*factory", said), (
        said
    )
    assert re.search(r"\] mine/tiny/exact +optimal +objective 260.00  gap 0.000 %  \d+\.\d s\n", said), said
    assert re.search(r"1 of \d+ jobs failed, and \d+ could not run", said), said
    assert f"See {tmp_path}/results/tables/mine_runs." in said
    assert "results/combined" not in said
    assert len(said.splitlines()) < 25 and "Error in rule" not in said and "Exiting" not in said, said
    assert "Error in rule" in Path(re.search(r"Snakemake's log: (.*)", said)[1]).read_text()

    code, said = run(LAUNCHER, "mine", *where, "--resources", "mem_mb=100")
    assert (code, said.startswith("Nothing to be done")) == (0, True), said

    # The folder becomes a study with a Snakefile of its own, which knows `mine` by the folder's config alone.
    (tmp_path / "config").mkdir()
    config.rename(tmp_path / launcher.CONFIG)
    (tmp_path / "Snakefile").write_text(OWN_RULES)
    code, said = run("scnd", "run", "fails", "best.csv", "--cores", "1", cwd=tmp_path)
    assert (code, "1 of 2 jobs failed." in said) == (1, True), said
    assert ",260" in (tmp_path / "best.csv").read_text()  # so our profile's keep-going applied


@pytest.mark.slow
def test_failures_of_every_kind_are_counted_and_rules_are_heard(tmp_path):
    (tmp_path / "Snakefile").write_text("""
logger.info("from the Snakefile")
rule all:
    input: "a", "b", "c", "d", "e"
rule logged:
    output: "a"
    log: "a.log"
    retries: 1
    shell: "(seq 100; echo '[red]the cause') >{log}; exit 2"
rule unlogged:
    output: "b"
    shell: "echo from the rule; exit 7"
rule killed:
    output: "c"
    log: "c.log"
    shell: "kill -9 $$"
rule forgetful:
    output: "d"
    shell: "true"
rule fine:
    output: "e"
    message: "a message"
    shell: "touch e"
""")
    code, said = run(LAUNCHER, "--latency-wait", "0", "--cores", "1", cwd=tmp_path)
    assert code == 1
    for words in (
        *("from the Snakefile", "from the rule", "a message", "  100\n  [red]the cause\n", "71 more lines"),
        "Failed: b\n  The command returned non-zero exit status 7.",
        "Failed: c\n  The command died with <Signals.SIGKILL: 9>.",
        *("MissingOutputException", "4 of 6 jobs failed, and 1 could not run.", "  a  (log: a.log)"),
    ):
        assert words in said, said
    assert "CalledProcessError" not in said and "At least one job" not in said, said


PAGE = """
rule all:
    input: "results/report.html"
rule renamed:
    output: directory("results/runs/a/b/c")
    log: "run.log"
    shell: "mkdir -p {output}; cp summary.json {output}; sleep 0.2"
rule page:
    input: "results/runs/a/b/c"
    output: "results/report.html"
    shell: "sleep 0.2; printf 'no line end'; sleep 0.6; touch {output}"
"""


@pytest.mark.slow
def test_a_terminal_gets_progress_in_place_and_a_flag_gets_snakemakes_log(tmp_path):
    (tmp_path / "Snakefile").write_text(PAGE)
    (tmp_path / "summary.json").write_text(json.dumps({"status": "no_plan", "objective": None, "seconds": 2}))
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", LAUNCHER]
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=terminal, stderr=terminal):
        os.close(terminal)
        sent = b""
        with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
            while part := stream.read(4096):
                sent += part
    text = sent.decode()
    assert "0 of 3 jobs done" in text
    # What stays on the screen: each line from its last erasure on.
    kept = "\n".join(line.rpartition("\x1b[2K")[2] for line in text.split("\n"))
    assert re.search(r"a/b/c +no_plan +2.0 s", kept), text
    assert re.search(r"no line end {80}\r", text), text  # so the cursor has left that line
    assert kept.rstrip().endswith("Open results/report.html in a browser.")

    code, said = run(LAUNCHER, "--snakemake-log", "--force", "renamed", cwd=tmp_path)
    assert (code, "rule renamed:" in said, "no_plan" in said) == (0, True, False), said


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_is_told_as_one(tmp_path, number):
    (tmp_path / "Snakefile").write_text('rule a:\n  output: "a"\n  shell: "touch a; sleep 100"')
    with started("scnd", "run", cwd=tmp_path) as process:
        wait_until(lambda: (tmp_path / "a").exists() or process.poll() is not None)
        os.killpg(process.pid, number)
        code, said = ending(process)
    assert (code, "Stopped after 0 of 1 job" in said) == (1, True), said
    assert number == signal.SIGTERM or "Failed" not in said, said


@pytest.mark.slow
def test_on_a_small_machine_small_jobs_share_and_a_large_one_runs_alone(tmp_path):
    (tmp_path / "Snakefile").write_text("""
rule all:
    input: "small1", "small2", "large"
rule small:
    output: "small{n}"
    resources: mem_mb=2100
    shell:
        "touch began{wildcards.n}; "
        "timeout 60 sh -c 'until [ -e began1 -a -e began2 ]; do sleep 0.02; done'; touch {output}"
rule large:
    output: "large"
    resources: mem_mb=10**7
    priority: 1
    shell: "sleep 0.3; test ! -e began1 -a ! -e began2; touch {output}"
""")
    small = f"import sys, {LAUNCHER} as it; it.usable_memory_mb = lambda: 1000; sys.exit(it.main(['-c3']))"
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", small], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("sacct", "age", "expected"), [("true", 60, "sacct"), ("false", 300, "squeue"), ("false", 60, None)]
)
def test_slurm_is_asked_in_a_way_that_works(tmp_path, monkeypatch, sacct, age, expected):
    """With stand-ins. tests/pipeline/test_slurm.py has a real cluster without accounting."""
    for name, body in {"sacct": sacct, "scontrol": f"echo 'MinJobAge     = {age} sec'"}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    if expected:
        assert slurm.status_command("sacct", 40) == expected
    else:
        with pytest.raises(ScndError, match="status-checks 20"):
            slurm.status_command("sacct", 40)
