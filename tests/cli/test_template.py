import openpyxl
import pytest
from typer.testing import CliRunner

import scnd
import scnd.resources
from scnd.cli.commands import app
from scnd.models import MODELS
from scnd.templates import write_template
from tests.support import ROOT, solve_here
from tests.tables.saving import assert_same


def example(model):
    return scnd.load(ROOT / "resources" / "networks" / f"{model}_example")


@pytest.mark.parametrize("name", ["network.xlsx", "network"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_a_template_is_its_example(model, name, tmp_path):
    write_template(model, tmp_path / name)
    network = scnd.load(tmp_path / name)
    assert network.warnings == ()
    assert_same(network, example(model))
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("model", MODELS)
def test_an_example_has_a_plan_that_leaves_out_some_sites(model):
    network = example(model)
    opened = solve_here(network, gap=0.05, threads=1).tables["open_sites"]["site"].n_unique()
    candidates = sum(
        role not in ("customer", "terminal", "supplier") for role in network.tables["sites"]["role"]
    )
    assert 1 < opened < candidates


@pytest.mark.slow
def test_the_default_example_tells_its_story():
    result = solve_here(example("supply_chain"), solver="highs", threads=1)
    assert result.status == "optimal"
    sites, flows = result.tables["open_sites"], result.tables["flows"]
    assert sites.filter(site="Venlo")["period"].to_list() == ["2027"]
    assert set(sites["level"].drop_nulls()) == {"small"}
    assert set(flows["mode"]) == {"road", "rail"}
    assert flows.filter(origin="Kassel", destination="Verona").height
    cap = result.tables["limits"].filter(limit="carbon target").row(0, named=True)
    assert cap["value"] == pytest.approx(cap["max"])


@pytest.mark.parametrize("name", ["network.xlsx", "network"])
def test_the_minimal_template_has_three_tables(name, tmp_path):
    assert CliRunner().invoke(app, ["template", str(tmp_path / name), "--minimal"]).exit_code == 0
    network = scnd.load(tmp_path / name)
    assert (set(network.tables) - {"settings"}, network.warnings) == ({"sites", "demand", "rates"}, ())
    assert 1 < solve_here(network).tables["open_sites"].height < 4


@pytest.mark.parametrize(("words", "model"), [([], "supply_chain"), (["expansion"], "expansion")])
def test_the_model_may_be_left_out(words, model, tmp_path):
    assert CliRunner().invoke(app, ["template", *words, str(tmp_path)]).exit_code == 0
    assert scnd.load(tmp_path).model == model


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["expansion"], "takes a PATH"),
        (["expansion", "a", "b"], "takes a PATH"),
        (["expansion", "a", "--minimal"], "only supply_chain"),
    ],
)
def test_wrong_arguments_write_nothing(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in str(CliRunner().invoke(app, ["template", *words]).exception)
    assert not list(tmp_path.iterdir())


def test_modes_aliases_and_filters_are_explained(tmp_path):
    write_template("supply_chain", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    rates, limits = ({cell.value: cell for cell in book[name][1]} for name in ("rates", "limits"))
    assert "may also be origin_role" in rates["origin"].comment.text
    assert "Blank is a mode of its own" in rates["mode"].comment.text
    assert not book["rates"].data_validations.dataValidation
    (measures,) = book["limits"].data_validations.dataValidation
    assert "share_within" in measures.formula1
    assert book["limits"].cell(3, limits["period"].column).number_format == "@"
    assert [cell.value for cell in book["demand"][1] if cell.value == "outcome"] == []


def test_the_workbook_guides_the_user(tmp_path):
    write_template("production_distribution", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames[0] == "readme"
    assert any("made up" in (cell.value or "") for cell in book["readme"]["A"])
    sites = book["sites"]
    assert sites.freeze_panes == "A2"
    assert sites["A2"].number_format == sites.column_dimensions["A"].number_format == "@"
    assert (sites["C1"].value, sites["C2"].value) == ("status", None)
    assert "Blank means no limit" in sites["I1"].comment.text
    assert "Blank means the capacity in sites" in book["setups"]["C1"].comment.text
    assert '"plant,warehouse,customer"' in [rule.formula1 for rule in sites.data_validations.dataValidation]
    assert dict(book["settings"].values)["max_warehouses"] is None


@pytest.mark.parametrize(
    ("mine", "target"),
    [
        ("a.xlsx", "a.xlsx"),
        ("a", "a"),
        ("a/orders.csv", "a"),
        ("a", "a/b.xlsx"),
        ("a", "a/b"),
        ("a", "b.ods"),
    ],
)
def test_a_refusal_changes_nothing(mine, target, tmp_path):
    (tmp_path / mine).parent.mkdir(exist_ok=True)
    (tmp_path / mine).write_text("mine")
    before = set(tmp_path.rglob("*"))
    with pytest.raises(scnd.ScndError, match="cannot write"):
        write_template("expansion", tmp_path / target)
    assert set(tmp_path.rglob("*")) == before
    assert (tmp_path / mine).read_text() == "mine"


def test_an_empty_folder_is_filled(tmp_path):
    write_template("hub_routing", tmp_path)
    assert scnd.load(tmp_path).model == "hub_routing"
    assert not list(tmp_path.glob(".*"))


def test_an_installed_package_uses_its_own_resources(tmp_path, monkeypatch):
    for folder in ("resources", "scnd/_bundled/resources"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.setattr(scnd.resources, "__file__", str(tmp_path / "scnd" / "resources.py"))
    assert scnd.resources.project_root() == tmp_path.resolve() / "scnd" / "_bundled"


def test_csv_files_tell_excel_their_encoding(tmp_path):
    write_template("production_distribution", tmp_path)
    assert {file.read_bytes()[:3] for file in tmp_path.glob("*.csv")} == {"\ufeff".encode()}
