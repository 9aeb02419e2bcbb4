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
    def escape(text: str) -> str:
        return text.translate(LATEX_ESCAPES)

    header, *body = (" & ".join(row) + r" \\" for row in _aligned_rows(table, escape))
    alignment = "".join("r" if dtype.is_numeric() else "l" for dtype in table.dtypes)
    head = [r"\toprule", header, r"\midrule"]
    lines = [
        r"% Needs \usepackage{booktabs,longtable}",
        rf"\begin{{longtable}}{{{alignment}}}",
        *([rf"\caption{{{escape(caption)}}} \\"] if caption else []),
        *[*head, r"\endfirsthead", *head, r"\endhead"],
        *body,
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def _aligned_rows(table: pl.DataFrame, escape: Callable[[str], str]) -> list[tuple[str, ...]]:
    """The headings, then the rows, padded so that the source reads as a table too."""
    columns = []
    for column in table:
        texts = [escape(re.sub(r"[\r\n]+", " ", cell)) for cell in [column.name, *cells(column)]]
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
    return 2 if max(sizes) >= 1 else 4
