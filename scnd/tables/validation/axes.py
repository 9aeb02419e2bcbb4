"""Works out the lists of products, materials, periods and so on from the names that tables use."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from scnd.arrays import Labels
from scnd.tables.findings import Findings
from scnd.tables.parsing.periods import evident_order, holes, wraps_around
from scnd.tables.schema import ROW, WILDCARD, Schema, Unnamed
from scnd.tables.spelling import Slips, did_you_mean, misspelt_label
from scnd.tables.validation.references import Roles, split_by_axis

_ONLY_LABEL = {"product": Unnamed("product"), "period": Unnamed("1"), "subperiod": Unnamed("1")}


@dataclass(frozen=True)
class _Mention:
    table: str
    column: str
    first_rows: dict[str, int]  # label -> the first row that names it
    names_all: bool  # the column has no wildcard, and would be expected to name every label
    introduces: bool


def find_axes(
    frames: Mapping[str, pl.DataFrame],
    schema: Schema,
    roles: Roles,
    findings: Findings,
    date_order: str | None,
) -> dict[str, Labels]:
    axes = {}
    for axis, mentions in _mentions(frames, schema, roles).items():
        if axis in ("period", "subperiod"):
            labels = _in_time_order(axis, mentions, findings, date_order)
        else:
            labels = _all_labels(mentions)
            if axis in ("product", "material"):
                _check_lone_labels(axis, mentions, findings)
        axes[axis] = labels or ((_ONLY_LABEL[axis],) if axis in _ONLY_LABEL else ())
    return axes


def _mentions(frames: Mapping[str, pl.DataFrame], schema: Schema, roles: Roles) -> dict[str, list[_Mention]]:
    found: dict[str, list[_Mention]] = {}
    for table in schema.tables:
        for key in table.keys:
            if key.axis in ("site", "role", "place"):
                continue
            found.setdefault(key.axis, [])
            frame = frames.get(table.name)
            if frame is None or key.name not in frame.columns:
                continue
            for axis, part in split_by_axis(frame, table, key, roles).items():
                firsts = dict(part.select(key.name, ROW).unique(key.name, keep="first").sort(ROW).iter_rows())
                names_all = firsts.pop(WILDCARD, None) is None and bool(firsts) and not key.names_few
                found.setdefault(axis, []).append(
                    _Mention(table.name, key.name, firsts, names_all, key.introduces)
                )
    return found


def _all_labels(mentions: list[_Mention]) -> Labels:
    return tuple(dict.fromkeys(label for mention in mentions for label in mention.first_rows))


def _in_time_order(axis: str, mentions: list[_Mention], findings: Findings, date_order: str | None) -> Labels:
    listing = next((mention for mention in mentions if mention.table == f"{axis}s"), None)
    if listing is not None and listing.first_rows:
        labels = list(listing.first_rows)
        for mention in mentions:
            for label, row in mention.first_rows.items():
                if label not in listing.first_rows:
                    cause = f"'{label}' is not in the {axis}s table{did_you_mean(label, labels)}"
                    findings.error(mention.table, cause, row, mention.column)
        where = listing
    else:
        named = _all_labels(mentions)
        if not named:
            return ()
        where = next(mention for mention in mentions if mention.first_rows)
        ordered = evident_order(named, date_order)
        if ordered is None or wraps_around(named):
            sample = ", ".join(f"'{label}'" for label in named[:12])
            cause = f"the order of {sample} is not evident; list them in order in a {axis}s table"
            if ordered is None and evident_order(named, "day_first"):
                cause += ", or set date_order to day_first or month_first"
            findings.error(where.table, cause, column=where.column)
        labels = ordered or list(named)
    if labels == evident_order(labels, date_order):
        for before, after in holes(labels, date_order):
            cause = f"'{after}' follows '{before}' directly; is a {axis} missing between them?"
            findings.warn(where.table, cause, column=where.column)
    return tuple(labels)


def _check_lone_labels(axis: str, mentions: list[_Mention], findings: Findings) -> None:
    """A name that only one table uses is likely a typo, which would silently cut a lane or a demand."""
    tables_naming = Counter(label for mention in mentions for label in mention.first_rows)
    confirmed = [label for label, count in tables_naming.items() if count > 1]
    listing = next((mention for mention in mentions if mention.table == f"{axis}s"), None)
    demand = next((mention for mention in mentions if mention.table == "demand" and mention.names_all), None)
    authority, unsold = listing or demand, []
    slips = Slips(demand.first_rows if demand else ())
    for mention in mentions:
        if mention is listing:
            continue
        for label, row in mention.first_rows.items():
            if tables_naming[label] > 1:
                if listing and label not in listing.first_rows:
                    cause = f"'{label}' is not in the {axis}s table, so it takes the defaults"
                    findings.warn(mention.table, cause, row, mention.column)
            elif mention.introduces:
                if meant := misspelt_label(
                    label,
                    [other for other in tables_naming if other != label and other not in mention.first_rows],
                ):
                    findings.error(
                        mention.table,
                        f"no other table names '{label}'; did you mean '{meant}'?",
                        row,
                        mention.column,
                    )
            elif authority and mention is not authority:
                # Any letter is one slip from any other, but a list of what can be made may well have more.
                meant = slips.meant(label, letters_differ=mention.table in ("production", "bom"))
                if authority is demand and meant is None:
                    unsold.append((mention, label))
                    continue
                hint = did_you_mean(label, authority.first_rows) if listing else f"; did you mean '{meant}'?"
                hint = hint or f"; if it is real, list it in {axis}s"
                cause = f"'{label}' is not in the {authority.table} table{hint}"
                findings.error(mention.table, cause, row, mention.column)
            elif meant := misspelt_label(label, confirmed):
                cause = f"no other table names '{label}'; did you mean '{meant}'?"
                findings.error(mention.table, cause, row, mention.column)
            elif any(other.names_all for other in mentions if other is not mention):
                findings.warn(mention.table, f"no other table names '{label}'", row, mention.column)
    if unsold:
        mention, first = unsold[0]
        names = ", ".join(f"'{label}'" for _, label in unsold[:5])
        more = f" and {len(unsold) - 5:,} more" if len(unsold) > 5 else ""
        cause = f"nobody orders {names}{more}, which the demand table does not name"
        findings.warn(mention.table, cause, mention.first_rows[first], mention.column)
