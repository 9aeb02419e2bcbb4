"""The workflow's report for a user's own config, built by the real Snakemake and read in a browser."""

import re
import shutil

import pytest
import yaml

from tests.pipeline.conftest import ROOT, snakemake  # noqa: F401

NAMES = ["</script><b>", "=1+1", "a|b", "50%_R&D", "$x$"]
TITLE = " ".join([*NAMES, "{x}", "<!--"])
FINDINGS = """-- About </script><b> and *stars*.
SELECT
    '</script><b>' AS claim, 'both have a plan' AS holds_if, count(objective) || ' plans' AS ours,
    count(*) AS instances, 2 AS needed, if(count(objective) = 2, 'holds', 'does not hold') AS verdict
FROM runs
"""
RIGHT_EDGE = (
    "css => Math.max(...[...document.querySelectorAll(css)].map(each => each.getBoundingClientRect().right))"
)


def own_config(folder):
    # In the working directory, so that an edited checkout reads the same files.
    shutil.copytree(ROOT / "workflow/sql", folder / "workflow/sql")
    (folder / "workflow/sql/mine_findings.sql").write_text(FINDINGS)
    (folder / "workflow/sql/beside.sql").write_text("SELECT 1234.5 AS cost, 7 AS cost_printed")
    (folder / "workflow/sql/wide.sql").write_text(
        f"SELECT {', '.join(f'{k}111111 AS c{k}' for k in range(1, 25))}"
    )
    shutil.copytree(ROOT / "resources/networks/bashiri_2010", folder / "net")
    shipped = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    mine = {
        "title": TITLE,
        "model": "expansion",
        "classes": ["P1"],
        "methods": {
            "rough": {"method": "exact", "gap": 0.5, "solver": "highs"},
            "fine": {"method": "exact", "gap": 0.1, "solver": "highs"},
        },
        "tables": ["mine_findings", "beside", "wide"],
    }
    study = {
        "input": "net",
        "method": "exact",
        "gap": 0.2,
        "scenarios": {" ".join(NAMES): {"close": "P1"}},
    }
    return {
        "experiments": dict.fromkeys(shipped["experiments"], False) | {"mine": mine},
        "studies": dict.fromkeys(shipped["studies"], False) | {TITLE: study},
    }


# One test, since pytest's workers would each rebuild a shared fixture.
@pytest.mark.slow
def test_report_of_a_users_own_config(tmp_path, snakemake, page_of, subtests):  # noqa: F811
    config = own_config(tmp_path)
    built = snakemake(tmp_path, config=config)
    assert built.returncode == 0, built.stdout
    page = page_of(tmp_path / "results/report.html")

    with subtests.test("it has the config's sections, and names stay text"):
        assert page.locator("h2").all_inner_texts() == [TITLE, f"Study: {TITLE}", "Performance profiles"]
        assert page.locator("[id$=_totals] td:first-child").all_inner_texts() == ["baseline", " ".join(NAMES)]
        assert page.locator("script, td b, h2 b, .note b").count() == 0

    with subtests.test("it gives the verdicts, and tells generated and printed from the rest"):
        assert page.locator("#overview td").all_inner_texts() == [
            TITLE,
            "1 generated",
            "1 hold, 0 do not, 0 not judged",
        ]
        assert page.locator(".findings td").all_inner_texts()[1:] == ["holds\n2 plans\n2 instances"]
        assert page.locator("#table-beside td").all_inner_texts() == ["1,234.5", "7"]
        assert page.locator("td.printed").all_inner_texts() == ["7"]

    with subtests.test("the figures show, and are files too"):
        assert page.evaluate("[...document.images].map(image => image.naturalHeight > 100)") == [True] * 3
        assert len(list(tmp_path.glob("results/figures/*.pdf"))) == 3

    with subtests.test("on A4 every table is open, shaded and within the page"):
        paper = page_of(tmp_path / "results/report.html", viewport={"width": 703, "height": 1000})  # 186 mm
        assert not paper.locator("#table-mine_runs td").first.is_visible()
        paper.emulate_media(media="print")
        assert paper.evaluate("[...document.querySelectorAll('td')].every(cell => cell.checkVisibility())")
        assert paper.evaluate(RIGHT_EDGE, "table") <= 703
        assert (
            paper.locator("td.printed").evaluate("cell => getComputedStyle(cell).printColorAdjust") == "exact"
        )

    with subtests.test("on a phone the verdicts are on the screen"):
        phone = page_of(tmp_path / "results/report.html", viewport={"width": 360, "height": 700})
        assert phone.evaluate(RIGHT_EDGE, "#overview td, .findings td") <= 360

    with subtests.test("Snakemake's report has categories and captions"):
        written = snakemake(tmp_path, "--report", tmp_path / "snakemake.html", config=config)
        assert written.returncode == 0, written.stdout
        theirs = page_of(tmp_path / "snakemake.html")
        assert {"Overview", "mine", "Performance profiles"} <= set(theirs.evaluate("Object.keys(categories)"))
        caption = theirs.evaluate("results['results/tables/mine_findings.csv'].caption")
        assert "About &lt;/script&gt;&lt;b&gt; and *stars*." in caption

    with subtests.test("editing a figure and the report reruns only those"):
        edited = tmp_path / "checkout"
        for folder in ("scnd", "config", "resources", "workflow"):
            shutil.copytree(ROOT / folder, edited / folder)
        shutil.copy(ROOT / "Snakefile", edited)
        for file in ("figures/profile.py", "steps/report.py"):
            with (edited / "scnd/pipeline" / file).open("a") as module:
                module.write("EDITED = True\n")
        planned = snakemake(tmp_path, "report", "-n", "-s", edited / "Snakefile", config=config).stdout
        assert dict(re.findall(r"^(\w+) +(\d+)$", planned, re.MULTILINE)) == {
            "figure": "1",
            "report": "1",
            "total": "2",
        }

    with subtests.test("a gathered reference stands beside the run's own results"):
        gathered = snakemake(tmp_path, "results/reference", config=config)
        assert gathered.returncode == 0, gathered.stdout
        stored = (tmp_path / "results/reference/tables.json").read_text(encoding="utf-8")
        (tmp_path / "resources/reference").mkdir(parents=True)
        (tmp_path / "resources/reference/tables.json").write_text(
            stored.replace("2 plans", "9 plans"), "utf-8"
        )
        assert snakemake(tmp_path, "report", config=config).returncode == 0
        page = page_of(tmp_path / "results/report.html")
        assert page.locator(".findings .verdict + div").all_inner_texts() == ["2 plans", "9 plans"]
        assert page.locator("#reference-beside td").all_text_contents() == ["1,234.5", "7"]
