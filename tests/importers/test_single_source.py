import subprocess
import sys

import polars as pl
import pytest

import scnd
from scnd.importers import read
from tests.support import public_folder, solve_here

# One network in both formats. W1 cannot hold both C1 and C2, and C3 has no demand but must be paid for.
# Best: both open (30), C1 from W1 (3), C2 from W2 (20), C3 from W1 (5).
FILES = {
    "holmberg": "2 3\n8 10\n7 20\n3 6 0\n3 12 5\n30 20 9\n",
    "diaz-fernandez": "3 2\n3 30\n12 20\n5 9\n3 6 0\n10 20\n8 7\n",
}
PUBLIC = {"holmberg": "sscflp_holmberg", "diaz-fernandez": "sscflp_diaz_fernandez"}


def written(folder, text):
    (folder / "p1").write_bytes(text.encode("latin-1"))
    return folder / "p1"


def run_import(*arguments):
    command = [sys.executable, "-m", "scnd", "import", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("format", FILES)
@pytest.mark.parametrize("ending", ["", "\x1a", "\0\0\0 17 4.\xff"])
def test_costs_are_for_all_of_a_demand_even_of_none(tmp_path, format, ending):
    network = scnd.load(read(format, written(tmp_path, FILES[format].replace("\n", "\r\n") + ending)))
    result = solve_here(network)
    assert result.objective == pytest.approx(58)
    assert result.tables["assignments"]["site"].to_list() == ["W1", "W2", "W1"]
    assert not network.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends within the number of sites"),
        ("2.5 3", "number of sites must be a whole number above 0, not 2.5"),
        ("2 0", "number of customers must be a whole number above 0"),
        ("1e15 1e15 4", "ends within the capacities and fixed costs, after 1 of"),
        ("1 1\n5 5\nmany\n1", "line 3, in the demands: 'many' is not a number"),
        ("1 1\n5 5\n1\n-1", "line 4, in the costs: '-1'"),
        ("1 1\n5 nan\n1\n1", "line 2, in the capacities and fixed costs: 'nan'"),
        ("1 1\n5 5\n1\n1\n7", "line 5: the file goes on"),
        (FILES["diaz-fernandez"], "ends within the costs"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, cause):
    with pytest.raises(scnd.ScndError, match=cause):
        read("holmberg", written(tmp_path, text))


def test_unknown_formats_options_and_files_are_refused(tmp_path):
    file = written(tmp_path, FILES["holmberg"])
    with pytest.raises(scnd.ScndError, match="unknown format 'holmburg'"):
        read("holmburg", file)
    with pytest.raises(scnd.ScndError, match="no option 'capacity'"):
        read("holmberg", file, capacity=5)
    for unreadable in (tmp_path / "absent", tmp_path):
        with pytest.raises(scnd.ScndError, match="cannot read"):
            read("holmberg", unreadable)


@pytest.mark.slow
def test_the_command_writes_a_network_or_nothing(tmp_path):
    file, out = written(tmp_path, FILES["holmberg"]), tmp_path / "out"
    refused = run_import("diaz-fernandez", file, "--out", out)
    assert refused.returncode == 2
    assert refused.stderr.startswith("Error: cannot read")
    assert not out.exists()
    assert run_import("holmberg", file, "--out", out).returncode == 0
    assert solve_here(scnd.load(out)).objective == pytest.approx(58)


@pytest.mark.parametrize(("format", "solved"), [("holmberg", "p1"), ("diaz-fernandez", "p2")])
def test_public_files_load_and_give_the_published_optimum(format, solved):
    folder = public_folder(PUBLIC[format])
    optima = dict(pl.read_csv(folder / "optima.csv")["instance", "value"].rows())
    tables = {name: read(format, folder / name) for name in optima}
    assert solve_here(scnd.load(tables[solved])).objective == pytest.approx(optima[solved])
