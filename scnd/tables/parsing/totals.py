"""Finds rows of totals and subtotals, which would count everything twice."""

import math
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from scnd.tables.findings import HEADING, Findings
from scnd.tables.parsing.cells import as_text, trimmed
from scnd.tables.parsing.conventions import Names
from scnd.tables.schema import ROW, Key, Table
from scnd.tables.spelling import MAYBE_TOTAL, TOTAL, squash


def drop_totals(raw: pl.DataFrame, table: Table, known: Names, findings: Findings) -> pl.DataFrame:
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
            suspects.str.contains(TOTAL) & ~suspects.is_in(known.listed.get(key.axis, []))
        )
        is_total = names.is_in(suspects.to_list()).fill_null(False)
        if table.name == "sites":
            for name in {"role", "city", "latitude", "x"} & set(raw.columns):
                is_total &= trimmed(raw[name]).is_null()
        if is_total.any() and (known.listed or table.name == "sites"):
            findings.reject_rows(
                table.name,
                raw.filter(is_total).unique(ROW, maintain_order=True).select(ROW, key.name),
                key.name,
                lambda row, key=key: _advice(row[key.name].strip(), key),  # type: ignore[misc]
            )
            raw = raw.filter(~is_total)
    return raw


def drop_subtotals(frame: pl.DataFrame, table: Table, known: Names, findings: Findings) -> pl.DataFrame:
    """Labels such as `Result` or `All` may be real names, so their rows must also equal a sum of others."""
    if "quantity" not in frame.columns or not known.listed:
        return frame
    keys = [key for key in table.keys if key.name in frame.columns]
    suspects = {}
    for key in keys:
        names = frame[key.name].unique().drop_nulls()
        listed = known.listed.get(key.axis, [])
        suspects[key.name] = set(names.filter(names.str.contains(MAYBE_TOTAL) & ~names.is_in(listed)))
    if not any(suspects.values()):
        return frame
    sums, positions = _compare_with_groups(frame, suspects), pl.int_range(frame.height, eager=True)
    dropped: set[int] = set()
    for key in keys:
        by_label = defaultdict(list)
        for position, label in enumerate(frame[key.name]):
            if label in suspects[key.name] and position not in dropped:
                by_label[label].append(position)
        totals = [at for label, rows in by_label.items() if _is_total(label, rows, sums) for at in rows]
        rows = frame.filter(positions.is_in(totals))
        is_across = HEADING in rows.columns and (table.name, key.name) not in findings.headings
        findings.reject_rows(
            table.name,
            rows.unique(HEADING if is_across else ROW, keep="first", maintain_order=True),
            key.name,
            lambda row, key=key, way="column" if is_across else "row": _advice(row[key.name], key, way),  # type: ignore[misc]
        )
        dropped.update(totals)
    return frame.filter(~positions.is_in(list(dropped)))


@dataclass(frozen=True)
class _Comparison:
    is_sum: bool
    terms: int  # how many quantities above 0 add up to it


def _compare_with_groups(frame: pl.DataFrame, suspects: dict[str, set[str]]) -> dict[int, _Comparison]:
    """For each suspect row with a quantity, by position: whether it sums the rows that share its other keys.

    That may be all of those rows, or the run of them just above or below it.
    """
    rows, quantities = frame.select(*suspects).rows(), frame["quantity"].fill_null(0).to_list()
    summed_keys: dict[int, tuple[bool, ...]] = {}
    for position, row in enumerate(rows):
        marks = [label in names for label, names in zip(row, suspects.values(), strict=True)]
        if any(marks):
            summed_keys[position] = tuple(
                mark or label is None for mark, label in zip(marks, row, strict=True)
            )
    compared = {}
    for pattern in set(summed_keys.values()):
        # In each group, the runs of ordinary quantities and the suspect rows that separate them.
        groups: dict[tuple[str, ...], tuple[list[list[float]], list[int]]] = defaultdict(lambda: ([[]], []))
        for position, row in enumerate(rows):
            runs, totals = groups[tuple(label for label, over in zip(row, pattern, strict=True) if not over)]
            if summed_keys.get(position) == pattern:
                runs.append([])
                totals.append(position)
            elif position not in summed_keys and quantities[position]:
                runs[-1].append(quantities[position])
        for runs, totals in groups.values():
            whole = [quantity for run in runs for quantity in run]
            for number, position in enumerate(totals):
                if total := quantities[position]:
                    terms = next(
                        (run for run in (*runs[number : number + 2], whole) if _adds_up(run, total)), []
                    )
                    compared[position] = _Comparison(bool(terms), len(terms))
    return compared


def _adds_up(terms: list[float], total: float) -> bool:
    """Fractions may have been rounded for display."""
    is_whole = all(term.is_integer() for term in terms)
    return math.isclose(sum(terms), total, rel_tol=1e-12 if is_whole else 2e-3)


def _is_total(label: str, positions: list[int], sums: dict[int, _Comparison]) -> bool:
    """A real product may equal a sum by chance, but not in most of its rows."""
    compared = [sums[position] for position in positions if position in sums]
    equal = [each for each in compared if each.is_sum]
    if squash(label) == "all" and all(each.terms == 1 for each in equal):
        return len(equal) == len(compared) > 1  # two products often have the same quantity
    return bool(equal) and 2 * len(equal) >= len(compared)


def _advice(label: str, key: Key, way: str = "row") -> str:
    escape = f", or list the name in the {key.axis}s table" if key.axis in ("site", "product") else ""
    return f"'{label}' looks like a {way} of totals; delete it{escape}"
