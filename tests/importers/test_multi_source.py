import pytest
from typer.testing import CliRunner

import scnd
from scnd.cli.commands import app
from scnd.importers import read
from tests.support import public_folder, solve_here

# Each of C1's 4 units costs 1 from P1 or 3 from P2; each of C2's 6 costs 2 or 3. C3 wants nothing.
ORLIB = "2 3\n{} 10.\n{} 25.\n4\n4 12\n6\n12 18\n0\n5 5\n"
# Two plants, three depots, one customer. Best: P2 (7) sends 4 through W1 (1) at 3, and 6 through W3 (2) at 5.
FERNANDES = "2 3 1\n10\n9 1\n10 7\n9 9 9\n1 2 3\n4 1\n10 50\n6 2\n2\n1\n2\n"


def written(folder, text):
    (folder / "file.txt").write_text(text)
    return folder / "file.txt"


def optimum(tables):
    network = scnd.load(tables)
    assert not network.warnings
    return solve_here(network).objective


@pytest.mark.parametrize(
    ("in_file", "options", "cost"),
    [
        (8, {}, 35 + 4 + 4 * 2 + 2 * 3),
        (8, {"capacity": 10}, 10 + 4 + 12),
        ("capacity", {"capacity": 7}, 35 + 4 + 3 * 2 + 3 * 3),
    ],
)
def test_orlib_demand_is_split_and_costs_are_for_all_of_it(tmp_path, in_file, options, cost):
    file = written(tmp_path, ORLIB.format(in_file, in_file))
    assert optimum(read("orlib-cap", file, **options)) == pytest.approx(cost)


def test_fernandes_opens_plants_and_depots(tmp_path):
    assert optimum(read("fernandes", written(tmp_path, FERNANDES))) == pytest.approx(10 + 4 * 3 + 6 * 5)


@pytest.mark.parametrize(
    ("format", "text", "options", "cause"),
    [
        ("orlib-cap", ORLIB.format("capacity", "capacity"), {}, "give it with --capacity"),
        ("orlib-cap", ORLIB.format(8, 8), {"capacity": 0}, "must be a number above 0"),
        ("orlib-cap", ORLIB.format(8, 8), {"capacity": float("nan")}, "must be a number above 0"),
        ("orlib-cap", ORLIB.format(8, 8) + "1", {}, "the file goes on"),
        ("fernandes", FERNANDES[:-2], {}, "ends within the costs to customers"),
        ("fernandes", FERNANDES, {"capacity": 5}, "no option 'capacity'"),
    ],
)
def test_a_bad_file_or_capacity_is_explained(tmp_path, format, text, options, cause):
    with pytest.raises(scnd.ScndError, match=cause):
        read(format, written(tmp_path, text), **options)


def test_the_command_takes_the_capacity(tmp_path):
    file, out = written(tmp_path, ORLIB.format("capacity", "capacity")), tmp_path / "out"
    ran = CliRunner().invoke(app, ["import", "orlib-cap", str(file), "--capacity", "10", "--out", str(out)])
    assert ran.exit_code == 0
    assert optimum(out) == pytest.approx(26)


@pytest.mark.parametrize(
    ("format", "folder", "file", "options", "lanes"),
    [
        ("orlib-cap", "orlib_cap", "capa.txt", {"capacity": 8000}, 100 * 1000),
        ("fernandes", "tscflp_fernandes", "PSC1-C1-50.txt", {}, 50 * 100 + 100 * 200),
    ],
)
def test_public_files_load(format, folder, file, options, lanes):
    assert scnd.load(read(format, public_folder(folder) / file, **options)).tables["lanes"].height == lanes
