"""When a run searches again, and what it keeps, with made-up searches."""

from types import SimpleNamespace

import pytest

from scnd.files import replace_files
from scnd.pipeline.runs import read_summary, write_summary
from scnd.pipeline.studies import tightening
from scnd.search.limits import relative_gap


def ended(objective, bound, status="optimal", seconds=1, goal="cost"):
    found = {"objective": objective, "bound": bound, "gap": relative_gap(objective, bound)}
    found |= {"search_seconds": seconds / 2, "cpu_seconds": seconds * 3}
    return found | {"status": status, "seconds": seconds, "goal": goal, "details": {}}


@pytest.fixture
def tightened(tmp_path, monkeypatch):
    """Gives the last summary, and the gap and time limit of each further search."""

    def write(summary):
        with replace_files(tmp_path, last="summary.json") as stage:
            write_summary(stage, summary)

    def call(first, other, *later):
        waiting, asked = list(later), []

        def search(network, gap, time_limit):
            asked.append((gap, time_limit))
            summary = waiting.pop(0)
            return SimpleNamespace(summary=summary, write=lambda folder: write(summary))

        monkeypatch.setattr(tightening, "search", search)
        write(first)
        tightening.tighten(tmp_path, None, [other], {"gap": 0.1, "time_limit": 10})
        return read_summary(tmp_path), asked

    return call


@pytest.mark.parametrize(
    ("own", "other"),
    [
        (ended(110, 101), ended(100, 95)),
        (ended(90, 99, goal="profit"), ended(100, 105, goal="profit")),
        (ended(100, 100), ended(100, 95)),
        (ended(100, 95, "feasible"), ended(100, 95)),
        (ended(100, 95, seconds=6), ended(100, 95)),
        (ended(100, 95), ended(100, None, "feasible")),
        (ended(100, 95), ended(None, None, "infeasible")),
        (ended(100, 95), ended(100, 105, goal="profit")),
    ],
)
def test_no_search_follows_that_could_decide_nothing_more(tightened, own, other):
    assert tightened(own, other) == (own, [])


@pytest.mark.parametrize(("goal", "sign"), [("cost", 1), ("profit", -1)])
def test_it_stops_once_the_difference_is_decided(tightened, goal, sign):
    first, other, second = (
        ended(sign * a, sign * b, goal=goal) for a, b in [(100, 92), (97, 97), (99, 98.5)]
    )
    kept, asked = tightened(first, other, second)
    assert asked == [(pytest.approx(0.01), 9)]
    assert (kept["objective"], kept["bound"], kept["seconds"]) == (sign * 99, sign * 98.5, 2)
    assert (kept["search_seconds"], kept["cpu_seconds"]) == (1, 6)


def test_the_third_search_asks_for_proof_and_a_worse_plan_gives_only_its_bound(tightened):
    kept, asked = tightened(
        ended(100, 92), ended(99.5, 99), ended(100, 99.2), ended(101, 99.4, "feasible", 8)
    )
    assert asked[1] == (0, 8)
    assert [kept[key] for key in ("objective", "bound", "status", "seconds")] == [100, 99.4, "optimal", 10]


def test_a_bound_that_the_kept_plan_contradicts_is_dropped(tightened):
    kept, _ = tightened(ended(100, 92), ended(99, 99), ended(105, 104, "feasible"))
    assert (kept["objective"], kept["bound"]) == (100, 92)
