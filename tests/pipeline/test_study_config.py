"""What a study's config lists, and what it refuses before any job starts."""

import pytest
import yaml

from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.studies.as_written import as_written
from scnd.pipeline.wiring import read_project
from tests.pipeline.planned import of_rule, plan


@pytest.fixture
def listed(tmp_path):
    def call(scenarios, more=""):
        file = tmp_path / "own.yaml"
        study = f"input: tests/cases/production_distribution_small, scenarios: {{{scenarios}}}, {more}"
        file.write_text(f"experiments: {{}}\nstudies: {{s: {{{study}}}}}")
        return read_project(as_written(yaml.safe_load(file.read_text()), [file])).studies["study-s"]

    return call


def scenarios(study):
    return [study.scenario(instance) for instance in study.instances]


def runs(study):
    return [study.run(*key) for key in study.runs]


def test_names_keep_the_spelling_that_yaml_would_lose(listed):
    change = "{table: demand, column: quantity, scale: 2, where: {period: [2027.10, 2027-03-01]}}"
    jobs = listed(
        f"007: {{close: [010, NO], changes: [{change}], options: {{iterations: 3}}}}, 7: {{open: 1.50}}"
    )
    _, first, second = scenarios(jobs)
    assert (first["scenario"], list(first["edits"]["statuses"])) == ("007", ["010", "NO"])
    assert first["edits"]["changes"][0]["where"] == {"period": ["2027.10", "2027-03-01"]}
    assert (second["scenario"], second["edits"]["statuses"]) == ("7", {"1.50": "open"})


def test_sweeps_multiply_and_a_longer_one_keeps_the_earlier_jobs(listed):
    def swept(factors):
        change = f"{{table: demand, column: quantity, scale: {{sweep: {factors}}}}}"
        return listed(f"x: {{settings: {{max_warehouses: {{sweep: [1, null]}}}}, changes: [{change}]}}")

    short, long = swept("[1.10]"), swept("[0.9, 1.10]")
    assert [job["scenario"] for job in scenarios(short)][1:] == ["x (1, 1.10)", "x (default, 1.10)"]
    assert len(long.runs) == 5
    assert set(short.runs) < set(long.runs)
    assert [long.scenario(instance) for instance in short.instances] == scenarios(short)


def test_a_scenario_takes_the_studys_limits_unless_it_has_its_own(listed):
    jobs = listed(
        "a: {gap: 0, options: {hand_over: 0}}, b: {method: hga}, c: false",
        "time_limit: 7, options: {iterations: 1}",
    )
    found = [[run.method, *map(run.limits.get, ("time_limit", "gap", "options"))] for run in runs(jobs)]
    assert found == [
        ["auto", 7, 0.001, {"iterations": 1}],
        ["auto", 7, 0, {"iterations": 1, "hand_over": 0}],
        ["hga", 7, 0.001, {}],
    ]


def test_options_are_checked_against_the_method_that_will_get_them(listed):
    assert listed("a: {options: {mutation: 0.5}}", "method: hga").runs
    with pytest.raises(ConfigError, match=r"s\.scenarios\.a\.options: this method has no option 'mutation'"):
        listed("a: {method: auto, options: {mutation: 0.5}}", "method: hga")
    with pytest.raises(ConfigError, match=r"s\.options: the option hand_over must be 0 or 1, not 2"):
        listed("", "options: {hand_over: 2}")


@pytest.fixture
def planned(listed, tmp_path, monkeypatch):
    def call(*keys, target="studies"):
        monkeypatch.chdir(tmp_path)
        listed(*keys)
        return plan(tmp_path / "own.yaml", target)

    return call


def test_a_study_can_stay_out_of_the_default_target(planned):
    assert of_rule(planned("", "default: false"), "study_page")
    assert not of_rule(planned("", "default: false", target="all"), "scenario")


def test_only_a_run_with_a_gap_to_tighten_waits_for_the_baseline(planned):
    def waiting(jobs):
        return [job.key[1:2] for job in jobs if "solve" in job.words[1] and "results/runs" in str(job.input)]

    assert waiting(planned("a: {close: W1}, b: {close: W1, gap: 0}")) == [("a",), ()]  # the last tightens
    assert waiting(planned("a: {close: W1}", "tighten: false")) == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("alternatives: 3", "alternatives: this is for supply_chain"),
        ("greenfield: {sites: 2-8}", "greenfield: this is for supply_chain"),
        ("greenfield: {sites: 8-2}", "a rising range"),
        ("greenfield: {sites: 2, share: 0.5}", "either sites, or within"),
        ("greenfield: {site: 2}", "did you mean 'sites'"),
    ],
)
def test_a_mistake_in_a_question_is_named(listed, keys, message):
    with pytest.raises(ConfigError, match=message):
        listed("", keys)


def changing(keys):
    return f"a: {{changes: [{{{keys}}}]}}"


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ("a: {clos: W1}", "studies.s.scenarios.a.clos: unknown key; did you mean 'close'?"),
        ("a: {method: exakt}", "did you mean 'exact'?"),
        ("a: {settings: {max_warehouse: 1}}", "did you mean 'max_warehouses'?"),
        ("a: {settings: {max_warehouses: 1.5}}", "not a whole number"),
        ("a: {settings: {max_warehouses: [1, 2]}}", "several as {sweep"),
        ("a: {open: W1, close: W1}", "also under open"),
        ("a: {changes: []}", "it changes nothing"),
        ("a: null", "expected keys with values"),
        ("Baseline: {close: W1}", "taken by the unchanged input"),
        ("a: {close: W1}, A: {close: W2}", "taken by another scenario"),
        (f"a: {{settings: {{max_warehouses: {{sweep: {list(range(201))}}}}}}}", "there are 201"),
        (changing("table: demands, column: quantity, scale: 2"), "did you mean 'demand'?"),
        (changing("table: demand, column: quantiy, scale: 2"), "did you mean 'quantity'?"),
        (changing("table: demand, column: quantity, scal: 2"), "did you mean 'scale'?"),
        (changing("table: demand, column: quantity, scale: 2, set: 1"), "either scale or set"),
        (changing("table: demand, column: quantity, scale: 20%"), "'20%' is not a number"),
        (changing("table: demand, column: quantity, scale: -1"), "is not between 0 and"),
        (changing("table: demand, column: period, set: 1"), "holds names"),
        (changing("table: demand, column: quantity, set: 1, where: {peroid: 1}"), "did you mean 'period'?"),
    ],
)
def test_a_mistake_is_named(listed, scenarios, message):
    with pytest.raises(ConfigError) as refusal:
        listed(scenarios)
    assert message in str(refusal.value)
