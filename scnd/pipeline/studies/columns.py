"""Scales or sets one column of one table, in the cells that a filter names and in no others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from scnd.errors import ScndError
from scnd.pipeline.studies import supply_chain
from scnd.pipeline.studies.cells import Filter, Tables, labels, touches, with_all_keys, written_out
from scnd.pipeline.studies.inputs import key_headings, number
from scnd.tables.parsing.cells import plain_name
from scnd.tables.parsing.shared_names import short_names
from scnd.tables.schema import WILDCARD, Key, Number, Schema, Table, Value
from scnd.tables.spelling import did_you_mean


@dataclass(frozen=True)
class Edit:
    table: str
    column: str
    action: Literal["scale", "set"]
    value: str
    where: Filter


def edited(tables: Tables, schema: Schema, edit: Edit, arrays: Any) -> pl.DataFrame | None:
    """The edited table, or None if the cells already hold what is asked for, as one point of a sweep may.

    `arrays` is the model's network, from before the edit.
    """
    table, is_supply_chain = schema.table(edit.table), schema.model == "supply_chain"
    column = next(value for value in table.values if value.name == edit.column)
    edit = replace(edit, where=_as_loaded(edit.where, table, tables.get(table.name), is_supply_chain))
    _require_names(tables, schema, table, edit)
    frame = with_all_keys(tables[table.name], table)
    if column.name not in frame.columns:
        dtype = pl.Float64 if isinstance(column, Number) else pl.String
        frame = frame.with_columns(pl.lit(None, dtype).alias(column.name))
    keys = [key for key in table.keys if key.name in edit.where or (frame[key.name] != WILDCARD).any()]
    chosen = touches(edit.where) & _applies(tables, table, edit.column)
    if is_supply_chain:
        chosen &= supply_chain.reaches(table.name, column.name, edit.where)
        if table.name == "rates":
            return _edited_rates(frame, chosen, column, edit)
        if column.name == "status" and edit.value in ("open", "closed"):
            frame = supply_chain.standing_spelt_out(frame)

    def write(rows: pl.DataFrame, keys: Sequence[Key]) -> pl.DataFrame:
        return written_out(rows, table, keys, edit.where, tables, schema)

    rows = frame.filter(chosen)
    if _scales_default(column, edit) or any((rows[key] == WILDCARD).any() for key in edit.where):
        # Such a row also stands for cells that must not change. Rows with no wildcard win over it.
        if is_supply_chain:
            rows = supply_chain.written_out(write, rows, keys, table.name, column.name, edit.where, arrays)
        else:
            rows = write(rows, keys)
    new = _new_cells(rows, column, edit)
    if new is None:
        return None
    return _merged(frame, rows.with_columns(new.alias(column.name)), table, keys, tables[table.name])


def _edited_rates(rates: pl.DataFrame, chosen: pl.Expr, column: Value, edit: Edit) -> pl.DataFrame | None:
    """Rows with the same keys are the bands of a tariff, so they change in place."""
    if "product" in edit.where:
        rates = supply_chain.with_own_rates(rates, chosen, edit.where["product"])
        chosen &= pl.col("product") != WILDCARD
    new = _new_cells(rates.filter(chosen), column, edit)
    if new is None:
        return None
    return rates.with_columns(pl.when(chosen).then(new).otherwise(column.name).alias(column.name))


def _scales_default(column: Value, edit: Edit) -> bool:
    return edit.action == "scale" and column.default not in (None, 0, math.inf)


def _new_cells(rows: pl.DataFrame, column: Value, edit: Edit) -> pl.Expr | None:
    _require_rows(rows, edit)
    old = pl.col(column.name)
    if _scales_default(column, edit):
        old = old.fill_null(column.default)
    if edit.action == "scale":
        new = pl.when(old.is_finite()).then(old * number(edit.value)).otherwise(old)
        if not rows.select((old.is_finite() & (old != 0)).any()).item():
            raise ScndError(f"{edit.column} is blank, 0 or unlimited in every row that matches; use set")
    else:
        new = pl.lit(number(edit.value) if isinstance(column, Number) else edit.value)
    return None if rows.select(new.eq_missing(old).all()).item() else new


def _as_loaded(where: Filter, table: Table, frame: pl.DataFrame | None, joins_ends: bool) -> Filter:
    """Our headings, and names as loading leaves them: with plain spaces, and a shared name with its role.

    With `joins_ends`, a lane's destination is both the facility and the customer of that name.
    """
    loaded, headings = {}, key_headings(table)
    for heading, names in where.items():
        key = headings.get(heading, heading)
        known = frame[key].unique().to_list() if frame is not None and key in frame.columns else []
        short = short_names(known)
        loaded[key] = [short.get(name, name) for name in map(plain_name, names)]
        if joins_ends and table.name == "lanes" and key == "destination":
            loaded[key] += [twin for name in loaded[key] if (twin := f"{name} (customer)") in known]
    return loaded


def _merged(
    frame: pl.DataFrame, rows: pl.DataFrame, table: Table, keys: list[Key], given: pl.DataFrame
) -> pl.DataFrame:
    """`rows` in place of those with their keys, the new ones last: the order of sites and periods counts."""
    names = [key.name for key in table.keys]
    added = rows.join(frame, on=names, how="anti", maintain_order="left").select(frame.columns)
    unused = [key.name for key in table.keys if key not in keys and key.name not in given.columns]
    return pl.concat([frame.update(rows, on=names, maintain_order="left"), added]).drop(unused)


def _applies(tables: Tables, table: Table, name: str) -> pl.Expr:
    """A customer has no capacity to set."""
    column = table.columns[name]
    if not isinstance(column, Number) or not column.roles:
        return pl.lit(True)
    sites = tables["sites"].filter(pl.col("role").is_in(column.roles))["site"]
    return pl.col(next(key.name for key in table.keys if key.axis == "site")).is_in(sites.to_list())


def _require_names(tables: Tables, schema: Schema, table: Table, edit: Edit) -> None:
    if table.name not in tables:
        hint = "; its lanes come from rates" if table.name == "lanes" and "rates" in tables else ""
        raise ScndError(f"the input has no {table.name} table{hint}")
    frame = tables[table.name]
    if edit.action == "scale" and edit.column not in frame.columns:
        raise ScndError(f"the input's {table.name} table has no column {edit.column} to scale; use set")
    for name, wanted in edit.where.items():
        key = table.columns[name]
        known = with_all_keys(frame, table)[name].unique(maintain_order=True).to_list()
        for axis in (key.axis, *key.axis_by_origin_role.values()) if isinstance(key, Key) else ():
            known += labels(tables, schema, axis)
        known = [label for label in dict.fromkeys(known) if label != WILDCARD]
        for label in wanted:
            if label not in known:
                listed = (
                    f"; it has {', '.join(each or 'a blank one' for each in known)}"
                    if 0 < len(known) <= 12
                    else ""
                )
                raise ScndError(f"the input has no {name} '{label}'{did_you_mean(label, known) or listed}")


def _require_rows(rows: pl.DataFrame, edit: Edit) -> None:
    none = f"no row of {edit.table} to which {edit.column} applies"
    if rows.is_empty():
        wanted = " and ".join(f"{key} {' or '.join(names)}" for key, names in edit.where.items())
        raise ScndError(f"{none} is for {wanted}" if wanted else f"there is {none}")
    for key, names in edit.where.items():
        if missed := sorted(set(names) - set(rows[key].unique())):
            raise ScndError(f"within the filter, {none} is for {key} {' or '.join(missed)}")
