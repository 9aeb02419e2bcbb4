"""A scenario changes the cells that it names, and no others."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import scnd
from scnd.pipeline.studies.changes import apply

AXES = {"period": ["1", "2", "3"], "product": ["a", "b"], "customer": ["007", "7"]}


def frame(headings, *rows):
    return pl.DataFrame(list(rows), headings.split(), orient="row")


def small(**tables):
    sites = [
        ("P", "plant", 90.0),
        ("W", "warehouse", None),
        *((c, "customer", None) for c in AXES["customer"]),
    ]
    own = {
        "settings": frame("setting value", ("model", "production_distribution")),
        "sites": frame("site role capacity", *sites),
        "periods": pl.DataFrame({"period": AXES["period"]}),
        "products": pl.DataFrame({"product": AXES["product"]}),
        "demand": frame("customer quantity", ("007", 10)),
        "lanes": frame("origin destination unit_cost", ("P", "W", 0), ("W", "007", 1), ("W", "7", 2)),
    }
    return scnd.load(own | tables)


def change(target, action, value, **where):
    table, column = target.split(".")
    return {"table": table, "column": column, "action": action, "value": str(value), "where": where}


def changed(network, *changes, **statuses):
    return apply(network, {}, changes, statuses)._arrays


def demand_of(arrays):
    """By period, product and customer."""
    demand = np.zeros([len(names) for names in AXES.values()])
    demand[:, arrays.order_product, arrays.order_customer] = arrays.demand
    return demand


def test_a_filter_reaches_into_a_row_that_lacks_its_key():
    demand = demand_of(
        changed(small(), change("demand.quantity", "scale", 2, customer=["007"], period=["3"]))
    )
    assert demand[:, :, 0].tolist() == [[10, 10], [10, 10], [20, 20]]
    assert not demand[:, :, 1].any()


ROWS = st.dictionaries(
    st.tuples(*(st.sampled_from([*names, *"*" * (axis != "customer")]) for axis, names in AXES.items())),
    st.integers(1, 9),
    min_size=1,
    max_size=8,
)
FILTERS = st.fixed_dictionaries(
    {}, optional={a: st.sampled_from(n).map(lambda x: [x]) for a, n in AXES.items()}
)


@pytest.mark.slow
@settings(max_examples=40, derandomize=True, deadline=None)
@given(ROWS, st.lists(st.tuples(st.sampled_from(["scale", "set"]), FILTERS), min_size=1, max_size=2))
def test_changes_to_rows_with_wildcards_equal_changes_to_the_array(rows, steps):
    try:
        network = small(demand=frame("period product customer quantity", *((*k, v) for k, v in rows.items())))
    except scnd.InputError:
        reject()
    expected, all_match = demand_of(network._arrays), True
    for action, where in steps:
        inside = np.zeros(expected.shape, dtype=bool)
        inside[np.ix_(*(np.isin(names, where.get(axis, names)) for axis, names in AXES.items()))] = True
        inside &= expected > 0
        all_match &= inside.any()
        expected[inside] = expected[inside] * 11 if action == "scale" else 11
    changes = [change("demand.quantity", action, 11, **where) for action, where in steps]
    if all_match:
        assert demand_of(changed(network, *changes)).tolist() == expected.tolist()
    else:
        with pytest.raises(scnd.ScndError, match="no row of demand"):
            changed(network, *changes)


def test_set_adds_a_column_for_the_roles_that_can_have_it():
    assert changed(small(), change("sites.opening_cost", "set", 5)).opening_cost.tolist() == [5, 5]
    only_plants = change("sites.opening_cost", "set", 5, role=["plant"])
    assert changed(small(), only_plants).opening_cost.tolist() == [5, 0]


def test_a_blank_cell_is_scaled_from_its_default(root):
    tables = scnd.load(root / "tests/cases/location_inventory_small").tables
    tables["products"] = frame("product volume", ("item1", 3.0), ("item2", None))
    assert changed(scnd.load(tables), change("products.volume", "scale", 2)).volume.tolist() == [6, 2]


def test_a_wildcard_on_a_suppliers_lane_stands_for_materials(root):
    tables = scnd.load(root / "tests/cases/expansion_small").tables
    tables["lanes"] = tables["lanes"].unique(["origin", "destination"], maintain_order=True).drop("product")
    network = scnd.load(tables)
    before = network._arrays
    after = changed(network, change("lanes.unit_cost", "scale", 2, product=[before.materials[1]]))
    factors = [2 if position == 1 else 1 for position in range(len(before.materials))]
    assert after.inbound_cost == pytest.approx(before.inbound_cost * factors)
    assert after.outbound_cost == pytest.approx(before.outbound_cost)


def test_a_sweep_may_pass_through_the_baseline():
    same = change("demand.quantity", "scale", 1), change("sites.opening_cost", "set", 0)
    assert changed(small(), *same).demand.sum() == 60


def test_sites_are_forced_and_settings_changed_together():
    arrays = apply(small(), {"max_warehouses": "0"}, [], {"P": "open", "W": "closed"})._arrays
    assert (arrays.forced_open.tolist(), arrays.closed.tolist()) == ([True, False], [False, True])
    assert arrays.max_warehouses == 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (change("demand.quantity", "scale", 2, customer=["07"]), "no customer '07'; did you mean"),
        (change("demand.quantity", "scale", 2, period=["4"]), "no period '4'"),
        (change("demand.quantity", "set", 2, customer=["7"]), "no row of demand"),
        (change("demand.quantity", "set", 2, customer=["007", "7"]), "is for customer 7"),
        (change("sites.opening_cost", "scale", 2), "no column opening_cost to scale"),
        (change("storage.holding_cost", "set", 2), "no storage table"),
        (change("lanes.unit_cost", "scale", 2, origin=["P"]), "blank, 0 or unlimited"),
        (change("sites.capacity", "scale", 2, site=["P"]), "would have no effect"),
        (change("demand.quantity", "scale", 1e15), "not valid:\n  demand, column quantity"),
    ],
)
def test_a_change_that_cannot_work_is_refused(mistake, message):
    with pytest.raises(scnd.ScndError, match=message):
        changed(small(setups=frame("site capacity", ("P", 50))), mistake)
