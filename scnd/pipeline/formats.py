"""A table as CSV, Markdown or LaTeX, with text that no reader takes for a formula or for markup."""

import re
from collections.abc import Callable

import polars as pl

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
    }
)
LINE_CHARACTERS = 130  # about what a landscape page holds
PROSE_CHARACTERS = 30  # a text column wider than this may wrap


def to_csv(table: pl.DataFrame) -> str:
    """Numbers in full, and text quoted. Text that would be a formula gets a leading apostrophe."""
    guarded = table.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
    guarded = guarded.with_columns(pl.col(pl.String).str.replace(FORMULA_START, "'${1}"))
    guarded = guarded.rename(lambda name: re.sub(FORMULA_START, r"'\1", name))
    return guarded.write_csv(quote_style="non_numeric")


def to_markdown(table: pl.DataFrame, caption: str = "") -> str:
    def escape(text: str) -> str:
        return MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)

    header, *body = _aligned_rows(table, escape)
    rule = [
        "-" * (len(heading) - 1) + (":" if dtype.is_numeric() else "-")
        for heading, dtype in zip(header, table.dtypes, strict=True)
    ]
    lines = [f"| {' | '.join(row)} |" for row in [header, rule, *body]]
    return "\n".join([escape(caption), "", *lines] if caption else lines) + "\n"


def to_latex(table: pl.DataFrame, caption: str = "") -> str:
    _, *body = (" & ".join(row) + r" \\" for row in _aligned_rows(table, _escape_latex))
    alignments, headings = _latex_columns(table)
    head = [r"\toprule", " & ".join(headings) + r" \\", r"\midrule"]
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


def _latex_columns(table: pl.DataFrame) -> tuple[list[str], list[str]]:
    """Alignments and headings. LaTeX cuts off what is wider than the page, so a wide table is folded."""
    longest = {column.name: max(map(len, cells(column)), default=0) for column in table}
    is_wide = sum(2 + max(len(name), width) for name, width in longest.items()) > LINE_CHARACTERS
    headings = [
        re.split(r"(?<=_)(?=[^_])", name) if is_wide and len(name) > width else [name]
        for name, width in longest.items()
    ]
    widths = [
        2 + max(width, *map(len, lines)) for width, lines in zip(longest.values(), headings, strict=True)
    ]
    sides = ["r" if dtype.is_numeric() else "l" for dtype in table.dtypes]
    return _fitted(sides, widths), list(map(_stacked, headings, sides))


def _fitted(sides: list[str], widths: list[int]) -> list[str]:
    """Columns of prose shrink in proportion until the table fits. Without any, the gaps do."""
    prose = {i: width for i, width in enumerate(widths) if width > PROSE_CHARACTERS and sides[i] == "l"}
    excess = sum(widths) - LINE_CHARACTERS
    if excess <= 0:
        return sides
    if not prose:
        return [side + r"@{\enspace}" for side in sides]

    def paragraph(width: int) -> str:
        kept = max(width * (1 - excess / sum(prose.values())) - 2, PROSE_CHARACTERS / 2)
        return rf">{{\raggedright\arraybackslash}}p{{{kept / LINE_CHARACTERS:.2f}\linewidth}}"

    return [paragraph(prose[i]) if i in prose else side for i, side in enumerate(sides)]


def _stacked(lines: list[str], side: str) -> str:
    text = r"\\".join(map(_escape_latex, lines))
    return text if len(lines) == 1 else rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _one_line(text: str) -> str:
    return re.sub(r"[\r\n]+", " ", text)


def _aligned_rows(table: pl.DataFrame, escape: Callable[[str], str]) -> list[tuple[str, ...]]:
    """The headings, then the rows, padded so that the source reads as a table too."""
    columns = []
    for column in table:
        texts = [escape(_one_line(cell)) for cell in [column.name, *cells(column)]]
        width = max(3, *map(len, texts))
        pad = str.rjust if column.dtype.is_numeric() else str.ljust
        columns.append([pad(cell, width) for cell in texts])
    return list(zip(*columns, strict=True))


def cells(column: pl.Series) -> list[str]:
    """A column as text for people to read."""
    if column.dtype == pl.Boolean:
        return [{True: "yes", False: "no", None: ""}[value] for value in column]
    pattern = f"z,.{_decimals(column)}f" if column.dtype.is_numeric() else ""
    return ["" if value is None else format(value, pattern) for value in column]


def _decimals(column: pl.Series) -> int:
    """One precision for a whole column. A query chooses its own by casting to DECIMAL."""
    if isinstance(column.dtype, pl.Decimal):
        return column.dtype.scale
    values = column.cast(pl.Float64)
    sizes = values.filter(values.is_finite()).abs().to_list()
    if all(size.is_integer() for size in sizes) or max(sizes) >= 10_000:
        return 0
    usual = 2 if max(sizes) >= 1 and column.name != "p_value" else 4
    # Short numbers that would look alike, such as a sweep's 0.001 and 0.002 beside 1, are shown in full.
    distinct = {0, *sizes}
    if len({round(size, usual) for size in distinct}) == len(distinct):
        return usual
    return next(
        (digits for digits in range(usual, 7) if all(round(size, digits) == size for size in sizes)), usual
    )
