"""What a release promises: the public names, and refusing what a later release wrote."""

import json
import math

import openpyxl
import polars as pl
import pytest

import scnd
from scnd.results.result import result_files
from tests.support import CASES, TINY_EXPANSION, network_of, solve_here


@pytest.fixture(scope="module")
def tiny():
    network = network_of(TINY_EXPANSION)
    return network, solve_here(network)


def test_the_public_names():
    functions = ["check", "generate", "greenfield", "load", "snakefile", "solve"]
    types = ["Check", "Greenfield", "InputError", "Interrupted", "Network", "Progress", "Result", "ScndError"]
    assert [getattr(scnd, name).__name__ for name in dir(scnd) if name[0] != "_"] == [*types, *functions]


@pytest.mark.parametrize(
    ("model", "name", "parameters"),
    [
        ("expansion", "P1", {"public_warehouses": 0}),
        ("production_distribution", "S1", {"customers": 2.5}),
        ("hub_routing", "top4", {"top": -1}),
        ("location_inventory", "set1", {"fixed_capacity": "no"}),
    ],
)
def test_a_generator_refuses_a_parameter_that_it_cannot_honour(model, name, parameters):
    with pytest.raises(scnd.ScndError, match=f"{next(iter(parameters))} must be"):
        scnd.generate(model, name, **parameters)


def test_a_newer_plan_is_refused_as_a_folder_and_as_a_workbook(tiny, tmp_path):
    network, result = tiny
    result.write(tmp_path, report=True)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    version = next(row[1] for row in book["summary"] if row[0].value == "format_version")
    assert version.value == 1
    version.value = 2
    book.save(tmp_path / "plan.xlsx")
    flows = tmp_path / "flows.parquet"
    pl.read_parquet(flows).write_parquet(flows, metadata={"scnd_format_version": "2"})
    for plan in (tmp_path, tmp_path / "plan.xlsx"):
        with pytest.raises(
            scnd.InputError, match="has format version 2, but this scnd reads 1; upgrade scnd"
        ):
            scnd.check(network, plan)


def test_a_result_without_a_time_limit_is_written_whole(tiny, tmp_path):
    solve_here(tiny[0], time_limit=math.inf).write(tmp_path, report=True)
    assert json.loads((tmp_path / "summary.json").read_text())["provenance"]["time_limit"] is None
    assert "no time limit" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "model", ["expansion", "location_inventory", "hub_routing", "production_distribution"]
)
def test_every_file_is_known_before_the_search(model, tmp_path):
    """Else a user's file of that name would be found in the way only once the time was spent."""
    solve_here(scnd.load(CASES / f"{model}_small"), gap=1.0).write(tmp_path)
    written = {path.name for path in tmp_path.glob("[!.]*")}
    assert written == result_files(model, report=False) - {"matched_cities.parquet"}


@pytest.mark.usefixtures("questions_here")
def test_the_files_of_every_answer_are_known_too(tmp_path):
    tables = {
        "sites": "site,role,city; A,warehouse,Lyon; C,customer,Paris",
        "demand": "customer,quantity; C,1",
        "rates": "origin,destination,cost_per_distance; A,C,1",
        "current_flows": "origin,destination,quantity; A,C,1",
    }
    scnd.solve(network_of(tables), "exact", alternatives=2).write(tmp_path)
    assert {path.name for path in tmp_path.glob("[!.]*")} == result_files("supply_chain", report=False)
