import json
from types import SimpleNamespace

import pytest
import yaml

from scnd.models import get_model
from scnd.pipeline import experiments, jobs, validation
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.config.values import SCALES
from scnd.pipeline.jobs import publishing, runs


@pytest.fixture
def listed(root, monkeypatch):
    """Lists the jobs of one experiment on a model with the classes S1, S2 and L1."""
    real = get_model("expansion")
    model = SimpleNamespace(
        methods=real.methods,
        describe=real.describe,
        description_name=real.description_name,
        modules=real.modules,
        generator=real.modules[0],
        classes=("S1", "S2", "L1"),
        maximise=True,
    )
    for module in (experiments, publishing, runs, validation):
        monkeypatch.setattr(module, "get_model", lambda name: model)

    def call(scale="quick", name="trial", **changes):
        experiment = {"model": "expansion", "classes": ["S1"], "methods": {"exact": {}}} | changes
        return jobs.list_jobs({"scale": scale, "experiments": {name: experiment}}, root)

    return call


def by_scale(quick, standard, paper):
    return {"quick": quick, "standard": standard, "paper": paper}


@pytest.mark.parametrize("scale", SCALES)
def test_the_shipped_config_is_valid(root, scale):
    config = yaml.safe_load((root / "config/config.yaml").read_text()) | {"scale": scale}
    assert "results/tables/example_audit.md" in jobs.list_jobs(config, root).default_tables


def test_the_scale_picks_classes_replicates_and_limits(listed):
    experiment = {
        "classes": by_scale(["S1"], ["S*"], ["*"]),
        "replicates": by_scale(1, 2, 5),
        "methods": {
            "auto": {"time_limit": by_scale(1, 10, 100), "options": {"iterations": by_scale(3, 4, 5)}}
        },
    }
    standard = listed("standard", **experiment)
    assert [instance for _, instance in standard.network] == ["S1-1", "S1-2", "S2-1", "S2-2"]
    arguments = json.loads(standard.solve["trial", "S2-2", "auto"].arguments)
    assert (arguments["time_limit"], arguments["options"]) == (10, {"iterations": 4})
    assert len(listed("paper", **experiment).solve) == 15


def test_more_seeds_classes_and_methods_leave_earlier_jobs_as_they_were(listed):
    few = listed()
    many = listed(classes=["L1", "S1"], replicates=3, methods={"auto": {}, "exact": {}})
    assert few.network.items() < many.network.items()
    assert few.solve.items() < many.solve.items()


def test_reordering_keys_changes_no_job(listed):
    assert listed(parameters={"a": 1, "b": 2}).network == listed(parameters={"b": 2, "a": 1}).network


def test_an_override_changes_only_the_limits_it_names_on_the_classes_it_names(listed):
    override = {"L*": {"time_limit": 9, "threads": 2, "options": {"iterations": 3}}}
    method = {
        "gap": 0.02,
        "time_limit": 5,
        "options": {"hand_over": 0, "iterations": 2},
        "overrides": override,
    }
    solve = listed(classes=["*"], methods={"auto": method}).solve
    small, large = (solve["trial", instance, "auto"] for instance in ("S1-1", "L1-1"))
    assert (small.threads, large.threads) == (1, 2)
    assert json.loads(small.arguments)["time_limit"] == 5
    arguments = json.loads(large.arguments)
    assert (arguments["time_limit"], arguments["gap"], arguments["options"]) == (
        9,
        0.02,
        {"hand_over": 0, "iterations": 3},
    )


def test_a_method_can_be_kept_to_some_classes(listed):
    solve = listed(classes=["S1", "L1"], methods={"exact": {"only": ["S*"]}, "auto": {}}).solve
    assert [key[1:] for key in solve] == [("S1-1", "exact"), ("S1-1", "auto"), ("L1-1", "auto")]


def test_a_variant_adds_its_parameters_to_the_experiments(listed):
    variants = {"S1_heavy": {"class": "S1", "parameters": {"holding": 10}}}
    network = listed(classes=["S1_heavy"], variants=variants, parameters={"holding": 1, "levels": 3}).network
    generate = json.loads(network["trial", "S1_heavy-1"].arguments)["generate"]
    assert generate == {"class_name": "S1", "seed": 1, "holding": 10, "levels": 3}


def test_an_experiment_can_stay_out_of_the_default_target(listed):
    listing = listed(default=False)
    assert listing.targets["trial"]
    assert listing.default_tables == listing.combine.inputs == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scale": "huge"}, "scale: Input should be 'quick', 'standard' or 'paper'"),
        ({"name": "solve"}, "this name is taken"),
        ({"replicate": 2}, "trial.replicate: unknown key"),
        ({"model": "expanson"}, "unknown model 'expanson'"),
        ({"methods": {"magic": {}}}, "unknown method 'magic'"),
        ({"methods": {"exact": {"options": {"n": 1}}}}, "exact.options: this method has no option 'n'"),
        (
            {"methods": {"auto": {"overrides": {"S*": {"options": {"iterations": by_scale(1, 2, 0)}}}}}},
            "auto.overrides.S*.options: the option iterations must be a whole number from 1",
        ),
        ({"methods": {"../up": {"method": "exact"}}}, "use only letters"),
        ({"methods": {"exact": {"time_limit": 0}}}, "time_limit: Input should be greater than 0"),
        ({"methods": {"exact": {"only": ["L1"]}}}, "nothing to solve"),
        ({"methods": {"exact": {"overrides": {"X*": {}}}}}, "unknown class or instance 'X*'"),
        ({"classes": by_scale(["S1"], ["S1"], ["S9"])}, "unknown class 'S9'"),
        ({"replicates": {"quick": 1, "standrd": 2, "paper": 3}}, "needs exactly the keys"),
        ({"variants": {"v": {"class": "S9"}}}, "variants.v.class: unknown class 'S9'"),
        ({"instances": {"a": {"input": "nowhere"}}}, "there is no file or folder nowhere"),
        ({"instances": {"a": {"input": "config", "replace": {"bom": "b.csv"}}}}, "there is no file b.csv"),
        ({"instances": {"s1-1": {"input": "config"}}}, "two instances are called 's1-1'"),
        ({"tables": ["absent"]}, "there is no file workflow/sql/absent.sql"),
    ],
)
def test_a_mistake_is_named(listed, changes, message):
    with pytest.raises(ConfigError) as refusal:
        listed(**changes)
    assert message in str(refusal.value)
