"""Turns source tables into typed frames: a row for each record, and a type for each column."""

from collections.abc import Callable, Sequence

import polars as pl

from scnd.tables.findings import HEADING, PART_ROWS, Findings
from scnd.tables.limits import UnreadableError
from scnd.tables.parsing.cells import NumberColumns, Reject, as_choices, as_text, trimmed, within_range
from scnd.tables.parsing.conventions import Conventions, Names
from scnd.tables.parsing.dates import into_periods
from scnd.tables.parsing.layout import Layout, read_layout, report_others
from scnd.tables.parsing.matching import renaming_advice
from scnd.tables.parsing.totals import drop_subtotals, drop_totals
from scnd.tables.parsing.unseen import warn_of_unseen
from scnd.tables.parsing.wide import lengthen, take_spread
from scnd.tables.reading.sheet import BROKEN, STORED_NUMBER
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import ROW, WILDCARD, Key, Number, Table, Value
from scnd.tables.spelling import squash, unit_of

_NO_NAMES = Names()
# A huge cost is usually meant to forbid something.
_FORBIDDING = (
    dict.fromkeys(("lanes", "rates", "lane_levels"), "; to forbid a lane, leave it out")
    | {
        "sites": "; to forbid a site, give it the status closed",
    }
    | dict.fromkeys(("levels", "options", "production", "supply"), "; to forbid this, leave its row out")
)


def parse_parts(
    sources: Sequence[SourceTable],
    table: Table,
    findings: Findings,
    conventions: Conventions,
    names: Names = _NO_NAMES,
    may_be_empty: bool = True,
) -> pl.DataFrame | None:
    """Like `_parse_table`, for a table that one or several files make up."""
    findings.sources[table.name] = " and ".join(dict.fromkeys(source.label for source in sources))
    if len(sources) == 1:
        return _parse_table(sources[0], table, findings, conventions, names, may_be_empty)
    parts, frames = [Findings() for _ in sources], []
    for position, (source, part) in enumerate(zip(sources, parts, strict=True)):
        part.sources[table.name] = source.label
        frame = _parse_table(source, table, part, conventions, names, may_be_empty)
        findings.absorb(part)
        if frame is not None:
            frames.append(frame.with_columns(pl.col(ROW) + position * PART_ROWS))
    findings.parts[table.name] = parts
    if len(frames) < len(sources):
        return None
    joined = pl.concat(frames, how="diagonal")
    # A key that one file leaves out applies to all, as it would in a table of its own.
    return joined.select(
        name for name in (ROW, *table.columns, HEADING) if name in joined.columns
    ).with_columns(
        pl.col(key.name).fill_null(WILDCARD if key.wildcard else "")
        for key in table.keys
        if key.name in joined.columns
    )


def _parse_table(
    source: SourceTable,
    table: Table,
    findings: Findings,
    conventions: Conventions,
    names: Names,
    may_be_empty: bool,
) -> pl.DataFrame | None:
    """The table's known columns, `ROW` and, if it was wide, `HEADING`. None if it is unusable.

    Rows that lack a key are left out.
    """
    try:
        layout = read_layout(source, table, conventions, names, findings)
    except UnreadableError as error:
        findings.error(table.name, error.cause, error.row)
        return None
    raw = _known_cells(layout, source, table, names, findings)
    if source.role and "role" not in raw.columns:
        raw = raw.with_columns(role=pl.lit(None, pl.String))
    missing = [name for name, column in table.columns.items() if name not in raw.columns and _needed(column)]
    unused = [column.heading for column in layout.others if column.heading]
    for name in missing:
        findings.error(table.name, f"the column is missing{renaming_advice(unused)}", column=name)
    if missing:
        return None
    if source.only_with:
        raw = raw.filter(_filled(raw[source.only_with]))
    if raw.is_empty() and not may_be_empty:
        findings.warn(table.name, "the table is blank below its headings", layout.first_row)
    raw = drop_totals(_drop_broken(raw, table, findings), table, names, findings)
    if source.role:
        raw = raw.with_columns(role=trimmed(raw["role"]).fill_null(source.role))
    given = [column for name, column in table.columns.items() if name in raw.columns]
    # A setting may be a number, written like those beside it.
    numeric = [
        c.name for c in given if isinstance(c, Number) or (table.name, c.name) == ("settings", "value")
    ]
    factors = {name: column.factor for name, column in layout.known.items()}
    for name in set(numeric) - set(factors):  # the cells of a wide table stand under no heading of their own
        if renaming := conventions.renaming(table, source, name):
            findings.renamings.add(renaming.row)
            factors[name] = renaming.factor
    maxima = {c.name: c.maximum / factors.get(c.name, 1.0) for c in given if isinstance(c, Number)}
    numbers = NumberColumns(
        {name: raw[name] for name in numeric}, layout.point, conventions.decimal_mark, maxima
    )
    frame = raw.select(name for name in (ROW, HEADING) if name in raw.columns).with_columns(
        convert_column(raw, table.name, c, findings, numbers, factors.get(c.name, 1.0)) for c in given
    )
    if table.name == "settings" and numeric:
        frame = frame.with_columns(value=_setting_values(raw, numbers, findings))
    frame = _drop_bad_keys(drop_subtotals(frame, table, names, findings), table, findings)
    if conventions.period_length and any(key.name == "period" and key in given for key in table.keys):
        frame = into_periods(frame, table.name, conventions.period_length, conventions.date_order, findings)
    return frame


