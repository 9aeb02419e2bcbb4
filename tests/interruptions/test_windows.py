"""Real commands on a simulated Windows, with the cp1252 output of a Western European one."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import yaml

from scnd.search.child import _cause_of_death
from tests.interruptions.processes import is_gone, wait_until
from tests.support import ROOT, TINY_EXPANSION, write_csv

pytestmark = pytest.mark.slow

WINDOWS = os.environ | {
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("windows")), str(ROOT)]),
    "PYTHONIOENCODING": "cp1252",
}
POLISH = {name: text.replace("P", "Poznań") for name, text in TINY_EXPANSION.items()}
SUPERVISE = """
import time
from scnd.search.limits import Limits
from scnd.search.supervisor import supervise
from scnd.search.process import Job

def tell(progress):
    if progress.objective:
        print("plan", flush=True)

job = Job("stuck", "tests.search.misbehaving", None, False, Limits(600))
print(supervise(job, time.monotonic(), tell).stopped_by)
"""
STUCK = """
import subprocess, time

def run(network, search):
    subprocess.Popen(["sleep", "600"])
    search.offer(7.0)
    search.flush()
    time.sleep(600)
"""


def command(*arguments, cwd):
    done = subprocess.run(
        [sys.executable, "-m", "scnd", *arguments], cwd=cwd, env=WINDOWS, capture_output=True
    )
    return done.returncode, (done.stdout + done.stderr).decode("cp1252")


def test_a_solve_ends_and_prints_a_name_that_the_console_lacks(tmp_path):
    write_csv(POLISH, tmp_path / "tiny")
    code, said = command("solve", "tiny", "--out", "out", "--method=exact", "--solver=highs", cwd=tmp_path)
    assert (code, r"Pozna\u0144" in said, "260.00" in said) == (0, True, True), said


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_solving_process_ends_with_its_supervisor(tmp_path, number):
    (tmp_path / "stuck.py").write_text(STUCK)
    with subprocess.Popen(
        [sys.executable, "-c", SUPERVISE],
        cwd=tmp_path,
        env=WINDOWS,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "plan\n"
        worker, program = psutil.Process(process.pid).children(recursive=True)
        try:
            os.killpg(process.pid, number)
            wait_until(lambda: is_gone(worker))
            if number == signal.SIGINT:
                wait_until(lambda: is_gone(program))
                assert process.stdout.read().endswith("interrupt\n")
        finally:
            for each in (worker, program):
                if not is_gone(each):
                    each.kill()


def test_a_fault_is_named_as_windows_names_it():
    assert "0xC0000005" in _cause_of_death(3221225477, bytearray())


def test_the_workflow_runs_and_keeps_users_text_from_the_shell(tmp_path):
    code, said = command("init", "Tom's study", cwd=tmp_path)
    assert (code, 'cd "Tom\'s study"' in said) == (0, True), said
    study, tag = tmp_path / "Tom's study", 'R&D "Poznań" > 5%PATH%'
    write_csv(POLISH, study / "tiny")
    experiment = {
        "model": "expansion",
        "instances": {"tiny": {"input": "tiny", "tags": {"team": tag}}},
        "methods": {"exact": {"solver": "highs"}},
        "tables": ["teams"],
    }
    (study / "my config.yaml").write_text(yaml.safe_dump({"experiments": {"mine": experiment}}))
    (study / "workflow/sql").mkdir(parents=True)
    (study / "workflow/sql/teams.sql").write_text("SELECT tags['team'] AS team FROM runs")
    code, said = command("run", "mine", "-p", "--configfile", "my config.yaml", cwd=study)
    assert (code, "-m scnd.pipeline database" in said, "R&D" in said) == (0, True, False), said
    written = (study / "results/tables/teams.csv").read_text(encoding="utf-8")
    assert written == '\ufeff"team"\n"R&D ""Poznań"" > 5%PATH%"\n'
    assert command("run", "-n", "no_such_target", cwd=study)[0] == 1
