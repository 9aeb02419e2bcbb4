"""The published schema of the config."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from scnd.pipeline.config.json_schema import config_schema
from tests.support import ROOT

SCHEMA = json.loads((ROOT / "workflow/schemas/config.schema.json").read_text(encoding="utf-8"))


def is_valid(text):
    return Draft202012Validator(SCHEMA).is_valid(yaml.safe_load(text))


def test_it_is_current_and_describes_every_key():
    assert config_schema() == SCHEMA, "scnd/pipeline/config/json_schema.py says how to publish it again"
    Draft202012Validator.check_schema(SCHEMA)
    for section in [SCHEMA, *SCHEMA["$defs"].values()]:
        assert all("description" in key for key in section.get("properties", {}).values())


@pytest.mark.parametrize("file", ["config/config.yaml", "tests/releases/0.1.0/config.yaml"])
def test_it_accepts_whole_configs(file):
    Draft202012Validator(SCHEMA).validate(yaml.safe_load((ROOT / file).read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "experiments: {example: false, hub_routing: {replicates: {paper: 3}}}",
        "experiments: {a: {parameters: {top: {sweep: [1]}}, settings: {single_source: {sweep: [no, null]}}}}",
        "experiments: {a: {parameters: {top: {quick: 1, standard: 2, paper: {sweep: [1, 2]}}}, title: 2027}}",
        "experiments: {a: {methods: {m: {method: mine.py, seed: [1, 2], options: {n: {sweep: [1]}}}}}}",
        "experiments: {a: {figures: {costs: [a_runs, plan.costs]}}}",
        "studies: {a: false, b: {greenfield: false, scenarios: {c: false, d: {close: 7, open: [NO]}}}}",
    ],
)
def test_it_accepts_what_a_user_lays_over_ours(text):
    assert is_valid(text)


@pytest.mark.parametrize(
    "text",
    [
        "experiment: {}",
        "scale: huge",
        "experiments: {a: true}",
        "experiments: {a: {replicate: 2}}",
        "experiments: {a: {replicates: 0}}",
        "experiments: {a: {replicates: {quik: 1}}}",
        "experiments: {a: {parameters: {top: {sweeep: [1]}}}}",
        "experiments: {a: {parameters: {top: {sweep: []}}}}",
        "experiments: {a: {methods: {m: {timelimit: 1}}}}",
        "experiments: {a: {methods: {m: {time_limit: {quick: -1}}}}}",
        "experiments: {a: {methods: {m: {seed: [-1]}}}}",
        "studies: {a: {scenarios: {b: {changes: [{table: demand, scale: 2}]}}}}",
        "studies: {a: {greenfield: {site: 2}}}",
    ],
)
def test_it_refuses_unknown_keys_and_bad_values(text):
    assert not is_valid(text)


def test_the_shipped_config_points_to_it():
    first = (ROOT / "config/config.yaml").read_text(encoding="utf-8").splitlines()[0]
    path = ROOT / "config" / first.removeprefix("# yaml-language-server: $schema=")
    assert json.loads(path.read_text(encoding="utf-8")) == SCHEMA
