import pytest

from scnd.search.hand_over import HandOver
from scnd.search.record import Record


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
