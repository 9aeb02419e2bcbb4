"""The generators' parameters. tests/releases holds what their defaults give."""

import re

import pytest

import scnd
from scnd.models import get_model
from scnd.models.common.generating import parameters_of
from tests.support import ROOT

SMALL = {
    "supply_chain": ("trucks", {"suppliers": 2, "warehouses": 5, "customers": 6, "outcomes": 2}),
    "expansion": ("P2", {}),
    "location_inventory": ("set1", {"customers": 4}),
    "production_distribution": ("S1", {}),
    "hub_routing": ("top10", {"terminals": 4}),
}


@pytest.mark.parametrize("model", SMALL)
def test_each_constant_changes_the_network_and_is_on_the_models_page(model):
    generate, (name, size) = get_model(model).module("generate").generate, SMALL[model]
    page = (ROOT / "docs" / "papers" / f"{model.replace('_', '-')}.md").read_text(encoding="utf-8")
    usual = generate(name, 1, **size)
    for parameter in parameters_of(generate).values():
        (listed,) = re.findall(
            rf"^\| [^|]*`{parameter.name}`[^|]* \| (the class's|false|[\d.]+) \|", page, re.M
        )
        if isinstance(parameter.default, float):
            assert float(listed) == parameter.default
            changed = generate(name, 1, **size, **{parameter.name: 1.25 * parameter.default})
            assert any(not changed[table].equals(usual[table]) for table in usual), parameter.name


def test_the_cost_exponent_prices_hubs_and_lanes_and_leaves_the_draws():
    usual, linear = (scnd.generate("hub_routing", "top4", cost_exponent=power).tables for power in (0.7, 1))
    assert linear["shipments"].equals(usual["shipments"])
    for table in ("levels", "lane_levels"):
        expected = usual[table]["fixed_cost"] * usual[table]["capacity"] ** 0.3
        assert linear[table]["fixed_cost"].to_list() == pytest.approx(expected.to_list(), rel=0.002)


@pytest.mark.parametrize("given", [{"cost_exponent": 7}, {"hub_cost_factor": 0}, {"terminals": 1}])
def test_a_value_out_of_range_is_refused(given):
    with pytest.raises(scnd.ScndError, match=f"{next(iter(given))} must be"):
        scnd.generate("hub_routing", "top4", **given)
