from xml.etree import ElementTree

import polars as pl
import pytest

from scnd.pipeline.figures import PAPER_FIGURES
from scnd.pipeline.figures.profile import measures
from scnd.pipeline.steps import figure

NAMES = ["</script><b>", "=1+1", "a|b", "50%_R&D", "$x$", r"$\oops{$"]


@pytest.fixture
def draw(tmp_path):
    """Draws a figure from tables, and returns the texts in its SVG."""

    def call(module, *tables, **options):
        files = [str(tmp_path / f"{number}.parquet") for number in range(len(tables))]
        for table, file in zip(tables, files, strict=True):
            table.write_parquet(file)
        figure.run(f"scnd.pipeline.figures.{module}", files, options, str(tmp_path / "drawn"), threads=1)
        return [text.text for text in ElementTree.parse(tmp_path / "drawn.svg").findall(".//{*}text")]

    return call


def runs(*rows):
    return pl.DataFrame(rows, schema=["instance", "label", "objective", "seconds"], orient="row")


def test_names_stay_text_and_the_same_table_gives_the_same_bytes(draw, tmp_path, monkeypatch):
    totals = pl.DataFrame({"scenario": ["baseline", *NAMES]}).with_columns(
        measure=pl.lit("cost"), difference=5.0, difference_percent=1.0, difference_min=4.0, difference_max=6.0
    )
    drawn = []
    for clock in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", clock)
        assert set(draw("differences", totals)) >= set(NAMES)
        drawn.append([(tmp_path / f"drawn.{suffix}").read_bytes() for suffix in ("svg", "pdf")])
    assert drawn[0] == drawn[1]


@pytest.mark.parametrize(
    ("maximise", "behind", "slower"),
    [(False, [0, 0.5, 25, None], [3, 1, None, None]), (True, [20, 19.6, 0, None], [None, None, 1, None])],
)
def test_a_profile_measures_against_the_best_plan_and_the_fastest_good_run(maximise, behind, slower):
    compared = runs(
        ("i", "a", 100.0, 6.0), ("i", "b", 100.5, 2.0), ("i", "c", 125.0, 1.0), ("i", "d", None, 0.5)
    )
    # Another experiment's instance of the same name, with one method; and an instance with no plan.
    others = runs(("i", "a", 1.0, 1.0), ("j", "a", None, 1.0), ("j", "b", None, 1.0))
    measured = measures([compared, others], maximise)
    assert measured["behind"].to_list() == pytest.approx(behind)
    assert measured["slower"].to_list() == slower


def test_a_profile_names_each_method_even_one_that_never_has_a_plan(draw):
    texts = draw("profile", runs(("i", "_own", 0.0, 0.0), ("i", "exact", None, 1.0)), maximise=True)
    assert {"_own (n = 1)", "exact (n = 1)"} <= set(texts)


@pytest.mark.slow
@pytest.mark.parametrize("drawing", PAPER_FIGURES.values(), ids=list(PAPER_FIGURES))
def test_a_figure_says_so_when_its_tables_list_statuses_only(draw, drawing):
    statuses = pl.DataFrame({"instance": ["a"], "label": ["exact"], "status": ["no_plan"], "message": [""]})
    (text,) = draw(drawing.module, *[statuses] * len(drawing.tables))
    assert text.startswith("Nothing to draw")
