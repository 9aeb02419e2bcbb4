"""Turns source tables into typed frames: headings, cells and repeated rows."""

from collections.abc import Callable, Sequence

import polars as pl

from scnd.tables.cells import as_choices, as_numbers, as_text
from scnd.tables.findings import Findings
from scnd.tables.schema import ROW, WILDCARD, Key, Number, Table, Value
from scnd.tables.sources import Cells, SourceTable, UnreadableError
from scnd.tables.spelling import misspelt_heading, squash


def match_tables(
    found: Sequence[SourceTable], tables: Sequence[Table], findings: Findings, ignored: Sequence[str] = ()
) -> dict[str, SourceTable]:
    """Pair the user's tables with the schema's."""
    known = {squash(table.name): table.name for table in tables}
    present = {squash(source.name) for source in found}
    absent = [name for squashed, name in known.items() if squashed not in present]
    matched: dict[str, SourceTable] = {}
    for source in found:
        name = known.get(squash(source.name))
        if name is None:
            if source.name in ignored:
                continue
            if meant := misspelt_heading(source.name, absent):
                findings.error(source.label, f"unknown table; did you mean '{meant}'?")
            else:
                findings.warn(source.label, "unknown table, ignored")
        elif name in matched:
            findings.error(source.label, f"the table is also given as {matched[name].label}; keep only one")
        else:
            matched[name] = source
            findings.sources[name] = source.label
    for table in tables:
        if table.required and table.name not in matched:
            findings.error(table.name, f"the table is missing; its columns are {', '.join(table.columns)}")
    return matched


def parse_table(source: SourceTable, table: Table, findings: Findings) -> pl.DataFrame | None:
    """The table's known columns and `ROW`, without rows that lack a key. None if it is unusable."""
    try:
        cells = source.read()
    except UnreadableError as error:
        findings.error(table.name, error.cause, error.row)
        return None
    given = _match_headings(cells, table, findings)
    missing = [name for name, column in table.columns.items() if name not in given and _needed(column)]
    for name in missing:
        findings.error(table.name, "the column is missing", column=name)
    if missing:
        return None
    raw = pl.DataFrame({ROW: cells.rows, **given})
    raw = raw.filter(pl.any_horizontal(_filled(column) for column in given.values()))
    frame = raw.select(ROW).with_columns(
        convert_column(raw, table.name, column, findings)
        for name, column in table.columns.items()
        if name in given
    )
    return _drop_bad_keys(frame, table, findings)


def convert_column(raw: pl.DataFrame, table: str, column: Key | Value, findings: Findings) -> pl.Series:
    cells = raw[column.name]

    def reject(wrong: pl.Series, cause: Callable[[str], str]) -> None:
        if wrong.any():
            rows = raw.filter(wrong)
            findings.reject_rows(table, rows, column.name, lambda row: cause(str(row[column.name]).strip()))

    if isinstance(column, Key):
        return as_text(cells).alias(column.name)
    if column.required and column.default is None:
        reject(~_filled(cells), lambda _: "a value is needed")
    if isinstance(column, Number):
        return as_numbers(cells, column, reject).alias(column.name)
    return as_choices(cells, column, reject).alias(column.name)


def merge_repeats(frame: pl.DataFrame, table: Table, add_up: bool, findings: Findings) -> pl.DataFrame:
    """One row for each key. Repeats must agree, except that quantities may be told to add up."""
    keys = [key.name for key in table.keys if key.name in frame.columns]
    is_repeated = frame.select(keys).is_duplicated()
    if not is_repeated.any():
        return frame
    repeats = frame.filter(is_repeated).with_columns(_first=pl.col(ROW).first().over(keys))
    if table.holds_quantities and not add_up:
        findings.reject_rows(
            table.name,
            repeats.filter(pl.col(ROW) != pl.col("_first")),
            None,
            lambda row: (
                f"repeats row {row['_first']} ({', '.join(row[key] for key in keys)}); "
                "remove one, or set repeated_rows to sum"
            ),
        )
        return frame.unique(keys, keep="first", maintain_order=True)
    merged = [pl.col(ROW).first()]
    for value in table.values:
        if value.name not in frame.columns:
            continue
        cells = pl.col(value.name)
        if isinstance(value, Number) and value.adds != "no":
            total = cells.sum() if value.adds == "plainly" else cells.pow(2).sum().sqrt()
            merged.append(pl.when(cells.is_not_null().any()).then(total).alias(value.name))
        else:
            _reject_disagreement(repeats, table.name, keys, value.name, findings)
            merged.append(cells.drop_nulls().first())
    return frame.group_by(keys, maintain_order=True).agg(merged).select(frame.columns)


def show(value: object) -> str:
    return f"{value:,.12g}" if isinstance(value, float) else f"'{value}'"


def _reject_disagreement(
    repeats: pl.DataFrame, table: str, keys: list[str], column: str, findings: Findings
) -> None:
    filled = repeats.drop_nulls(column).with_columns(
        _first=pl.col(ROW).first().over(keys), _value=pl.col(column).first().over(keys)
    )
    findings.reject_rows(
        table,
        filled.filter(pl.col(column) != pl.col("_value")),
        column,
        lambda row: (
            f"{show(row[column])} disagrees with {show(row['_value'])} in row {row['_first']}, "
            f"which is also for {', '.join(row[key] for key in keys)}"
        ),
    )


def _needed(column: Key | Value) -> bool:
    return not column.wildcard if isinstance(column, Key) else column.required


def _filled(cells: pl.Series) -> pl.Series:
    return cells.is_not_null() if cells.dtype.is_numeric() else as_text(cells).is_not_null()


def _match_headings(cells: Cells, table: Table, findings: Findings) -> dict[str, pl.Series]:
    known = {squash(name): name for name in table.columns}
    present = {squash(heading) for heading in cells.headings}
    absent = [name for squashed, name in known.items() if squashed not in present]
    given: dict[str, pl.Series] = {}
    for position, (heading, column) in enumerate(zip(cells.headings, cells.columns, strict=True), 1):
        name = known.get(squash(heading))
        if name in given:
            findings.error(table.name, "the column appears twice", column=heading)
        elif name is not None:
            given[name] = column
        elif not heading.strip():
            stray = pl.DataFrame({ROW: cells.rows, "cell": as_text(column)}).drop_nulls()
            findings.reject_rows(
                table.name, stray, str(position), lambda row: f"'{row['cell']}' stands under no heading"
            )
        elif heading in table.derived:
            continue
        elif meant := misspelt_heading(heading, absent):
            findings.error(table.name, f"unknown column; did you mean '{meant}'?", column=heading)
        else:
            findings.warn(table.name, "unknown column, ignored", column=heading)
    return given


def _drop_bad_keys(frame: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    usable = pl.lit(True)
    for key in table.keys:
        if key.name not in frame.columns:
            continue
        blank = pl.col(key.name).is_null()
        cause = "is blank; give a name, or * for all" if key.wildcard else "is blank; give a name"
        findings.reject_rows(table.name, frame.filter(blank), key.name, lambda _, cause=cause: cause)  # type: ignore[misc]
        usable &= ~blank
        if not key.wildcard:
            starred = pl.col(key.name).eq_missing(WILDCARD)
            findings.reject_rows(
                table.name, frame.filter(starred), key.name, lambda _: "* is not allowed here; give a name"
            )
            usable &= ~starred
    return frame.filter(usable)
