import polars as pl
import pytest

import scnd
from tests.support import CASES, ROOT, frames, solve_here

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "resources" / "networks" / "bashiri_2010"


def example(investments, bom_rule="summed"):
    rows = [f"{period},{millions * 10**6}" for period, millions in enumerate([*investments, 0, 0], 1)]
    tables = scnd.load(EXAMPLE).tables | frames({"periods": ";".join(["period,investment", *rows])})
    return scnd.load(tables, {"bom_rule": bom_rule})


KNOWN = {
    "scenario_1": (lambda: example([10, 10, 10]), 370302560.99),
    "scenario_2": (lambda: example([20, 10, 0]), 390261972.24),
    "scenario_3": (lambda: example([15, 15, 0]), 370302560.99),
    "scenario_2_per_product": (lambda: example([20, 10, 0], "per_product"), 573371266.05),
    "small": (lambda: scnd.load(CASES / "expansion_small"), 309181.10),
    "period_before": (lambda: scnd.load(CASES / "expansion_period_before"), 462159.52),
}


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
@pytest.mark.parametrize("case", KNOWN)
def test_exact_finds_the_optimum(case, solver):
    make, optimum = KNOWN[case]
    network = make()
    result = solve_here(network, solver=solver)
    assert (result.status, result.solver, result.gap) == ("optimal", solver, 0)
    assert result.objective == pytest.approx(optimum, abs=0.01)
    assert scnd.check(network, result).objective == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize(("money", "units"), [(1e6, 1), (1e-5, 1), (1, 1e6), (1, 1e-5)])
def test_units_do_not_matter(money, units):
    factors = dict.fromkeys(["opening_cost", "operating_cost", "adding_cost", "investment"], money)
    factors |= dict.fromkeys(["price", "unit_cost", "holding_cost"], money / units)
    factors |= dict.fromkeys(["capacity", "max_capacity", "storage_capacity", "min_order", "quantity"], units)
    tables = {
        name: table.with_columns(
            pl.col(c) * factors[c] for c in table.columns if c in factors and name != "bom"
        )
        for name, table in scnd.load(CASES / "expansion_small").tables.items()
    }
    result = solve_here(scnd.load(tables), solver="highs")
    assert result.objective == pytest.approx(309181.10 * money, rel=1e-7)
