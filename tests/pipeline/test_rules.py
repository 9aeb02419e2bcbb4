"""The jobs that the rules plan for a config."""

import pytest
import yaml

from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.config.values import SCALES
from scnd.pipeline.wiring import read_project
from tests.pipeline.planned import of_rule, plan


def config_of(scale="quick", name="trial", **changes):
    experiment = {"model": "production_distribution", "classes": ["S1"], "methods": {"exact": {}}} | changes
    return {"scale": scale, "experiments": {name: experiment}}


@pytest.fixture
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *scale, **changes: plan(config_of(*scale, **changes), "results/databases/trial.duckdb")


def by_scale(quick, standard, paper):
    return {"quick": quick, "standard": standard, "paper": paper}


@pytest.mark.parametrize("scale", SCALES)
def test_the_shipped_config_is_valid(root, scale):
    config = yaml.safe_load((root / "config/config.yaml").read_text()) | {"scale": scale}
    assert "results/tables/example_audit.md" in read_project(config).files_of("example")


def test_the_scale_picks_classes_replicates_and_limits_and_the_command_says_them(planned):
    experiment = {
        "classes": by_scale(["S1"], ["S[12]"], ["S[123]"]),
        "replicates": by_scale(1, 2, 5),
        "methods": {
            "auto": {"time_limit": by_scale(1, 10, 100), "options": {"iterations": by_scale(3, 4, 5)}}
        },
    }
    standard = planned("standard", **experiment)
    assert [instance for _, instance in of_rule(standard, "generate")] == ["S1-1", "S1-2", "S2-1", "S2-2"]
    assert " ".join(of_rule(standard, "solve")["trial", "S2-2", "auto"].words) == (
        "scnd solve results/networks/trial/S2-2 --out results/runs/trial/S2-2/auto --threads 1 --method auto "
        "--solver auto --time-limit 10.0 --gap 0.001 --seed 0 --option iterations=4 --batch"
    )
    assert len(of_rule(planned("paper", **experiment), "solve")) == 15


def test_more_seeds_classes_and_methods_leave_earlier_jobs_as_they_were(planned):
    few = planned()
    many = planned(classes=["L1", "S1"], replicates=3, methods={"auto": {}, "exact": {}})
    assert [job.rule for job in few if job not in many] == ["database"]


def test_an_override_changes_only_the_limits_it_names_on_the_classes_it_names(planned):
    override = {"L*": {"time_limit": 9, "threads": 2, "options": {"iterations": 3}}}
    method = {
        "gap": 0.02,
        "time_limit": 5,
        "options": {"hand_over": 0, "iterations": 2},
        "overrides": override,
    }
    solve = of_rule(planned(classes=["S1", "L1"], methods={"auto": method}), "solve")
    small, large = (solve["trial", instance, "auto"] for instance in ("S1-1", "L1-1"))
    assert (small.threads, large.threads, small.flag("--time-limit")) == (1, 2, "5.0")
    assert "9.0 --gap 0.02 --seed 0 --option hand_over=0 --option iterations=3" in " ".join(large.words)


def test_a_method_can_be_kept_to_some_classes(planned):
    solve = of_rule(planned(classes=["S1", "L1"], methods={"exact": {"only": ["S*"]}, "auto": {}}), "solve")
    assert {key[1:] for key in solve} == {("S1-1", "exact"), ("S1-1", "auto"), ("L1-1", "auto")}


def test_a_variant_adds_its_parameters_to_the_experiments(planned):
    variants = {"wide": {"class": "S1", "parameters": {"customers": 10}}}
    jobs = planned(classes=["wide"], variants=variants, parameters={"plants": 3, "customers": 1})
    assert " ".join(of_rule(jobs, "generate")["trial", "wide-1"].words[1:-2]) == (
        "generate production_distribution S1 --seed 1 --parameter customers=10 --parameter plants=3"
    )


def test_a_network_that_is_read_may_be_named_like_a_generated_one(planned):
    jobs = planned(instances={"S2-1": {"input": "resources/networks/production_distribution_example"}})
    assert [list(of_rule(jobs, rule)) for rule in ("generate", "network")] == [
        [("trial", "S1-1")],
        [("trial", "S2-1")],
    ]


def test_an_experiment_can_stay_out_of_the_default_target(planned):
    assert {job.rule for job in plan(config_of(default=False))} == {"combine", "report"}


def test_a_missing_input_is_a_problem_of_its_experiment():
    instances = {"a": {"input": "nowhere"}, "b": {"input": "config", "replace": {"bom": "b.csv"}}}
    assert read_project(config_of(instances=instances)).problems("trial") == [
        "experiments.trial.instances.a: there is no file or folder nowhere",
        "experiments.trial.instances.b: there is no file or folder b.csv",
    ]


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
        ({"classes": by_scale(["S1"], ["S1"], ["S99"])}, "unknown class 'S99'"),
        ({"replicates": {"quick": 1, "standrd": 2, "paper": 3}}, "needs exactly the keys"),
        ({"variants": {"v": {"class": "S99"}}}, "variants.v.class: unknown class 'S99'"),
        ({"instances": {"s1-1": {"input": "config"}}}, "two instances are called 's1-1'"),
        ({"tables": ["absent"]}, "there is no file workflow/sql/absent.sql"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(ConfigError) as refusal:
        read_project(config_of(**changes))
    assert message in str(refusal.value)
