"""How the plan and the bound closed in on each other."""

import polars as pl

from scnd.report.plan.charts import series
from scnd.report.plan.content import Section
from scnd.report.solved import Solved

_MOST_POINTS = 2000


def convergence_section(solved: Solved) -> Section:
    summary, trace = solved.summary, solved.tables["trace"]
    found = trace.filter(pl.col("objective").is_close(summary["objective"], rel_tol=1e-9))["seconds"]
    lead = f"The search took {summary['seconds']:.2f} s"
    lead += f" and found this plan after {found[0]:.2f} s." if len(found) else "."
    trace = trace.reverse().gather_every(-(-trace.height // _MOST_POINTS)).reverse()
    lines = {"Best plan": trace["objective"].to_numpy()}
    if summary["bound"] is None:
        lead += " It proved no bound."
    else:
        lines["Proven bound"] = trace["bound"].to_numpy()
        lead += " The best possible plan lies between the two lines."
    chart = {
        "kind": "steps",
        "title": "Best plan and proven bound" if len(lines) > 1 else "Best plan",
        "seconds": trace["seconds"].to_list(),
        "lines": series(lines),
    }
    return Section("search", "Convergence", lead, [chart])
