"""Charts as data, for assets/charts.js."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scnd.arrays import Floats
from scnd.report.plan.content import Chart

MOST_BARS = 20
MOST_SERIES = 8


def values(array: ArrayLike) -> Any:
    """Nested lists for strict JSON."""
    numbers = np.asarray(array, dtype=float)
    return np.where(np.isfinite(numbers), numbers.round(9).astype(object), np.array(None)).tolist()


def series(named: Mapping[str, ArrayLike]) -> list[dict[str, Any]]:
    return [{"name": name, "values": values(each)} for name, each in named.items()]


def ranking(title: str, labels: Sequence[str], stacked: Mapping[str, ArrayLike], **style: Any) -> Chart:
    """Level bars, the first on top. Styles: `share` for fractions, `notes` at their ends, `coloured`."""
    if len(labels) > MOST_BARS:
        title += f": the top {MOST_BARS} of {len(labels):,}"
    shown = {name: np.asarray(each)[:MOST_BARS] for name, each in stacked.items()}
    return {
        "kind": "ranking",
        "title": title,
        "labels": list(labels[:MOST_BARS]),
        "bars": series(shown),
    } | (style | {"notes": list(style.get("notes", ())[:MOST_BARS])})


def columns(
    title: str,
    labels: Sequence[str],
    bars: Mapping[str, ArrayLike],
    lines: Mapping[str, ArrayLike] | None = None,
) -> Chart:
    """Stacked bars by period, with lines over them."""
    return {
        "kind": "columns",
        "title": title,
        "labels": list(labels),
        "bars": series(bars),
        "lines": series(lines or {}),
    }


def grid(title: str, rows: Sequence[str], periods: Sequence[str], cells: Floats, share: bool) -> Chart:
    """Shaded cells; NaN stays empty."""
    if len(rows) > MOST_BARS:
        title += f": the top {MOST_BARS} of {len(rows):,}"
    return {
        "kind": "grid",
        "title": title,
        "rows": list(rows[:MOST_BARS]),
        "labels": list(periods),
        "cells": values(cells[:MOST_BARS]),
        "share": share,
    }


def largest(names: Sequence[str], amounts: Floats) -> dict[str, Floats]:
    """The rows that hold anything, largest first, with the smallest summed so that colours stay apart."""
    totals = amounts.sum(axis=1)
    order = [row for row in np.argsort(-totals, kind="stable") if totals[row] > 1e-9 * totals.max()]
    kept = order if len(order) <= MOST_SERIES else order[: MOST_SERIES - 1]
    rest = order[len(kept) :]
    others = {f"{len(rest)} others": amounts[rest].sum(axis=0)} if rest else {}
    return {names[row]: amounts[row] for row in kept} | others
