import csv
import io
import json
import re
from decimal import Decimal
from html import escape

import polars as pl
import pytest
from markdown_it import MarkdownIt

from scnd.pipeline import formats
from scnd.pipeline.formats import to_csv
from scnd.pipeline.layout import Layout, cells


def to_markdown(table):
    return formats.to_markdown(Layout.plain(table))


def to_latex(table, caption=""):
    return formats.to_latex(Layout.plain(table, caption))


def test_csv_keeps_text_and_numbers_apart_and_holds_no_formula():
    table = pl.DataFrame({"=site": ["=1+1", "@a", "007", 'Köln, "Süd"'], "cost": [-1.5, 0.1, None, 2.0]})
    assert list(csv.reader(io.StringIO(to_csv(table)), quoting=csv.QUOTE_NONNUMERIC)) == [
        ["'=site", "cost"],
        ["'=1+1", -1.5],
        ["'@a", 0.1],
        ["007", ""],
        ['Köln, "Süd"', 2.0],
    ]


@pytest.mark.parametrize(
    "text", ["a|b", "*a* _b_ __c__", "<b>x</b>", "[a](b)", "`a` \\", "&amp;", "a_b", "~~a~~"]
)
def test_markdown_renders_text_as_it_was_typed(text):
    markdown = to_markdown(pl.DataFrame({"site": [text], "next": ["x"]}))
    html = MarkdownIt().enable(["table", "strikethrough"]).render(markdown)
    assert f"<td>{escape(text)}</td>\n<td>x</td>" in html


def test_latex_escapes_commands_and_line_breaks():
    latex = to_latex(pl.DataFrame({"a_b": ["[1] \\input{x}\n& 5%"]}), caption="20 %")
    assert r"{[}1] \textbackslash{}input\{x\} \& 5\% \\" in latex
    assert r"a\_b" in latex
    assert r"\caption{20 \%}" in latex


def test_latex_wraps_prose_that_would_run_off_the_page():
    table = pl.DataFrame(
        {"claim": ["word " * 40], "holds_if": ["word " * 20], "n": [3], "verdict": ["holds"]}
    )
    opening, _, headings, *_ = to_latex(table).splitlines()[1:]
    claim, test = map(float, re.findall(r"p\{([\d.]+)\\linewidth\}", opening))
    assert 1.5 * test < claim <= 2 * test
    assert 0.7 < claim + test < 0.9
    assert opening.endswith("}rl}")
    assert headings == r"claim & holds\_if & n & verdict \\"


@pytest.mark.parametrize(("columns", "is_stacked"), [(3, False), (12, True)])
def test_latex_stacks_the_headings_of_a_wide_table(columns, is_stacked):
    latex = to_latex(pl.DataFrame({f"gap_[%]_mean{k}": [1.5] for k in range(columns)}))
    assert rf"\begin{{longtable}}{{{'r' * columns}}}" in latex
    assert (r"gap\_\\{[}\%]\_\\mean0" in latex) == is_stacked
    assert (r"gap\_{[}\%]\_mean0" in latex) != is_stacked


def test_latex_narrows_the_gaps_between_very_many_numbers():
    latex = to_latex(pl.DataFrame({f"c{k}": [1_000_000] for k in range(20)}))
    assert latex.splitlines()[1].count(r"r@{\enspace}") == 20


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([390261972.24, -0.2, None], ["390,261,972", "0", ""]),
        ([1301.687, 2.0], ["1,301.69", "2.00"]),
        ([0.00251, float("inf")], ["0.0025", "inf"]),
        ([3.0, 12.0], ["3", "12"]),
        ([Decimal("12345.5")], ["12,345.5"]),
        ([True, False], ["yes", "no"]),
    ],
)
def test_a_column_has_one_precision_that_suits_its_size(values, cells):
    rows = to_markdown(pl.DataFrame({"x": values})).splitlines()[2:]
    assert [row.strip("| ") for row in rows] == cells


def test_awkward_names_stay_text_in_every_format():
    names = ["</script><b>", "=1+1", "a|b", "50%_R&D", "$x$"]
    table = pl.DataFrame({"site": names})
    assert [cell for (cell,) in csv.reader(io.StringIO(to_csv(table)))][1:] == [names[0], "'=1+1", *names[2:]]
    markdown = to_markdown(table)
    html = MarkdownIt().enable("table").render(markdown)
    assert all(f"<td>{escape(name)}</td>" in html for name in names)
    assert r"\$x\$" in markdown  # GitHub would set it as a formula
    assert [line.removesuffix(r"\\").strip() for line in to_latex(table).splitlines()[-7:-2]] == [
        r"\textless{}/script\textgreater{}\textless{}b\textgreater{}",
        "=1+1",
        r"a\textbar{}b",
        r"50\%\_R\&D",
        r"\$x\$",
    ]


def test_swept_values_and_p_values_stay_apart():
    assert cells(pl.Series([0.001, 0.002, 1])) == ["0.001", "0.002", "1.000"]
    assert cells(pl.Series([1 / 3000, 1])) == ["0.00", "1.00"]
    assert cells(pl.Series("p_value", [1 / 256, 1])) == ["0.0039", "1.0000"]


def test_a_layout_spreads_cells_under_shared_headings():
    answer = pl.DataFrame(
        [(site, f"{source}|{period}", f"{period},000†" if (site, period) != ("b", 2) else None)
         for site in "ba" for source in ("Printed", "Ours") for period in (2, 1)],
        schema=["Site", "heading", "cell"],
        orient="row",
    )  # fmt: skip
    layout = Layout.of_query(answer, "Table 1.", "Scale: quick.")
    assert layout.groups == [("", 1), ("Printed", 2), ("Ours", 2)]
    assert layout.rows[0] == ["b", "", "1,000†", "", "1,000†"]
    assert [column.is_printed for column in layout.columns] == [False, True, True, False, False]
    assert Layout.of_json(json.loads(layout.to_json())) == layout
    assert formats.to_markdown(layout).startswith(
        "Table 1.\n\nScale: quick.\n\n| Site | Printed: 2 | Printed: 1 |"
    )
    latex = formats.to_latex(layout)
    assert r"\begin{longtable}{lrrrr}" in latex
    assert r"\caption{Table 1. Scale: quick.}" in latex
    assert r"\multicolumn{2}{c}{Printed} & \multicolumn{2}{c}{Ours} \\" in latex
    assert r"\cmidrule(lr){2-3}\cmidrule(lr){4-5}" in latex
