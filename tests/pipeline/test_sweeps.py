"""What sweeps expand to, and which mistakes are refused before any job."""

import pytest

from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.experiments import groups_of, limits_for, variant_of
from scnd.pipeline.factors import factors_of
from scnd.pipeline.sources import Sources
from scnd.pipeline.validation import validate
from tests.support import ROOT


def sweep(*values):
    return {"sweep": list(values)}


def expanded(scale="quick", **changes):
    experiment = {"model": "hub_routing", "classes": ["top4"], "methods": {"lagrangian": {}}} | changes
    config = {"scale": scale, "experiments": {"trial": experiment}}
    return validate(config, Sources(ROOT)).experiments["trial"]


def runs_of(experiment):
    return {
        (group.name, label): limits_for(experiment.methods[label], group.name)
        for group in groups_of(experiment)
        for label in group.methods
    }


def test_without_sweeps_names_stay_as_written():
    assert list(runs_of(expanded(parameters={"hubs": 3}, settings={"max_hubs": 2}))) == [
        ("top4", "lagrangian")
    ]


def test_every_combination_is_a_variant_whose_own_values_win():
    experiment = expanded(
        classes=["top4", "flat"],
        parameters={"cost_exponent": sweep(0.5, 1), "hubs": 3},
        settings={"max_hubs": sweep(2, None)},
        variants={"flat": {"class": "top6", "parameters": {"cost_exponent": 0}, "settings": {"max_hubs": 1}}},
    )
    assert experiment.classes == [
        *(f"top4-cost_exponent_{power}-max_hubs_{most}" for power in (0.5, 1) for most in (2, "default")),
        "flat",
    ]
    point, flat = (variant_of(experiment, name) for name in ("top4-cost_exponent_0.5-max_hubs_2", "flat"))
    assert (point.base, point.parameters, point.settings) == (
        "top4",
        {"cost_exponent": 0.5, "hubs": 3},
        {"max_hubs": "2"},
    )
    assert (flat.base, flat.parameters, flat.settings) == (
        "top6",
        {"cost_exponent": 0, "hubs": 3},
        {"max_hubs": "1"},
    )


def test_a_longer_or_respelt_sweep_keeps_its_runs():
    def runs(powers, steps, seeds):
        method = {"seed": seeds, "options": {"step": sweep(*steps)}}
        return runs_of(expanded(parameters={"cost_exponent": sweep(*powers)}, methods={"lagrangian": method}))

    few, many = runs([1], [2], [3]), runs([0.5, 1.0], [1e-7, 2.0], [0, 3])
    assert list(few) == [("top4-cost_exponent_1", "lagrangian-step_2-seed_3")]
    assert len(many) == 8
    assert all(many[key] == limits for key, limits in few.items())
    assert many["top4-cost_exponent_1", "lagrangian-step_1e-07-seed_0"]["options"] == {"step": 1e-7}


def test_patterns_match_the_names_in_the_config():
    method = {"only": ["top?"], "time_limit": 5, "seed": [1], "overrides": {"top6": {"time_limit": 9}}}
    experiment = expanded(
        classes=["top4", "top6", "top10"], parameters={"hubs": sweep(3)}, methods={"auto": method}
    )
    found = {
        name: (limits["time_limit"], limits["seed"]) for (name, _), limits in runs_of(experiment).items()
    }
    assert found == {"top4-hubs_3": (5, 1), "top6-hubs_3": (9, 1)}


@pytest.mark.parametrize(
    "hubs",
    [
        {"quick": 2, "standard": sweep(3), "paper": sweep(3, 4)},
        {"sweep": {"quick": [2], "standard": [3], "paper": [3, 4]}},
    ],
)
def test_a_sweep_may_depend_on_the_scale(hubs):
    assert expanded("paper", parameters={"hubs": hubs}).classes == ["top4-hubs_3", "top4-hubs_4"]


def test_an_instances_settings_are_swept_and_typed():
    settings = {"single_source": sweep(False, "customer"), "Max Warehouses": 3, "decimal_mark": "point"}
    instances = {"a": {"input": "resources/networks/supply_chain_minimal", "settings": settings}}
    factors = factors_of(
        expanded(model="supply_chain", classes=[], instances=instances, methods={"auto": {}})
    )
    assert factors["swept"]["setting"] == ["single_source"]
    assert {name: each["setting"] for name, each in factors["networks"].items()} == {
        f"a-single_source_{value}": {"single_source": value, "max_warehouses": 3}
        for value in ("no", "customer")
    }


def with_method(**method):
    return {"methods": {"lagrangian": method}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"cost_exponant": sweep(1)}}, "did you mean 'cost_exponent'"),
        ({"parameters": {"hubs": sweep(3, 2.5)}}, "trial.parameters: hubs must be a whole number"),
        ({"parameters": {"top": {"quick": 1, "standard": 1, "paper": -1}}}, "top must be a number above 0"),
        ({"variants": {"v": {"class": "top4", "parameters": {"hub": 3}}}}, "v.parameters: unknown parameter"),
        ({"settings": {"max_hub": 2}}, "trial.settings: unknown setting 'max_hub'"),
        ({"settings": {"max_hubs": sweep(2, -1)}}, "trial.settings: max_hubs:"),
        ({"instances": {"a": {"input": "x", "settings": {"sped": 1}}}}, "a.settings: unknown setting 'sped'"),
        ({"settings": {"max_hubs": [1, 2]}}, "or several as {sweep: [1, 2]}"),
        ({"parameters": {"hubs": sweep()}}, "a sweep is a list of values"),
        ({"parameters": {"top": sweep(1, 1.0)}}, "a value is listed twice"),
        ({"parameters": {"top": sweep(*range(1, 50)), "hubs": sweep(*range(1, 50))}}, "have 2,401 points"),
        (with_method(options={"step": sweep(1, 3)}), "the option step must be"),
        (with_method(options={"stepp": sweep(1)}), "no option 'stepp'"),
        (with_method(seed=[1, -1]), "seed: Input should be greater than or equal to 0"),
        (with_method(seed=[1], overrides={"*": {"seed": 2}}), "seed is swept"),
        (with_method(options={"step": sweep(1)}, overrides={"*": {"options": {"step": 2}}}), "step is swept"),
        (with_method(overrides={"*": {"options": {"step": sweep(1)}}}), "give one value here"),
        ({"methods": {"auto": {"seed": [1]}, "auto-seed_1": {"method": "auto"}}}, "that name is taken"),
        (with_method(method="absent.py"), "methods.lagrangian: there is no file absent.py"),
        ({"figures": {"absent": ["trial_runs"]}}, "there is no file workflow/figures/absent.py"),
        ({"figures": {"absent": ["trial_sumary"]}}, "did you mean 'trial_summary'"),
        ({"figures": {"trial_convergence": ["trial_runs"]}}, "more than one figure is called"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(ConfigError) as refusal:
        expanded(**changes)
    assert message in str(refusal.value)
