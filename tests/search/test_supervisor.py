import time

import psutil
import pytest

from scnd.search.limits import Limits, relative_gap
from scnd.search.process import Job
from scnd.search.supervisor import supervise

METHOD = "tests.search.misbehaving"


def run(how, time_limit, on_progress=lambda _: None):
    before = set(psutil.Process().children())
    record = supervise(Job(METHOD, METHOD, how, False, Limits(time_limit)), time.monotonic(), on_progress)
    assert record.stopped_by == "finished" or set(psutil.Process().children()) <= before
    assert (record.plan, record.bound) == (7.0, 3.0)
    return record


def test_an_overrun_is_stopped_and_keeps_its_plan():
    record = run("hang", 0.5)
    assert record.stopped_by == "time_limit"
    assert record.cpu_seconds < 0.5 <= record.search_seconds  # it slept


def test_a_killed_search_still_has_its_cpu_time():
    record = run("spin", 0.5)
    assert record.cpu_seconds > 0.02
    assert record.trace[-1][-1] < 0.5 <= record.search_seconds


def test_an_import_is_no_part_of_the_search(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(0.4)")
    monkeypatch.syspath_prepend(tmp_path)
    seen = []
    record = run("import", 60, seen.append)
    assert 0 < record.search_seconds < 0.4 <= seen[-1].seconds


@pytest.mark.parametrize(("how", "said"), [("crash", "Segmentation fault"), ("raise", "oops")])
def test_a_crash_keeps_its_plan(how, said):
    record = run(how, 60)
    assert record.stopped_by == "crash"
    assert said in record.reason


def test_ctrl_c_keeps_the_plan():
    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    assert run("hang", 60, interrupt).stopped_by == "interrupt"


@pytest.mark.slow
@pytest.mark.parametrize(("options", "compiled_here"), [({}, True), ({"iterations": 1}, False)])
def test_a_run_that_must_repeat_takes_its_kernels_from_the_cache(
    options, compiled_here, tmp_path, monkeypatch
):
    monkeypatch.setenv("SCND_CACHE_DIR", str(tmp_path))
    job = Job("tests.search.compiling", METHOD, None, False, Limits(60, options=options))
    record = supervise(job, time.monotonic(), lambda _: None)
    assert (record.stopped_by, record.details) == ("finished", {"compiled_here": compiled_here})
    assert record.compile_seconds > 0


def test_gap():
    assert relative_gap(200, 190) == pytest.approx(0.05)
    assert relative_gap(0, 0) == 0
    assert relative_gap(0, 3e-7) == 0  # rounding in a bound
    assert relative_gap(0, 1e-4) is None
    assert relative_gap(1e-7, 2e-7) == pytest.approx(1)
    assert relative_gap(0, 5) is None
    assert relative_gap(5, None) is None
