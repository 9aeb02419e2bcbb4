from functools import partial
from importlib import import_module

import pytest

from scnd.search.hand_over import HandOver
from scnd.search.record import Record
from scnd.search.state import Search


@pytest.fixture(autouse=True)
def false_bounds(monkeypatch):
    """A user only loses a false bound, but a test fails. One that injects a fault empties this list."""
    seen, take = [], Record.take

    def watch(record, kind, payload, seconds):
        if kind == "false_bound":
            seen.append(payload)
        take(record, kind, payload, seconds)

    monkeypatch.setattr(Record, "take", watch)
    yield seen
    assert not seen, "a checked plan contradicted a bound"


@pytest.fixture
def unaided(monkeypatch):
    """`auto` gives small networks to the solver whole, which would hide a fault in our own search."""
    monkeypatch.setattr(HandOver, "solve_if_small", lambda *_: False)
    monkeypatch.setattr(HandOver, "take_due_turn", lambda _: None)


@pytest.fixture
def questions_here(monkeypatch):
    """`scnd.solve` runs all its searches in this process, which is quicker and lets exceptions surface."""

    def supervise(job, *_):
        method = import_module(job.method)
        if hasattr(method, "warm_up_for"):
            method.warm_up_for(job.network)
        record, check = Record(), partial(import_module(job.checker).check, job.network)
        search = Search(
            job.limits, check, job.maximise, job.limits.time_limit, partial(record.take, seconds=0.0)
        )
        method.run(job.network, search)
        search.flush()
        return record

    for module in ("scnd.api", "scnd.models.supply_chain.questions.asking"):
        monkeypatch.setattr(f"{module}.supervise", supervise)
