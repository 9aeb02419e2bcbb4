"""Each change reruns just what depends on it. One small build through the real Snakemake, then dry runs."""

import copy
import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml

import scnd
from tests.pipeline.planned import of_rule, plan
from tests.support import CASES, ROOT

pytestmark = pytest.mark.slow

SMALL = {"customers": 3}
CONFIG = {
    "experiments": {
        "mine": {
            "model": "production_distribution",
            "classes": ["S1", "S2"],
            "replicates": {"quick": 1, "standard": 1, "paper": 2},
            "variants": {
                "S1": {"class": "S1", "parameters": SMALL},
                "S2": {"class": "S2", "parameters": SMALL},
            },
            "methods": {"rough": {"method": "exact", "gap": 0.5}, "exact": {"only": ["S1"]}},
            "tables": ["cheapest"],
            "default": False,
        }
    },
    "studies": {
        "ours": {
            "input": "network",
            "method": "exact",
            "scenarios": {
                "few": {"settings": {"max_warehouses": 0}},
                "many": {"settings": {"min_warehouses": 1}},
            },
        }
    },
}
TARGETS = ["results/tables/cheapest.md", "results/tables/mine_runs.md", "results/tables/study-ours_totals.md"]
TABLES = {"tables/cheapest", "tables/mine_runs", "databases/mine"}
STUDY_TABLES = {"tables/study-ours_totals", "databases/study-ours", "studies/study-ours/tightened"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A copy of the project, so that its code can be edited, with the small build in it."""
    folder = tmp_path_factory.mktemp("project")
    for part in ("scnd", "config", "resources", "workflow", "profiles"):
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "Snakefile", folder)
    shutil.copytree(CASES / "production_distribution_small", folder / "network")
    (folder / "workflow/sql/cheapest.sql").write_text("SELECT min(objective) AS cost FROM plans()")
    for name, query in {"plans": "FROM ended('optimal')", "ended": "FROM runs WHERE status = how"}.items():
        head = f"CREATE TEMP MACRO {name}(how := NULL) AS TABLE"
        (folder / f"workflow/sql/macros/{name}.sql").write_text(f"{head} {query}")
    (folder / "network/notes.csv").write_text("note\n" + "too large for Snakemake's own checksums\n" * 30_000)
    run(folder, CONFIG)
    return folder


def run(folder, config, *arguments):
    """The jobs planned, by their outputs."""
    (folder / "own.yaml").write_text(config if isinstance(config, str) else yaml.safe_dump(config))
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *TARGETS,
        "--cores",
        "2",
        *arguments,
        "--configfile",
        "own.yaml",
    ]
    outcome = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert outcome.returncode == 0, outcome.stdout
    return set(re.findall(r"^ +output: results/([^.,\s]+)", outcome.stdout, re.MULTILINE))


def changed(*path, to):
    config = section = copy.deepcopy(CONFIG)
    for key in path[:-1]:
        section = section[key]
    section[path[-1]] = to
    return config


@pytest.fixture
def edit(folder):
    """Replaces text in a file, and gives it an old time, as restoring a backup would."""
    before = {}

    def replace(name, old, new):
        path = folder / name
        before[path] = path.read_text()
        assert old in before[path]
        path.write_text(before[path].replace(old, new, 1))
        os.utime(path, (1e9, 1e9))

    yield replace
    for path, text in before.items():
        path.write_text(text)


def test_comments_order_times_and_stray_files_rerun_nothing(folder, edit):
    def reversed_keys(value):
        return (
            {key: reversed_keys(value[key]) for key in reversed(value)} if isinstance(value, dict) else value
        )

    for path in folder.rglob("*"):
        if path.relative_to(folder).parts[0] not in ("results", ".snakemake"):
            os.utime(path)
    (folder / "network/sketch.png").write_bytes(b"")
    edit("config/config.yaml", "scale: quick", "# A remark.\nscale: quick")
    config = reversed_keys(yaml.safe_load(yaml.safe_dump(CONFIG)))
    assert run(folder, "# Mine.\n" + yaml.safe_dump(config, sort_keys=False), "-n") == set()


def test_a_class_parameter_and_a_scenario(folder):
    config = changed("experiments", "mine", "variants", "S2", "parameters", to={"customers": 4})
    config["studies"]["ours"]["scenarios"]["few"]["settings"]["max_warehouses"] = 1
    own = {
        "networks/mine/S2-1",
        "runs/mine/S2-1/rough",
        "networks/study-ours/few",
        "runs/study-ours/few/exact",
    }
    assert run(folder, config, "-n") == own | TABLES | STUDY_TABLES


def test_one_methods_limit(folder):
    config = changed("experiments", "mine", "methods", "exact", "time_limit", to=7)
    assert run(folder, config, "-n") == {"runs/mine/S1-1/exact"} | TABLES


def test_more_seeds_keep_finished_runs(folder):
    new = {f"networks/mine/{name}-2" for name in ("S1", "S2")}
    new |= {"runs/mine/S1-2/exact", "runs/mine/S1-2/rough", "runs/mine/S2-2/rough"}
    assert run(folder, CONFIG | {"scale": "paper"}, "-n") == new | TABLES


def test_an_input_file_and_a_query(folder, edit):
    edit("network/demand.csv", "\n", "\n\n")
    edit("workflow/sql/cheapest.sql", "min", "max")
    cases = ("baseline", "few", "many")
    own = {f"networks/study-ours/{case}" for case in cases} | {
        f"runs/study-ours/{case}/exact" for case in cases
    }
    assert run(folder, CONFIG, "-n") == own | STUDY_TABLES | {"tables/cheapest"}


def test_a_macro_that_a_query_calls_through_another(folder, edit):
    edit("workflow/sql/macros/ended.sql", "=", "<>")
    assert run(folder, CONFIG, "-n") == {"tables/cheapest"}


def test_code_that_these_jobs_do_not_use(folder, edit):
    edit("workflow/sql/macros/verdicts.sql", "holds", "stands")
    for name in ("models/production_distribution/hga.py", "models/expansion/exact.py", "report/workbook.py"):
        edit(f"scnd/{name}", "\n\n\n", "\nEDITED = 1\n\n")
    assert run(folder, CONFIG, "-n") == set()


def test_one_methods_code(folder, edit):
    edit("scnd/models/production_distribution/exact.py", "\n\n\n", "\nEDITED = 1\n\n")
    planned = run(folder, CONFIG, "-n")
    assert len([job for job in planned if job.startswith("runs/")]) == 6
    assert not [job for job in planned if job.startswith("networks/")]


def test_a_generated_network_depends_only_on_class_parameters_and_seed(folder):
    alone = scnd.generate("production_distribution", "S2", 1, **SMALL)
    assert scnd.load(folder / "results/networks/mine/S2-1")._digest() == alone._digest()


def test_the_shipped_scales_share_their_networks_and_ignore_key_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    quick, standard = (plan(config | {"scale": scale}) for scale in ("quick", "standard"))
    small = of_rule(quick, "generate")["expansion", "P1-1"]
    assert small in standard
    assert [job for job in of_rule(quick, "network").values() if job not in standard] == []
    assert plan(yaml.safe_load(yaml.safe_dump(config, sort_keys=True))) == quick
