"""Refuses quantities that lie too far apart for a solver to tell the smallest from 0."""

import polars as pl

from scnd.tables.findings import HEADING, Findings
from scnd.tables.schema import ROW, Table

WIDEST_RATIO = 1e12


def reject_far_apart(frame: pl.DataFrame, table: Table, findings: Findings) -> None:
    positive = frame.filter(pl.col("quantity") > 0)
    if positive.is_empty():
        return
    largest = positive.row(positive["quantity"].arg_max() or 0, named=True)
    heading = largest.get(HEADING) or findings.headings.get((table.name, "quantity"), "quantity")
    place = f"{findings.row_name(table.name, largest[ROW])}, column {heading}"
    findings.reject_rows(
        table.name,
        # The margin keeps a ratio of exactly the limit, whatever the rounding.
        positive.filter(pl.col("quantity") * WIDEST_RATIO * (1 + 1e-9) < largest["quantity"]),
        "quantity",
        lambda row: (
            f"{row['quantity']:g} is more than {WIDEST_RATIO:g} times smaller than {largest['quantity']:g} "
            f"in {place}, which solvers cannot handle side by side; if it stands for nothing, write 0"
        ),
    )
