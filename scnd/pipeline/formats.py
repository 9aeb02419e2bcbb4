"""A table as CSV, Markdown or LaTeX, with text that no reader takes for a formula or for markup."""

import re
import textwrap
from collections.abc import Callable

import polars as pl

from scnd.pipeline.layout import Layout

# A spreadsheet evaluates a cell that starts with one of these, quoted or not.
FORMULA_START = r"^([=+\-@\t\r])"
# An underscore inside a word starts no emphasis, and escaping it would clutter most headings.
MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # At the start of a row, the line break before it would take these as its arguments.
    | {character: "{" + character + "}" for character in "[*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "†": r"\dag{}",
    }
)
LINE_CHARACTERS = 130  # about what a landscape page holds
PROSE_CHARACTERS = 30  # a text column wider than this may wrap
HEADING_CHARACTERS = 8  # a heading in words is not folded more narrowly


def to_csv(table: pl.DataFrame) -> str:
    """Numbers in full, and text quoted. Text that would be a formula gets a leading apostrophe."""
    guarded = table.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
    guarded = guarded.with_columns(pl.col(pl.String).str.replace(FORMULA_START, "'${1}"))
    guarded = guarded.rename(lambda name: re.sub(FORMULA_START, r"'\1", name))
    return guarded.write_csv(quote_style="non_numeric")


def to_markdown(table: Layout) -> str:
    def escape(text: str) -> str:
        return MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)

    header, *body = _aligned_rows(table, escape)
    rule = [
        "-" * (len(heading) - 1) + (":" if column.is_number else "-")
        for heading, column in zip(header, table.columns, strict=True)
    ]
    paragraphs = [escape(text) for text in (table.caption, table.conditions) if text]
    lines = [f"| {' | '.join(row)} |" for row in [header, rule, *body]]
    return "\n\n".join([*paragraphs, "\n".join(lines)]) + "\n"


def to_latex(table: Layout) -> str:
    _, *body = (" & ".join(row) + r" \\" for row in _aligned_rows(table, _escape_latex))
    alignments, headings = _latex_columns(table)
    head = [r"\toprule", *_latex_groups(table), " & ".join(headings) + r" \\", r"\midrule"]
    caption = f"{table.caption} {table.conditions}".strip()
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}",
        rf"\begin{{longtable}}{{{''.join(alignments)}}}",
        *([rf"\caption{{{_escape_latex(caption)}}} \\"] if caption else []),
        *[*head, r"\endfirsthead", *head, r"\endhead"],
        *body,
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def _escape_latex(text: str) -> str:
    return _one_line(text).translate(LATEX_ESCAPES)


def _latex_groups(table: Layout) -> list[str]:
    spans, rules, last = [], "", 0
    for group, count in table.groups:
        room = max(2 * HEADING_CHARACTERS, sum(2 + width for width in table.widths[last : last + count]))
        spans.append(rf"\multicolumn{{{count}}}{{c}}{{{_stacked(textwrap.wrap(group, room), 'c')}}}")
        rules += rf"\cmidrule(lr){{{last + 1}-{last + count}}}" * bool(group)
        last += count
    return [" & ".join(spans) + r" \\", rules] if spans else []


def _latex_columns(table: Layout) -> tuple[list[str], list[str]]:
    """Alignments and headings. LaTeX cuts off what is wider than the page, so a wide table is folded."""
    longest = list(zip((column.name for column in table.columns), table.widths, strict=True))
    is_wide = sum(2 + max(len(name), width) for name, width in longest) > LINE_CHARACTERS
    headings = [_folded(name, width) if is_wide and len(name) > width else [name] for name, width in longest]
    widths = [2 + max(width, *map(len, lines)) for width, lines in zip(table.widths, headings, strict=True)]
    sides = ["r" if column.is_number else "l" for column in table.columns]
    return _fitted(sides, widths), list(map(_stacked, headings, sides))


def _folded(heading: str, width: int) -> list[str]:
    if " " in heading.strip():
        return textwrap.wrap(heading, max(width, HEADING_CHARACTERS), break_long_words=False)
    return re.split(r"(?<=_)(?=[^_])", heading)


def _fitted(sides: list[str], widths: list[int]) -> list[str]:
    """Columns of prose shrink in proportion until the table fits. Without any, the gaps do."""
    prose = {i: width for i, width in enumerate(widths) if width > PROSE_CHARACTERS and sides[i] == "l"}
    excess = sum(widths) - LINE_CHARACTERS
    if excess <= 0:
        return sides
    if not prose:
        return [side + r"@{\enspace}" for side in sides]

    narrowest = PROSE_CHARACTERS / 2
    spare = max(sum(prose.values()) - excess - (narrowest + 2) * len(prose), 0)

    def paragraph(width: int) -> str:
        kept = narrowest + spare * (width - narrowest) / sum(each - narrowest for each in prose.values())
        return rf">{{\raggedright\arraybackslash}}p{{{kept / LINE_CHARACTERS:.2f}\linewidth}}"

    return [paragraph(prose[i]) if i in prose else side for i, side in enumerate(sides)]


def _stacked(lines: list[str], side: str) -> str:
    text = r"\\".join(map(_escape_latex, lines))
    return text if len(lines) <= 1 else rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _one_line(text: str) -> str:
    return re.sub(r"[\r\n]+", " ", text)


def _aligned_rows(table: Layout, escape: Callable[[str], str]) -> list[tuple[str, ...]]:
    """The headings, then the rows, padded so that the source reads as a table too."""
    columns = []
    for number, column in enumerate(table.columns):
        heading = f"{column.group}: {column.name}" if column.group else column.name
        texts = [escape(_one_line(cell)) for cell in [heading, *(row[number] for row in table.rows)]]
        width = max(3, *map(len, texts))
        pad = str.rjust if column.is_number else str.ljust
        columns.append([pad(cell, width) for cell in texts])
    return list(zip(*columns, strict=True))
