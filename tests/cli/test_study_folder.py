"""`scnd init`, and what `scnd run` hands to Snakemake. test_launcher.py runs the real one."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

import scnd
from scnd.cli import launcher, main
from scnd.cli.launcher import CONFIG
from scnd.pipeline.wiring import read_project
from tests.support import ROOT


@pytest.fixture
def command(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # pytest keeps its own Ctrl-C
    monkeypatch.setattr(os, "execv", lambda _, words: sys.exit(launcher.main(words[4:])))

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["scnd", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return call


@pytest.fixture
def study(tmp_path, monkeypatch, command):
    folder = tmp_path / "my study"
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    assert command("init", str(folder)) == 0
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def handed(study, monkeypatch, command):
    """What Snakemake's own parser makes of the arguments that it is given."""

    def call(*arguments):
        seen = []
        monkeypatch.setattr(os, "execv", lambda _, words: seen.extend(words))
        assert command("run", *arguments) == 0
        return launcher.read_arguments(seen[seen.index(launcher.__name__) + 1 :])[1]

    return call


def test_version(command, capsys):
    assert command("--version") == 0
    assert capsys.readouterr().out == f"scnd {scnd.__version__}\n"


def test_a_new_config_freezes_no_experiment(study):
    assert yaml.safe_load(CONFIG.read_text()) == {"scale": "quick"}


def test_the_new_configs_examples_work_once_uncommented(study, command):
    assert command("template", "production_distribution", "network.xlsx") == 0
    text = CONFIG.read_text()
    start = text.index("scale:")
    own = yaml.safe_load(re.sub(r"^# (?=\w+:$| )", "", text[start:], flags=re.MULTILINE))
    config = yaml.safe_load((ROOT / CONFIG).read_text())
    update_config(config, own)
    assert set(read_project(config).published) == {"benchmark", "study-mine"}


def test_init_keeps_the_users_files(study, command, capsys):
    CONFIG.write_text("scale: paper\n")
    assert command("init", ".") == 2
    assert "already exists" in capsys.readouterr().err
    assert CONFIG.read_text() == "scale: paper\n"

    CONFIG.unlink()
    Path("notes").write_text("mine")
    assert command("init", "notes") == 2
    assert "cannot write" in capsys.readouterr().err
    assert command("init", ".") == 0
    assert Path("notes").read_text() == "mine"


def test_run_outside_a_study_folder_says_what_to_do(tmp_path, monkeypatch, command, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("run") == 2
    assert "scnd init" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_arguments_reach_snakemake(handed):
    asked = handed("-np", "--config", "scale=standard", "a=b c", "--", "example", "studies")
    assert asked.targets == ["example", "studies"]
    assert handed("example", "-n").targets == ["example"]
    assert asked.dryrun and asked.printshellcmds
    assert asked.config == ["scale=standard", "a=b c"]
    assert asked.configfile == [CONFIG]
    assert asked.scheduler == "greedy"  # from our default profile


@pytest.mark.parametrize("flag", ["--configfile", "--configfiles"])
def test_further_config_files_go_over_the_folders(handed, flag):
    assert handed(flag, "a.yaml", "b c.yaml").configfile == [CONFIG, Path("a.yaml"), Path("b c.yaml")]


def test_a_config_of_only_comments_changes_nothing(handed):
    CONFIG.write_text("# scale: paper\n\n")
    assert handed().configfile == []


def test_directory_brings_its_own_config_if_it_has_one(handed, command):
    assert handed("--directory", "other").configfile == [CONFIG]
    command("init", "other")
    assert handed("-d", "other").configfile == ["other" / CONFIG]


def test_all_cores_unless_told(handed):
    assert handed().cores == handed("--cores", "all").cores
    assert handed("-c97").cores == 97
    assert handed("--jobs", "3").cores is None
    Path("mine.yaml").write_text("cores: 97\n")
    assert handed("--profile", "mine.yaml").cores == 97


@pytest.mark.parametrize("words", ["--profile slurm", "--profile profiles/slurm/", "--profile=slurm"])
def test_a_packaged_profile_is_found(handed, words):
    asked = handed(*words.split())
    assert asked.profile == [str(ROOT.resolve() / "profiles" / "slurm")]
    assert asked.executor == "slurm"


def test_the_users_profile_of_the_same_name_wins(handed):
    Path("profiles/slurm").mkdir(parents=True)
    Path("profiles/slurm/profile.yaml").write_text("jobs: 97\n")
    assert handed("--profile", "profiles/slurm").jobs == 97
    assert handed("--profile", "slurm").jobs == 97


def test_the_checkout_needs_no_config_of_its_own(handed, monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    asked = handed("--directory", str(tmp_path))
    assert (asked.configfile, Path(asked.snakefile).samefile(ROOT / "Snakefile")) == ([], True)


@pytest.mark.parametrize("own", ["Snakefile", "workflow/Snakefile", "other/Snakefile"])
def test_the_folders_snakefile_is_used_with_our_profile(handed, own):
    Path(own).parent.mkdir(exist_ok=True)
    Path(own).touch()
    asked = handed("--directory", "other")
    assert (Path(asked.snakefile), asked.configfile, asked.keep_going) == (Path(own), [CONFIG], True)


def test_the_users_snakefile_and_default_profile_win(handed):
    Path("Snakefile").touch()
    assert Path(handed("-s", str(ROOT / "Snakefile")).snakefile) == ROOT / "Snakefile"
    assert not handed("--workflow-profile", "none").keep_going
    Path("profiles/default").mkdir(parents=True)
    Path("profiles/default/profile.yaml").write_text("cores: 97\n")
    assert handed().cores == 97


def test_memory_is_capped_on_one_machine_unless_the_user_says(handed, monkeypatch):
    def caps(*arguments):
        return {name: each.value for name, each in handed(*arguments).resources.items()}

    monkeypatch.setattr(launcher, "usable_memory_mb", lambda: 7000)
    assert caps("--resources", "gurobi=1") == {"gurobi": 1, "mem_mb": 7000}
    assert caps("--resources", "mem_mb=900") == {"mem_mb": 900}
    Path("mine.yaml").write_text("resources: {mem: 90G}\n")
    assert caps("--profile", "mine.yaml") == {"mem_mb": 90000}
    assert "mem_mb" not in caps("--profile", "slurm")


def test_some_arguments_bring_snakemakes_own_log(handed):
    plain = handed("--report", "a.html", "--report-after-run")
    assert not plain.shows_own_log
    assert set(launcher.RUNS_NOTHING + launcher.SHAPES_THE_LOG) <= set(vars(plain))
    for words in ("--snakemake-log", "--report a.html", "--list", "-q"):
        assert handed(*words.split()).shows_own_log


def test_a_bad_argument_gets_snakemakes_message(study, command, capsys):
    assert command("run", "--no-such-flag") == 2
    assert "unrecognized arguments: --no-such-flag" in capsys.readouterr().err


@pytest.mark.slow
def test_snakemakes_failure_is_the_exit_code(study):
    done = subprocess.run([sys.executable, "-m", "scnd", "run", "-n", "nothing"], capture_output=True)
    assert done.returncode == 1
    assert b"No rule to produce nothing" in done.stdout + done.stderr
