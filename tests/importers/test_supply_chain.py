import csv
import gzip

import pytest
from typer.testing import CliRunner

import scnd
from scnd.cli.commands import app
from scnd.importers import read
from tests.support import public_folder, solve_here

# A path 1 - 2 - 3 - 4. Its first edge comes again, reversed and longer.
PMED = "4 4 {}\n1 2 1\n2 3 0\n3 4 7\n2 1 5\n"
# Three customers of 4 units, and two sites of 6 and 10, which cost 1 and 2 to open.
AVELLA = "3 2\n4 4 4\n6 10\n1 2\n1 1 5\n2 3 4\n"
# One plant, two depots, one customer, two products. W1 is the cheaper, but takes only 2 of the 5 of item2.
MAURI = "1 2 1 2\n3 5\n{} 5 100\n1 2\n3 4\n9 2 10\n9 9 20\n1\n2\n3\n5\n"
# S1 has 6 and S2 has 4, for two sinks of 5. The lane from S2 to C1 is cheap by the unit but dear to use.
FCTP = "2 2\n6 4\n5 5\n3.0 2.0\n1.0 4.0\n10.0 20.0\n90.0 30.0\n"
TSPLIB = (
    "NAME : two\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5e+01 -2\n2 0 0.25\nEOF\n"
)


def written(folder, text):
    (folder / "file.txt").write_text(text)
    return folder / "file.txt"


def imported(folder, format, text, *flags):
    arguments = ["import", format, str(written(folder, text)), "--out", str(folder / "out"), *flags]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    return scnd.load(folder / "out")


@pytest.mark.parametrize(
    ("format", "text", "flags", "cost"),
    [
        ("pmed", PMED.format(1), (), 5 + 0 + 7),
        ("pmed", PMED.format(2), (), 5),
        ("pmed", "4 2 2\n1 2 3\n3 4 5\n", (), 3 + 5),
        ("avella", AVELLA, (), 3 + 6 + 2 * 2 + 4 * 4),
        ("avella", AVELLA, ("--set", "single_source=customer"), 3 + 4 + 4 * 2 + 4 * 4),
        ("mauri", MAURI.format(3), (), 130 + 3 * 2 + 2 * 6 + 3 * 9),
        ("fctp", FCTP, (), 60 + 5 * 3 + 1 * 2 + 4 * 4),
    ],
)
def test_a_small_file_has_its_optimum(tmp_path, format, text, flags, cost):
    network = imported(tmp_path, format, text, *flags)
    assert (network.model, network.warnings) == ("supply_chain", ())
    assert solve_here(network).objective == pytest.approx(cost)


def test_a_plant_of_mauri_has_a_capacity_for_each_product(tmp_path):
    assert solve_here(imported(tmp_path, "mauri", MAURI.format(2))).status == "infeasible"


@pytest.mark.parametrize("text", [TSPLIB, TSPLIB.removesuffix("EOF\n"), TSPLIB.replace("\n", "\r\n")])
def test_tsplib_gives_customers_that_nothing_serves_yet(tmp_path, text):
    network = imported(tmp_path, "tsplib", text)
    assert network.tables["sites"].select("site", "x", "y").rows() == [("C1", 15, -2), ("C2", 0, 0.25)]
    assert network.tables["demand"]["quantity"].to_list() == [1, 1]
    assert [warning.cause for warning in network.warnings] == ["no site is a supplier, plant or warehouse"]
    result = solve_here(network)
    assert result.status == "infeasible"
    assert "no site can make or supply" in result.message


def test_a_gzipped_file_is_read_unless_it_is_cut_short(tmp_path):
    file, packed = tmp_path / "file.gz", gzip.compress(FCTP.encode())
    file.write_bytes(packed)
    assert read("fctp", file)["lanes"].equals(read("fctp", written(tmp_path, FCTP))["lanes"])
    file.write_bytes(packed[:-12])
    with pytest.raises(scnd.ScndError, match="cannot read"):
        read("fctp", file)


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("pmed", PMED.format(5), "5 medians among 4 nodes"),
        ("pmed", PMED.format(1).replace("3 4 7", "3 5 7"), "line 4: 5 is not a node from 1 to 4"),
        ("pmed", PMED.format(1).replace("2 3 0", "0 3 0"), "line 3: 0 is not a node"),
        ("pmed", "1000000 1 1\n1 2 3\n", "1,000,000 nodes would make more than"),
        ("pmed", PMED.format(1) + "1 3 2\n", "line 6: the file goes on"),
        ("avella", AVELLA[:-2], "ends within the unit costs, after 5 of 6"),
        ("mauri", MAURI.format("x"), "line 3, in the plants' capacities and fixed costs: 'x'"),
        ("fctp", FCTP.replace("90.0", "-90"), "line 7, in the fixed costs: '-90'"),
        ("tsplib", FCTP, "no NODE_COORD_SECTION"),
        ("tsplib", TSPLIB.replace(": 2\n", ": two\n"), "DIMENSION must be a whole number"),
        ("tsplib", TSPLIB.replace(": 2\n", ": 3\n"), "line 7, in the coordinates: 'EOF'"),
        ("tsplib", TSPLIB.replace(": 2\n", ": 1\n"), "line 6: the file goes on"),
        ("tsplib", TSPLIB.replace("\n2 0", "\n1 0"), "line 6: 1 is not the next point's number"),
        ("tsplib", TSPLIB.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE must be one of .* not 'GEO'"),
    ],
)
def test_a_file_that_does_not_fit_is_explained(tmp_path, format, text, cause):
    with pytest.raises(scnd.ScndError, match=cause):
        read(format, written(tmp_path, text))


@pytest.mark.parametrize("name", ["pmed1", "pmed5"])
def test_published_optima_of_pmed(name):
    folder = public_folder("pmed")
    with (folder / "optima.csv").open() as lines:
        optimum = next(float(row["value"]) for row in csv.DictReader(lines) if row["instance"] == name)
    network = scnd.load(read("pmed", next(folder.glob(f"{name}.txt*"))))
    assert solve_here(network, solver="highs").objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("format", "folder", "file", "table", "rows"),
    [
        ("avella", "avella_tbed1", "i300_1.plc*", "lanes", 300 * 300),
        ("mauri", "mauri2021", "PSC1-C1-50-5.txt*", "lanes", 5 * (50 * 100 + 100 * 200)),
        ("fctp", "fctp", "N3000.FCTP*", "lanes", 50 * 100),
        ("tsplib", "weber", "p654.tsp*", "demand", 654),
    ],
)
def test_public_files_load(format, folder, file, table, rows):
    assert scnd.load(read(format, next(public_folder(folder).glob(file)))).tables[table].height == rows
