"""An exported model, read back by other programs."""

import re

import highspy
import pyscipopt
import pytest
from typer.testing import CliRunner

import scnd
from scnd import api
from scnd.cli.commands import app
from scnd.solvers.writing import Writer
from tests.support import CASES, SMALL_CASES, TINY_EXPANSION, network_of, solve_here, write_csv

FORMATS = pytest.mark.parametrize("suffix", ["lp", "mps"])


def by_highs(file):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_solved else None, values


def by_scip(file):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(file))
    model.setParam("nlp/disable", True)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [*SMALL_CASES.values(), CASES / "supply_chain_mixed_01"], ids=lambda case: case.name
)
def test_the_file_has_the_networks_optimum(case, tmp_path):
    network = scnd.load(case)
    optimum = pytest.approx(solve_here(network).objective, rel=1e-6)
    for file in (tmp_path / "model.lp", tmp_path / "model.mps"):
        api.export(network, file)
        assert (by_scip(file) if network.model == "location_inventory" else by_highs(file)[0]) == optimum
        assert not re.search(r"\bx\(|#", file.read_text()), "a variable lacks a name, or shares one"


@FORMATS
def test_names_are_legal_and_distinct_and_the_constant_is_kept(suffix, tmp_path):
    customers = ["São Paulo", "Sao-Paulo", "北京", "e1: <= [x]\\", "y" * 300]
    tables = {
        "sites": {
            "site": ["W", *customers],
            "role": ["warehouse", *["customer"] * 5],
            "status": ["open", *[None] * 5],
            "fixed_cost": [1000, *[None] * 5],
        },
        "demand": {"customer": customers, "quantity": [1, 2, 3, 4, 5], "price": [500] * 5},
        "lanes": {"origin": ["W"] * 5, "destination": customers, "unit_cost": [1 / 3] * 5},
    }
    api.export(tables, file := tmp_path / f"model.{suffix}")
    profit, values = by_highs(file)
    assert profit == by_scip(file) == pytest.approx(15 * 500 - 5 - 1000)
    names = ["Sao_Paulo", "Sao_Paulo#2", "u5317u4eac", "e1_x_", "y" * 28]
    assert sorted(values[f"flow(W,{name})"] for name in names) == [1, 2, 3, 4, 5]


@FORMATS
def test_a_network_without_a_plan_or_a_variable_gives_an_infeasible_file(suffix, tmp_path):
    tables = {
        "settings": "setting,value; model,production_distribution",
        "sites": "site,role,status; P,plant,closed; C,customer,",
        "demand": "customer,quantity; C,1",
        "lanes": "origin,destination; P,C",
    }
    api.export(network_of(tables), file := tmp_path / f"model.{suffix}")
    assert (by_highs(file)[0], by_scip(file)) == (None, None)


def test_the_command_takes_settings(tmp_path):
    source, file = write_csv(TINY_EXPANSION, tmp_path / "in"), tmp_path / "model.lp"
    done = CliRunner().invoke(app, ["export", str(source), str(file), "--set", "discount_rate=1"])
    assert (done.exit_code, by_highs(file)[0]) == (0, pytest.approx(80 + 90 / 2 + 90 / 4))


def test_a_failure_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill_disk(_):
        yield "Maximize"
        raise OSError(28, "No space left on device")

    network, file = network_of(TINY_EXPANSION), tmp_path / "model.lp"
    file.write_text("earlier")
    monkeypatch.setattr(Writer, "lp", fill_disk)
    with pytest.raises(scnd.ScndError, match="No space left"):
        api.export(network, file)
    with pytest.raises(scnd.ScndError, match=r"must end in \.lp or \.mps"):
        api.export(network, tmp_path / "model.txt")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("model.lp", "earlier")]
