"""Rows that repeat a key."""

import polars as pl

from scnd.tables.findings import HEADING, Findings, show
from scnd.tables.schema import ROW, Number, Table


def merge_repeats(frame: pl.DataFrame, table: Table, add_up: bool, findings: Findings) -> pl.DataFrame:
    """One row for each key. Repeats must agree, except that quantities may be told to add up."""
    keys = [key.name for key in table.keys if key.name in frame.columns]
    bands = [
        each.name
        for each in table.values
        if isinstance(each, Number) and each.is_key and each.name in frame.columns
    ]
    frame, keys = frame.with_columns(pl.col(bands).fill_null(0.0)), keys + bands
    if frame.select(keys).hash_rows().n_unique() == frame.height:
        return frame  # this is the usual case, and hashes show it several times faster than the names
    is_repeated = frame.select(keys).is_duplicated()
    repeats = frame.filter(is_repeated).with_columns(_first=pl.col(ROW).first().over(keys))
    if table.rows_stand_alone or (table.holds_quantities and not add_up):
        remedy = "give each row its own name" if table.rows_stand_alone else "set repeated_rows to sum"
        findings.reject_rows(
            table.name,
            repeats.filter(pl.col(ROW) != pl.col("_first")).drop(HEADING, strict=False),
            None,
            lambda row: (
                f"repeats {findings.row_name(table.name, row['_first'])} "
                f"({', '.join(str(row[key]) for key in keys)}); remove one, or {remedy}"
            ),
        )
        return frame.unique(keys, keep="first", maintain_order=True)
    merged = [pl.col(name).first() for name in (ROW, HEADING) if name in frame.columns]
    for value in table.values:
        if value.name not in frame.columns or value.name in keys:
            continue
        cells = pl.col(value.name)
        if isinstance(value, Number) and value.adds != "no":
            total = cells.sum() if value.adds == "plainly" else cells.pow(2).sum().sqrt()
            merged.append(pl.when(cells.is_not_null().any()).then(total).alias(value.name))
        else:
            _reject_disagreement(repeats, table.name, keys, value.name, findings)
            merged.append(cells.drop_nulls().first())
    return frame.group_by(keys, maintain_order=True).agg(merged).select(frame.columns)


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
            f"{show(row[column])} disagrees with {show(row['_value'])} "
            f"in {findings.row_name(table, row['_first'])}, "
            f"which is also for {', '.join(str(row[key]) for key in keys)}"
        ),
    )
