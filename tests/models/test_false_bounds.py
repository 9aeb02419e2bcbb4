"""A fault injected into each model's relaxation must cost the user the bound, and never mislead."""

import pytest

import scnd
from scnd.search.bounder import Bounder
from tests.support import CASES, solve_here


def inflated(bound):
    return bound + abs(bound) / 2


FAULTS = {
    "supply_chain_mixed_01": (Bounder, "ascend", inflated),
    "hub_routing_small": (Bounder, "ascend", inflated),
    "location_inventory_small": (Bounder, "ascend", inflated),
    "expansion_small": (Bounder, "ascend", inflated),
    "production_distribution_medium": (Bounder, "ascend", inflated),
}


@pytest.mark.parametrize("case", FAULTS)
@pytest.mark.slow
def test_an_inflated_bound_is_caught(case, monkeypatch, unaided, false_bounds):
    owner, name, spoil = FAULTS[case]
    true = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **named: spoil(true(*arguments, **named)))
    network = scnd.load(CASES / case)
    result = solve_here(network, "auto", time_limit=2)
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert "a checked plan contradicts" in result.message
    assert result.tables["trace"]["bound"].is_null().all()
    assert scnd.check(network, result).feasible
    assert false_bounds.pop()
