"""Our search, without the solver's turn at the whole model, against `exact` on irregular networks."""

import math

import pytest

from scnd.models import MODELS, get_model
from tests.models.irregular import irregular
from tests.support import solve_here

pytestmark = pytest.mark.slow


def as_costs(result):
    sign = -1 if result.goal == "profit" else 1
    bound = math.inf if result.status == "infeasible" else -math.inf
    return (
        bound if result.bound is None else sign * result.bound,
        math.inf if result.objective is None else sign * result.objective,
    )


@pytest.mark.parametrize("seed", range(4, 16))
@pytest.mark.parametrize("model", MODELS)
def test_every_method_brackets_the_optimum(model, seed, unaided):
    network = irregular(model, seed, costs=seed % 4 > 0, quantities=seed % 3 == 0)
    exact = solve_here(network)
    assert exact.status in ("optimal", "infeasible")
    optimum = as_costs(exact)[1]
    slack = 1e-6 * max(abs(optimum), 1) if optimum < math.inf else 0
    ends_in_proof = model in ("location_inventory", "production_distribution")
    for method in {"auto", "lagrangian"} & set(get_model(model).method_names):
        result = solve_here(network, method, time_limit=30 if ends_in_proof else 1)
        bound, cost = as_costs(result)
        assert bound - slack <= optimum <= cost + slack, method
        if method == "auto" and ends_in_proof:
            assert result.status == exact.status
