"""A solving process serves one call after another."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from scnd.search import pool
from scnd.search.limits import Limits
from scnd.search.process import Job
from scnd.search.supervisor import supervise
from tests.interruptions.processes import is_gone, wait_until
from tests.support import ROOT

METHOD = "tests.search.misbehaving"
CALLER = """
import sys
from tests.search.test_pool import process_id
print(process_id(), flush=True)
sys.stdin.read()
"""


def run(how="behave", time_limit=60, **limits):
    job = Job(METHOD, METHOD, how, False, Limits(time_limit, **limits))
    record = supervise(job, time.monotonic(), lambda _: None)
    assert (record.plan, record.bound) == (7.0, 3.0)
    return record


def process_id(*arguments, **limits):
    return run(*arguments, **limits).details["process"]


def test_a_process_serves_again_until_it_overruns_crashes_or_dies_waiting():
    first = process_id()
    assert process_id(threads=2) == first
    overrun = run("hang", 0.1)
    assert (overrun.stopped_by, overrun.details["process"], psutil.pid_exists(first)) == (
        "time_limit",
        first,
        False,
    )
    second = psutil.Process(process_id())
    second.kill()
    assert run().stopped_by == "finished"
    assert run("crash").stopped_by == "crash"


def test_a_process_with_a_thread_still_at_work_is_not_kept():
    assert not psutil.pid_exists(process_id("leave a thread"))


@pytest.mark.slow
def test_a_new_folder_or_environment_or_a_run_that_must_repeat_gets_a_new_process(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    first = process_id()
    monkeypatch.chdir(tmp_path)
    assert [run().details["folder"] for _ in range(2)] == [str(tmp_path)] * 2
    second = process_id()
    monkeypatch.setenv("GRB_LICENSE_FILE", "other.lic")
    third = process_id()
    assert len({first, second, third, process_id(options={"iterations": 1})}) == 4
    assert not any(map(psutil.pid_exists, (first, second)))


@pytest.mark.slow
def test_threads_and_forks_never_share_a_process():
    with ThreadPoolExecutor(2) as threads:
        started_there = set(threads.map(process_id, ["wait"] * 2))
    assert (ours := process_id()) in started_there  # though the thread that asked for it has ended
    with multiprocessing.get_context("fork").Pool(1) as forks:
        theirs = forks.apply(process_id)
        forks.close()  # a test of the command line may have left SIGTERM ignored, and forks inherit that
        forks.join()
    assert theirs not in started_there
    assert process_id() == ours
    wait_until(lambda: not psutil.pid_exists(theirs) or is_gone(psutil.Process(theirs)))


def test_a_process_does_not_wait_for_ever(monkeypatch):
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 0.01)
    waiting = process_id()
    wait_until(lambda: not psutil.pid_exists(waiting))


@pytest.mark.slow
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_waiting_process_ends_with_its_caller(is_killed):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", CALLER], cwd=ROOT, env=os.environ, **pipes) as caller:
        waiting = psutil.Process(int(caller.stdout.readline()))
        if is_killed:
            caller.kill()
    wait_until(lambda: is_gone(waiting))
