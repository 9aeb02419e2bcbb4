"""A new model is a folder and a line in the registry."""

import pytest

import scnd
import scnd.api
import scnd.models
from tests.support import ROOT, network_of, solve_here

SHOPS = {
    "settings": "setting,value; model,shops",
    "sites": "site,role,sales,rent; A,shop,10,3; B,shop,4,5; C,shop,9,1",
}


@pytest.fixture
def network(monkeypatch):
    folders = [*scnd.models.__path__, str(ROOT / "tests" / "models" / "fifth")]
    monkeypatch.setattr(scnd.models, "__path__", folders)
    monkeypatch.setattr(scnd.models, "_REGISTRY", (scnd.models.Model("shops", True, ("auto",)),))
    monkeypatch.setattr(scnd.api, "MODELS", ("shops",))
    return network_of(SHOPS)


def test_it_is_solved_written_and_checked(network, tmp_path):
    result = solve_here(network, "auto")
    result.write(tmp_path, report=True)
    assert (result.status, result.objective) == ("optimal", 15)
    assert [scnd.check(network, plan).objective for plan in (tmp_path, tmp_path / "plan.xlsx")] == [15, 15]


@pytest.mark.slow
def test_its_page_has_the_answer_the_costs_and_the_search(network, tmp_path, page_of):
    solve_here(network, "auto").write(tmp_path, report=True)
    page = page_of(tmp_path / "report.html")
    assert "Total profit\n15.00" in page.inner_text("header")
    assert "Open 2 of 3 shops: A and C." in page.inner_text("header")
    assert page.locator("h2").all_inner_texts() == ["Costs", "Convergence"]
