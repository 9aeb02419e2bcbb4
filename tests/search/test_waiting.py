"""A first solve does not wait for the compiler, and a quick one without a gap ends at the optimum."""

import time
from functools import partial

import pytest

import scnd
from scnd.models import get_model
from scnd.search.limits import Limits
from scnd.search.process import COMPILING_NOTE, Job
from scnd.search.state import Search
from scnd.search.supervisor import supervise
from tests.search import misbehaving
from tests.support import ROOT, SMALL_CASES


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SCND_CACHE_DIR", str(tmp_path))
    return tmp_path


def first_solve(how, on_progress=lambda _: None, threads=2):
    limits = Limits(600, threads=threads)
    job = Job(
        "tests.search.compiling", misbehaving.__name__, how, False, limits, stand_in="tests.search.stand_in"
    )
    return supervise(job, time.monotonic(), on_progress)


def test_nothing_is_compiled_for_a_network_that_the_solver_closes(cache):
    record = first_solve("close")
    assert (record.stopped_by, record.bound, record.details, record.compile_seconds) == ("finished", 7, {}, 0)
    assert not list(cache.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "threads", "plan"), [("hang", 2, 7), ("refuse", 1, None), ("large", 2, None)]
)
def test_otherwise_the_method_runs_once_it_is_compiled_from_the_solvers_plan(cache, how, threads, plan):
    record = first_solve(how, threads=threads)
    assert (record.stopped_by, record.plan, record.details) == ("finished", plan, {"compiled_here": True})
    assert record.compile_seconds > 0


@pytest.mark.slow
def test_ctrl_c_while_compiling_keeps_the_solvers_plan(cache):
    def interrupt(progress):
        if progress.note == COMPILING_NOTE:
            raise KeyboardInterrupt

    record = first_solve("hang", interrupt)
    assert (record.stopped_by, record.plan) == ("interrupt", 7)


@pytest.mark.slow
def test_the_example_needs_no_kernels(cache):
    result = scnd.solve(ROOT / "resources/networks/supply_chain_example", gap=0.05, alternatives=2)
    assert (result.status, list(cache.glob("scnd.*"))) == ("optimal", [])


@pytest.mark.parametrize("model", SMALL_CASES)
def test_every_model_knows_the_size_of_its_program(model):
    assert 0 < get_model(model).module("exact").columns(scnd.load(SMALL_CASES[model])._arrays) < 10_000


def test_a_search_that_goes_on_stops_at_the_gap_only_after_a_moment(monkeypatch):
    now = [0.0]
    search = Search(Limits(), partial(misbehaving.check, None), False, 600, lambda *_: None)
    monkeypatch.setattr(search, "elapsed", lambda: now[0])
    search.goes_on = True
    search.offer(10_000)
    search.prove(9991)
    (gap, should_stop), seen = search.stopping_rule(), []
    for now[0] in (0.5, 1.1, 1.7):
        seen.append((search.done(), should_stop()))
    assert (gap, seen) == (0, [(False, False), (True, False), (True, True)])


@pytest.mark.parametrize(
    ("method", "gap", "goes_on"), [("auto", None, True), ("auto", 0.001, False), ("lagrangian", None, False)]
)
def test_a_given_gap_and_the_papers_methods_stop_as_asked(method, gap, goes_on, monkeypatch):
    def look(job, *_):
        raise SystemExit((job.goes_on, job.limits.gap))

    monkeypatch.setattr("scnd.api.supervise", look)
    with pytest.raises(SystemExit) as seen:
        scnd.solve(SMALL_CASES["hub_routing"], method, gap=gap)
    assert seen.value.code == (goes_on, 0.001)