def convert_column(
    raw: pl.DataFrame,
    table: str,
    column: Key | Value,
    findings: Findings,
    numbers: NumberColumns | None = None,
    factor: float = 1.0,
) -> pl.Series:
    cells, (reject, warn) = raw[column.name], _reporters(raw, table, column.name, findings)
    if isinstance(column, Key) and column.axis == "role":
        text, ours = as_text(cells), {squash(role): role for role in column.roles}
        spelt = {cell: ours.get(squash(cell), cell) for cell in text.drop_nulls().unique()}
        return text.replace(spelt).alias(column.name)  # the check of lanes' roles refuses any other
    if isinstance(column, Key):
        text = as_text(cells).alias(column.name)
        return text.fill_null("") if column.may_be_blank else text
    if column.required and column.default is None:
        reject(~_filled(cells), lambda _: "a value is needed")
    if not isinstance(column, Number):
        return as_choices(cells, column, reject).alias(column.name)
    values = (numbers or NumberColumns({column.name: cells})).read(column.name, reject, warn)
    if factor != 1:
        # Rounded, so that 1.1 thousand is exactly 1,100.
        values = (values * factor).round_sig_figs(15).zip_with(values.is_finite(), values)
    elif unit_of(findings.headings.get((table, column.name), "")) == "%":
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
    return within_range(values, column, reject, _FORBIDDING.get(table, "") if column.is_cost else "").alias(
        column.name
    )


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


def _known_cells(
    layout: Layout, source: SourceTable, table: Table, names: Names, findings: Findings
) -> pl.DataFrame:
    """Our columns in long form, without blank rows and repeats of the headings."""
    spread = take_spread(layout, table, names, findings)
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
        raw = lengthen(raw, spread, layout.rows)
        columns += [column for _, column in spread.columns.values()]
        findings.used.update((source.label, column.heading) for column in columns)
    else:
        raw = raw.filter(pl.any_horizontal(pl.lit(False), *(_filled(raw[name]) for name in layout.known)))
    if layout.unseen is not None:
        used = [column for column in columns if _filled(column.cells).any()]
        warn_of_unseen(layout.unseen, raw[ROW], used, table.name, findings)
    return raw


def _drop_broken(raw: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    for name in table.columns:
        if name in raw.columns and raw[name].dtype == pl.String:
            is_broken = raw[name].str.starts_with(BROKEN).fill_null(False)
            if is_broken.any():
                reject, warn = _reporters(raw, table.name, name, findings)
                (warn if table.is_lenient(name) else reject)(
                    is_broken, lambda cell: cell.removeprefix(BROKEN)
                )
                raw = (
                    raw.filter(~is_broken)
                    if isinstance(table.columns[name], Key)
                    else raw.with_columns(raw[name].set(is_broken, None))
                )
    return raw


def _needed(column: Key | Value) -> bool:
    return not (column.wildcard or column.may_be_blank) if isinstance(column, Key) else column.required


def _filled(cells: pl.Series) -> pl.Series:
    return cells.is_not_null() if cells.dtype.is_numeric() else trimmed(cells).is_not_null()


def _drop_bad_keys(frame: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    def rows_where(is_wrong: pl.Expr) -> pl.DataFrame:
        return frame.filter(is_wrong).select(ROW)

    usable = pl.lit(True)
    for key in table.keys:
        if key.name not in frame.columns:
            continue
        blank = pl.col(key.name).is_null()
        cause = "is blank; give a name, or * for all" if key.wildcard else "is blank; give a name"
        findings.reject_rows(table.name, rows_where(blank), key.name, lambda _, cause=cause: cause)  # type: ignore[misc]
        usable &= ~blank
        if not key.wildcard:
            starred = pl.col(key.name).eq_missing(WILDCARD)
            findings.reject_rows(
                table.name, rows_where(starred), key.name, lambda _: "* is not allowed here; give a name"
            )
            usable &= ~starred
    return frame.filter(usable)
