"""The tutorial on a method of one's own, through the real Snakemake."""

import re

import polars as pl
import pytest
import yaml

from tests.support import ROOT

PAGE = (ROOT / "docs" / "papers" / "own-method.md").read_text(encoding="utf-8")
EXAMPLE = (ROOT / "resources" / "methods" / "add_drop.py").read_text(encoding="utf-8")


def test_the_page_shows_the_example_that_ships():
    assert f"```python\n{EXAMPLE}```" in PAGE


@pytest.mark.slow
def test_it_stands_beside_the_papers_method_and_reruns_after_an_edit(snakemake, tmp_path):
    config = yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
    idea = config["experiments"]["idea"]
    idea |= {"classes": ["set1"], "replicates": 1}
    idea["methods"]["mine"] |= {"time_limit": 60, "options": {"steps": 1}}
    idea["methods"]["lagrangian"]["time_limit"] = 0.5
    mine, runs = tmp_path / "mine.py", tmp_path / "results/runs/idea/set1-1"

    def run():
        done = snakemake(tmp_path, "results/tables/idea_summary.csv", config=config)
        assert done.returncode == 0, done.stdout
        table = pl.read_csv(tmp_path / "results/tables/idea_summary.csv").filter(pl.col("class") == "set1")
        return dict(table.select("label", "objective_mean").rows())

    mine.write_text(EXAMPLE)
    first, theirs = run(), (runs / "lagrangian/summary.json").read_text()
    assert first["lagrangian"] < first["mine"]
    mine.write_text(EXAMPLE.replace('search.options.get("steps", 100)', "10"))
    assert run()["mine"] < first["mine"]
    assert (runs / "lagrangian/summary.json").read_text() == theirs
