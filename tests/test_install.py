"""The package as users install it, used outside the checkout.

Each install gets a bare environment that borrows this one's dependencies, so nothing is downloaded.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

from tests.support import ROOT

pytestmark = pytest.mark.slow

# One instance of the example, so that the real workflow takes seconds.
SMALL = """
experiments:
  small:
    model: expansion
    instances: {one: {input: resources/networks/bashiri_2010}}
    methods: {exact: {gap: 0.5}}
"""


def call(*command, cwd):
    # Neither environment's bin is on this PATH, and nothing points at the checkout.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    folders = environment["PATH"].split(os.pathsep)
    environment["PATH"] = os.pathsep.join(each for each in folders if Path(each) != Path(sys.prefix, "bin"))
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def install(source, folder):
    """Returns the `scnd` command, having made sure that it cannot import the checkout instead."""
    prefix = folder / "an environment"
    venv.create(prefix, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    # Python reads no .pth files in a folder added this way, so the editable install stays unseen.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = prefix / "bin" / "python"
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir"]
    call(python, "-m", "pip", "install", "--ignore-installed", *options, source, cwd=folder)
    root = call(python, "-c", "import scnd.resources as r; print(r.project_root())", cwd=folder)
    assert Path(root.strip()) == (packages / "scnd" / "_bundled").resolve()
    return prefix / "bin" / "scnd"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the sdist, which must therefore hold everything too."""
    folder = tmp_path_factory.mktemp("dist")
    shutil.unpack_archive(next(SdistBuilder(str(ROOT)).build(directory=str(folder))), folder / "source")
    (source,) = (folder / "source").iterdir()
    return next(WheelBuilder(str(source)).build(directory=str(folder), versions=["standard"]))


def test_the_wheel_holds_the_workflow_and_the_reports_files(wheel):
    held = set(zipfile.ZipFile(wheel).namelist())
    assert "scnd/_bundled/Snakefile" in held
    for folder in ("scnd", "workflow", "config", "profiles", "resources"):
        for file in (ROOT / folder).rglob("[!.]*"):
            if file.is_file() and file.parent.name != "__pycache__":
                name = file.relative_to(ROOT).as_posix()
                assert (name if folder == "scnd" else f"scnd/_bundled/{name}") in held


def test_an_editable_install_holds_no_copy(tmp_path):
    editable = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["editable"]))
    assert not [name for name in zipfile.ZipFile(editable).namelist() if name.startswith("scnd/")]


def test_a_wheel_builds_tables_in_a_study_folder(wheel, tmp_path):
    scnd = install(wheel, tmp_path)
    call(scnd, "init", "my study", cwd=tmp_path)
    study = tmp_path / "my study"
    with (study / "config" / "config.yaml").open("a") as config:
        config.write(SMALL)
    call(scnd, "run", "--cores", "2", "small", cwd=study)
    assert "optimal" in (study / "results" / "tables" / "small_runs.csv").read_text()


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="not a git repository")
def test_an_install_from_git_plans_the_whole_workflow(tmp_path):
    scnd = install(f"git+{ROOT.resolve().as_uri()}", tmp_path)  # the last commit, not the working tree
    call(scnd, "init", "study", cwd=tmp_path)
    call(scnd, "template", "expansion", "network", cwd=tmp_path)
    assert "results/report.html" in call(scnd, "run", "-n", cwd=tmp_path / "study")


def test_every_dependency_has_a_lower_bound_that_its_pin_meets():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        wanted = Requirement(line)
        assert any(each.operator == ">=" for each in wanted.specifier), line
        versions = [each.version for pin in pins if pin.name == wanted.name for each in pin.specifier]
        assert versions and all(version in wanted.specifier for version in versions), line
