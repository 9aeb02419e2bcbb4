"""Searches again with a smaller gap, while the proven ranges of two runs overlap and so decide nothing."""

import shutil
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scnd import api
from scnd.files import replace_files
from scnd.pipeline.runs import Summary, read_summary, search, write_summary
from scnd.search.limits import relative_gap
from scnd.tables.storage import SUMMARY

_NOISE = 1e-6  # the plan checker's tolerance, as in study_totals.sql
_TIMES = ("seconds", "search_seconds", "cpu_seconds")  # an older result has only the first


def tighten(run: Path, network: api.Network, others: Sequence[Summary], arguments: Mapping[str, Any]) -> None:
    """Leaves the best plan and the best bound of all searches in `run`. They share one time limit."""
    own, time_limit = read_summary(run), arguments["time_limit"]
    last, searches = own, 1
    while (gap := next_gap(own, last, others, time_limit)) is not None:
        # Each search starts afresh, so the third is the last.
        gap = gap if searches == 1 else 0.0
        print(
            f"The difference is within the proven gaps. Searching again, to a gap of {gap:.3g}.", flush=True
        )
        started = time.monotonic()
        result = search(network, **{**arguments, "gap": gap, "time_limit": time_limit - own["seconds"]})
        last, searches = result.summary, searches + 1
        # Alternatives and hedging take time that `seconds` leaves out.
        time_limit -= max(0.0, time.monotonic() - started - last["seconds"])
        kept = own
        if last["objective"] is not None and _as_cost(last, "objective") <= _as_cost(own, "objective"):
            result.write(run)
            kept = last
        spent = {key: own[key] + last[key] if own.get(key) is not None else None for key in _TIMES}
        spent["details"] = kept["details"] | {"searches": searches}
        own = kept | _proven(kept, [own, last]) | spent
    if searches > 1:
        # Written as a whole result, or its summary would count as edited by the user.
        with replace_files(run, last=SUMMARY) as stage:
            for table in run.glob("*.parquet"):
                shutil.copy(table, stage)
            write_summary(stage, own)


def next_gap(own: Summary, last: Summary, others: Sequence[Summary], time_limit: float) -> float | None:
    """The gap to ask for next, or None if all is decided or another search could prove no more.

    `own` is the best that is known, and `last` the latest search.
    """
    # A search that missed its gap would miss a smaller one, and one with less time would not get as far.
    if last["status"] != "optimal" or not own["gap"] or time_limit - own["seconds"] <= last["seconds"]:
        return None
    differences = [abs(own["objective"] - other["objective"]) for other in others if _overlap(own, other)]
    # A third of the difference leaves room for the other run's gap.
    return min(own["gap"] / 4, min(differences) / abs(own["objective"]) / 3) if differences else None


def _overlap(own: Summary, other: Summary) -> bool:
    if other["objective"] is None or other["bound"] is None or own["goal"] != other["goal"]:
        return False
    noise = _NOISE * max(abs(own["objective"]), abs(other["objective"]))
    return all(
        _as_cost(a, "bound") <= _as_cost(b, "objective") + noise for a, b in ((own, other), (other, own))
    )


def _proven(kept: Summary, searches: Sequence[Summary]) -> Summary:
    """The best bound of the searches, which all had the same network."""
    best = max(
        (each for each in searches if each["bound"] is not None), key=lambda each: _as_cost(each, "bound")
    )
    gap = relative_gap(kept["objective"], best["bound"])
    if gap == 0:
        return {"bound": kept["objective"], "gap": 0.0, "status": "optimal"}
    if _as_cost(best, "bound") > _as_cost(kept, "objective"):
        return {}  # the checked plan contradicts the other search's bound
    return {"bound": best["bound"], "gap": gap, "status": "optimal"}


def _as_cost(summary: Summary, key: str) -> float:
    return float(-summary[key] if summary["goal"] == "profit" else summary[key])
