"""Turns source tables into typed frames: a row for each record, and a type for each column."""

from collections.abc import Callable, Sequence

import polars as pl

from scnd.tables.cells import NumberColumns, Reject, as_choices, as_text, trimmed, within_range
from scnd.tables.conventions import IGNORE, Conventions
from scnd.tables.findings import HEADING, Findings
from scnd.tables.layout import Layout, read_layout, report_others
from scnd.tables.limits import UnreadableError
from scnd.tables.schema import ROW, WILDCARD, Key, Number, Table, Value
from scnd.tables.sheet import BROKEN, STORED_NUMBER
from scnd.tables.sources import SourceTable
from scnd.tables.spelling import TOTAL, misspelt_heading, squash, unit_of
from scnd.tables.wide import lengthen, take_spread


def match_tables(
    found: Sequence[SourceTable],
    tables: Sequence[Table],
    findings: Findings,
    conventions: Conventions | None = None,
) -> dict[str, SourceTable]:
    """Pair the user's tables with the schema's."""
    known = {squash(table.name): table.name for table in tables}
    meanings = [
        squash((conventions or Conventions()).table_name(source.name, list(known))) for source in found
    ]
    absent = [name for squashed, name in known.items() if squashed not in meanings]
    matched: dict[str, SourceTable] = {}
    for source, meaning in zip(found, meanings, strict=True):
        name = known.get(meaning)
        if name is None:
            if meaning == IGNORE:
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
            unused = [
                source.name for source, meaning in zip(found, meanings, strict=True) if meaning not in known
            ]
            cause = f"the table is missing; its columns are {', '.join(table.columns)}"
            findings.error(table.name, cause + _renaming_advice(unused))
    return matched


def parse_table(
    source: SourceTable, table: Table, findings: Findings, conventions: Conventions | None = None
) -> pl.DataFrame | None:
    """The table's known columns and `ROW`, without rows that lack a key. None if it is unusable."""
    conventions = conventions or Conventions()
    try:
        layout = read_layout(source, table, conventions, findings)
    except UnreadableError as error:
        findings.error(table.name, error.cause, error.row)
        return None
    raw = _known_cells(layout, table, conventions, findings)
    missing = [name for name, column in table.columns.items() if name not in raw.columns and _needed(column)]
    unused = [column.heading for column in layout.others if column.heading]
    for name in missing:
        findings.error(table.name, f"the column is missing{_renaming_advice(unused)}", column=name)
    if missing:
        return None
    raw = _drop_totals(_drop_broken(raw, table, findings), table, conventions, findings)
    given = [column for name, column in table.columns.items() if name in raw.columns]
    # A setting may be a number, written like those beside it.
    numeric = [
        c.name for c in given if isinstance(c, Number) or (table.name, c.name) == ("settings", "value")
    ]
    maxima = {c.name: c.maximum for c in given if isinstance(c, Number)}
    numbers = NumberColumns(
        {name: raw[name] for name in numeric}, layout.point, conventions.decimal_mark, maxima
    )
    frame = raw.select(ROW).with_columns(convert_column(raw, table.name, c, findings, numbers) for c in given)
    if table.name == "settings" and numeric:
        frame = frame.with_columns(value=_setting_values(raw, numbers, findings))
    return _drop_bad_keys(frame, table, findings)


def convert_column(
    raw: pl.DataFrame,
    table: str,
    column: Key | Value,
    findings: Findings,
    numbers: NumberColumns | None = None,
) -> pl.Series:
    cells, (reject, warn) = raw[column.name], _reporters(raw, table, column.name, findings)
    if isinstance(column, Key) and column.axis == "role":
        text, ours = as_text(cells), {squash(role): role for role in column.roles}
        spelt = {cell: ours.get(squash(cell), cell) for cell in text.drop_nulls().unique()}
        return text.replace(spelt).alias(column.name)  # the check of lanes' roles refuses any other
    if isinstance(column, Key):
        return as_text(cells).alias(column.name)
    if column.required and column.default is None:
        reject(~_filled(cells), lambda _: "a value is needed")
    if not isinstance(column, Number):
        return as_choices(cells, column, reject).alias(column.name)
    values = (numbers or NumberColumns({column.name: cells})).read(column.name, reject, warn)
    if unit_of(findings.headings.get((table, column.name), "")) == "%":
        is_bare = values.is_not_null() & ~as_text(cells).str.contains("%", literal=True)
        is_percent = bool((values.filter(is_bare) > 1).any())
        warn(
            is_bare,
            lambda cell: (
                f"{cell} was read as {cell} %"
                if is_percent
                else f"{cell} was read as a fraction; add % if it is not"
            ),
        )
        values = (values / 100).zip_with(is_bare & is_percent, values)
    return within_range(values, column, reject).alias(column.name)


