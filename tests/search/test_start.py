"""A search that begins from a user's plan."""

import json
from functools import cache

import polars as pl
import pytest
from typer.testing import CliRunner

import scnd
from scnd.cli.commands import app
from scnd.models import MODELS, get_model
from scnd.search.state import Search
from tests.support import SMALL_CASES, TINY_EXPANSION, network_of, solve_here, write_csv


@cache
def solved(model):
    network = scnd.load(SMALL_CASES[model])
    return network, solve_here(network)


@pytest.mark.parametrize("model", MODELS)
def test_the_solver_is_given_the_start(model, monkeypatch):
    (network, best), starts, solve = solved(model), [], Search.solve

    def watch(search, matrices, *arguments, **request):
        if request.get("start") is not None:
            starts.append(abs(matrices.offset + matrices.cost @ request["start"]))
        return solve(search, matrices, *arguments, **request)

    monkeypatch.setattr(Search, "solve", watch)
    result = solve_here(network, start=best.tables)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best.objective))
    assert starts[0] == pytest.approx(abs(best.objective), rel=0.011)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "method"),
    [(model, method) for model in MODELS for method in get_model(model).method_names if method != "exact"],
)
def test_no_method_loses_the_start_or_proves_past_it(model, method, unaided):
    network, best = solved(model)
    result = solve_here(network, method, time_limit=0.1, start=best.tables)
    assert result.objective == pytest.approx(best.objective)


def test_the_start_stands_from_the_first_moment_and_is_improved_on():
    network = network_of(TINY_EXPANSION)
    idle = {name: table.clear() for name, table in solve_here(network).tables.items()}
    result = scnd.solve(network, "exact", start=idle)
    assert result.tables["trace"].row(0) == (0, 0, None, 0)
    assert (result.objective, result.provenance["start_objective"]) == (260, 0)


@pytest.mark.slow
def test_the_command_reads_a_workbook_and_keeps_it_if_the_method_finds_nothing(tmp_path):
    source, idle = write_csv(TINY_EXPANSION, tmp_path / "in"), tmp_path / "idle.py"
    solve_here(scnd.load(source)).write(tmp_path / "first", report=True)
    idle.write_text("def run(network, search):\n    search.prove(search.objective + 1)")
    arguments = ["solve", source, "--out", tmp_path / "out", "--method", idle, "--batch"]
    done = CliRunner().invoke(app, list(map(str, [*arguments, "--start", tmp_path / "first" / "plan.xlsx"])))
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (done.exit_code, summary["objective"], summary["bound"]) == (0, 260, 261)


def test_a_start_that_breaks_a_constraint_or_cannot_be_read_is_an_error():
    network = network_of(TINY_EXPANSION)
    tables = solve_here(network).tables
    with pytest.raises(scnd.ScndError, match=r"(?s)the start breaks these constraints.*demand: customer C"):
        scnd.solve(network, start=tables | {"flows": tables["flows"].with_columns(pl.col("quantity") * 2)})
    with pytest.raises(scnd.InputError, match="the start's flows, row 2, column origin"):
        scnd.solve(network, start=tables | {"flows": tables["flows"].with_columns(origin=pl.lit("X"))})
