"""The 2010 example, built by the real workflow."""

import duckdb
import polars as pl
import pytest

pytestmark = pytest.mark.slow
HOLDS, FAILS = "holds", "does not hold"


# One test, since pytest's workers would each rebuild a shared fixture.
def test_example_reproduces_the_paper_and_is_built_only_once(tmp_path, snakemake, subtests):
    first = snakemake(tmp_path, "example")
    assert first.returncode == 0, first.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/example_{name}.parquet")

    with subtests.test("profits are the proven optima"):
        profit = {(s, rule): p for s, rule, p in table("totals")["scenario", "bom_rule", "profit"].rows()}
        assert len(profit) == 9
        assert profit["I", "summed"] == pytest.approx(370_302_560.99, rel=1e-7)
        assert profit["II", "summed"] == pytest.approx(390_261_972.24, rel=1e-7)
        assert profit["III", "summed"] == pytest.approx(370_302_560.99, rel=1e-7)
        assert profit["II", "per_product"] == pytest.approx(573_371_266.05, rel=1e-7)

    with subtests.test("the NPV rule gives the printed NPV from the printed incomes, and ours from ours"):
        incomes = table("incomes").filter(scenario="II")
        totals = table("totals").filter(scenario="II", bom_rule="summed").row(0, named=True)
        for column, npv in (("retained_printed", "npv_printed"), ("retained_summed", "npv")):
            assert sum(x / 1.2**k for k, x in enumerate(incomes[column])) == pytest.approx(totals[npv], abs=5)

    with subtests.test("output matches Table VIII within 2 units"):
        output = table("output").filter(scenario="II")
        assert output["per_product"].to_list() == pytest.approx(output["printed"].to_list(), abs=2)
        assert output["printed"].count() == 10

    with subtests.test("calibrated, the printed incomes recur to their seven digits, but for one"):
        incomes = table("incomes").filter(scenario="II")
        assert (incomes["income_calibrated"] - incomes["income_printed"]).to_list() == pytest.approx(
            [0, 0, 2000, 0, 0], abs=50
        )

    with subtests.test("people get the paper's layout, with its source and the limits"):
        text = (tmp_path / "results/tables/example_purchases.md").read_text(encoding="utf-8")
        rows = [
            [cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if "| raw" in line
        ]
        assert sum(any(row[3:8]) for row in rows) == 21
        assert rows[0][:8] == ["S1", "P2", "raw1", "", "", "8,497", "5,400", "13,907"]
        for part in ("Paper: M. Bashiri and H. Badri (2010)", "Scale: quick.", "exact 120 s (0 of 9)"):
            assert part in text

    with subtests.test("what the paper does not print is blank"):
        assert set(table("output").filter(scenario="I")["printed"]) == {None}
        assert table("totals").filter(scenario="III")["npv_printed"].to_list() == [None] * 3

    with subtests.test("what is made is what is shipped and delivered"):
        for source in ("printed", "per_product", "summed"):
            made = table("production")[source].sum()
            assert made > 0
            assert table("shipments")[source].sum() == pytest.approx(made, abs=30)
            assert table("deliveries")[source].sum() == pytest.approx(made, abs=30)

    with subtests.test("the audit shows the shortfall"):
        audit = table("audit")
        row = audit.filter(plant="P3", period="2", material="raw1")
        assert row["bought", "needed", "shortfall"].row(0) == (56_829, 85_616, 28_787)
        assert audit["bought"].to_list() == pytest.approx(audit["largest_single_need"].to_list(), abs=4)

    with subtests.test("the verdicts are those of the docs, and the figures are drawn"):
        assert table("findings")["verdict"].to_list() == [*[HOLDS] * 3, *[FAILS] * 3, HOLDS, HOLDS, FAILS]
        for name, text in (("profit", "Scenario III"), ("production", "item2"), ("network", "W3")):
            assert f">{text}<" in (tmp_path / f"results/figures/example_{name}.svg").read_text()

    with duckdb.connect(tmp_path / "results/results.duckdb", read_only=True) as database:
        query = "SELECT count(DISTINCT run) FROM runs JOIN plan.costs USING (run) WHERE gap < 1e-6"
        assert database.execute(query).fetchone() == (9,)

    assert "Nothing to be done" in snakemake(tmp_path, "example").stdout