def _reporters(raw: pl.DataFrame, table: str, column: str, findings: Findings) -> tuple[Reject, Reject]:
    """For errors in all the wrong cells, and for a warning at the first."""

    def shown(cell: object) -> str:
        return str(cell).removeprefix(STORED_NUMBER).strip()

    def reject(wrong: pl.Series, cause: Callable[[str], str]) -> None:
        if wrong.any():
            findings.reject_rows(table, raw.filter(wrong), column, lambda row: cause(shown(row[column])))

    def warn(wrong: pl.Series, cause: Callable[[str], str]) -> None:
        if wrong.any():
            row = raw.filter(wrong).row(0, named=True)
            findings.warn(table, cause(shown(row[column])), row[ROW], row.get(HEADING, column))

    return reject, warn


def _setting_values(raw: pl.DataFrame, numbers: NumberColumns, findings: Findings) -> pl.Series:
    """Numbers in their plain form, and all else as it stands."""
    reject, warn = _reporters(raw, "settings", "value", findings)

    def reject_ambiguous(wrong: pl.Series, cause: Callable[[str], str]) -> None:
        reject(wrong & numbers.is_ambiguous("value"), cause)

    text, values = as_text(raw["value"]), numbers.read("value", reject_ambiguous, warn)
    is_plain = text.cast(pl.Float64, strict=False).eq_missing(values)
    return text.zip_with(
        is_plain & ~numbers.is_ambiguous("value") | values.is_null() & ~numbers.is_ambiguous("value"),
        as_text(values),
    )


def _known_cells(layout: Layout, table: Table, conventions: Conventions, findings: Findings) -> pl.DataFrame:
    """Our columns in long form, without blank rows and repeats of the headings."""
    spread = take_spread(layout, table, conventions, findings)
    report_others(layout, table, findings)
    raw = pl.DataFrame({ROW: layout.rows} | {name: column.cells for name, column in layout.known.items()})
    columns = list(layout.known.values())
    if len(columns) > 1 and not any(column.cells.dtype.is_numeric() for column in columns):
        raw = raw.filter(
            ~pl.all_horizontal(
                column.cells.cast(pl.String, strict=False).eq_missing(column.heading)
                if column.cells.dtype == pl.String
                else pl.lit(False)
                for column in columns
            )
        )
    if spread is not None:
        return lengthen(raw, spread, layout.rows)
    return raw.filter(pl.any_horizontal(pl.lit(False), *(_filled(raw[name]) for name in layout.known)))


def _drop_broken(raw: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    for name in table.columns:
        if name in raw.columns and raw[name].dtype == pl.String:
            is_broken = raw[name].str.starts_with(BROKEN).fill_null(False)
            if is_broken.any():
                _reporters(raw, table.name, name, findings)[0](
                    is_broken, lambda cell: cell.removeprefix(BROKEN)
                )
                raw = (
                    raw.filter(~is_broken)
                    if isinstance(table.columns[name], Key)
                    else raw.with_columns(raw[name].set(is_broken, None))
                )
    return raw


def _drop_totals(
    raw: pl.DataFrame, table: Table, conventions: Conventions, findings: Findings
) -> pl.DataFrame:
    """A row of totals would count everything twice. A site or product may really be called Total."""
    for key in table.keys:
        if (
            key.name not in raw.columns
            or key.axis not in ("site", "product", "period")
            or table.name == "products"
        ):
            continue
        names = as_text(raw[key.name])
        suspects = names.unique().drop_nulls()
        suspects = suspects.filter(
            suspects.str.contains(TOTAL) & ~suspects.is_in(conventions.listed.get(key.axis, []))
        )
        is_total = names.is_in(suspects.to_list()).fill_null(False)
        if table.name == "sites":
            is_total &= trimmed(raw["role"]).is_null()
        if is_total.any() and (conventions.listed or table.name == "sites"):
            findings.reject_rows(
                table.name,
                raw.filter(is_total).unique(ROW, maintain_order=True).select(ROW, key.name),
                key.name,
                lambda row, key=key: (
                    f"'{row[key.name].strip()}' looks like a row of totals; delete it"  # type: ignore[misc]
                    + ("" if key.axis == "period" else f", or list the name in the {key.axis}s table")
                ),
            )
            raw = raw.filter(~is_total)
    return raw


def _renaming_advice(unused: list[str]) -> str:
    names = ", ".join(f"'{name}'" for name in unused[:10])
    return f". If it is one of {names}, rename that or map it in a columns table" if unused else ""


def _needed(column: Key | Value) -> bool:
    return not column.wildcard if isinstance(column, Key) else column.required


def _filled(cells: pl.Series) -> pl.Series:
    return cells.is_not_null() if cells.dtype.is_numeric() else trimmed(cells).is_not_null()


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
