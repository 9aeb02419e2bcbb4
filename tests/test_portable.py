"""What the source may rely on: declared packages, and nothing that Windows lacks or does otherwise."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires, version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

pytestmark = pytest.mark.slow

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NEEDED = {each.name: each for each in map(Requirement, PROJECT["dependencies"])}
POSIX_ONLY = {"fcntl", "resource", "pwd", "grp", "termios", "pty", "tty", "syslog"}


def nodes(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            yield file, node


def imported(folder):
    names = set()
    for _, node in nodes(folder):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize(
    ("folder", "extra"), [("scnd", []), ("tests", PROJECT["optional-dependencies"]["dev"])]
)
def test_every_imported_package_is_declared(folder, extra):
    declared = {*NEEDED, *(Requirement(line).name for line in extra)}
    owners = packages_distributions()
    foreign = imported(folder) - sys.stdlib_module_names - {"scnd", "tests"}
    assert {name for name in foreign if not declared & set(map(canonicalize_name, owners[name]))} == set()


def test_no_dependency_rules_out_the_lower_bound_of_another():
    """Holds for those that are installed at their own lower bound's minor version."""
    lowest = {name: next(iter(each.specifier)).version for name, each in NEEDED.items()}
    for name in (name for name in NEEDED if minor(version(name)) == minor(lowest[name])):
        for wanted in map(Requirement, requires(name) or []):
            other = canonicalize_name(wanted.name)
            if other in lowest and not wanted.marker:
                assert lowest[other] in wanted.specifier, f"{name} needs {wanted}"


def minor(text):
    return text.split(".")[:2]


def test_no_module_that_windows_lacks_is_imported():
    assert not imported("scnd") & POSIX_ONLY


def test_every_text_file_is_opened_with_an_encoding():
    careless = []
    for file, node in nodes("scnd"):
        if isinstance(node, ast.Call) and "encoding" not in {keyword.arg for keyword in node.keywords}:
            owner, _, name = ast.unparse(node.func).rpartition(".")
            is_binary = any(mode in ast.unparse(node) for mode in ("'rb'", "'wb'", "'r+b'", "'xb'", "'ab'"))
            opens_text = name in ("open", "fdopen") and not is_binary
            is_raw = (owner, name) == ("os", "open") or owner.endswith("archive")
            if name in ("read_text", "write_text") or (opens_text and not is_raw):
                careless.append(f"{file}:{node.lineno}")
    assert careless == []


def test_a_papers_network_credits_it():
    folders = list((ROOT / "resources/networks").glob("bashiri_2010*"))
    assert len(folders) == 2
    for folder in folders:
        assert "Hossein Badri (2010)" in (folder / "README.md").read_text(encoding="utf-8")
