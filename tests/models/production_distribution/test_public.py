"""Published optima of the model's special cases."""

import polars as pl
import pytest

import scnd
from scnd.importers import read
from scnd.models.common.generating import settings_table, sites_by_role
from tests.support import public_folder, solve_here

pytestmark = [pytest.mark.parametrize("method", ["exact", "auto"]), pytest.mark.slow]
SETTINGS = settings_table(model="production_distribution")


def optima(folder):
    return dict(pl.read_csv(folder / "optima.csv")["instance", "value"].rows())


def proven_optimum(tables, method):
    result = solve_here(scnd.load(tables), method)
    assert result.status == "optimal"
    return result.objective


def test_or_library_capacitated_location(method):
    folder = public_folder("orlib_cap")
    small = {name: value for name, value in optima(folder).items() if name[3:].isdigit()}
    assert len(small) == 37
    found = {name: proven_optimum(read("orlib-cap", folder / f"{name}.txt"), method) for name in small}
    assert found == pytest.approx(small, abs=0.02)


def test_lot_sizing(method):
    folder = public_folder("lotsizing_ww")
    instances, found = pl.read_csv(folder / "instances.csv", infer_schema_length=None), {}
    for (name,), rows in instances.group_by("instance"):
        tables = {
            "settings": SETTINGS,
            "sites": sites_by_role(plant=["P"], warehouse=["W"], customer=["C"]),
            "lanes": pl.DataFrame({"origin": ["P", "W"], "destination": ["W", "C"]}),
            "setups": rows.select("period", "setup_cost", site=pl.lit("P")),
            "production": rows.select("period", "unit_cost", site=pl.lit("P")),
            "storage": rows.select("period", "holding_cost", site=pl.lit("W")),
            "demand": rows.select("period", quantity="demand", customer=pl.lit("C")),
        }
        found[name] = proven_optimum(tables, method)
    assert len(found) == 5
    assert found == pytest.approx(optima(folder))


def test_williams_first_distribution_example(method):
    folder = public_folder("williams_distribution")
    factories, depots, customers, arcs = (
        pl.read_csv(folder / f"d1_{name}.csv") for name in ("factories", "depots", "customers", "arcs")
    )
    sites = [
        factories.select(site="factory", role=pl.lit("plant"), capacity="supply"),
        depots.select(
            site="depot", role=pl.lit("warehouse"), capacity="throughput", opening_cost="open_cost"
        ),
        customers.select(site="customer", role=pl.lit("customer")),
    ]
    tables = {
        "settings": SETTINGS,
        "sites": pl.concat(sites, how="diagonal"),
        "lanes": arcs.rename({"from": "origin", "to": "destination"}),
        "demand": customers.rename({"demand": "quantity"}),
    }
    assert proven_optimum(tables, method) == pytest.approx(198_500)
