"""The plan behind a result's tables."""

from typing import Any

import polars as pl

from scnd.models import get_model
from scnd.models.common.plan_io import PlanSource
from scnd.report.solved import Solved
from scnd.tables.findings import Findings
from scnd.tables.schema import ROW, Table


class _Written(PlanSource):
    """Tables that scnd wrote are typed and clean, so this skips the parsing that a user's edits need."""

    def __init__(self, frames: dict[str, pl.DataFrame], tables: tuple[Table, ...]) -> None:
        self.findings, self.frames = Findings(), {}
        for table in tables:
            blanks = (pl.col(key.name).fill_null("") for key in table.keys if key.may_be_blank)
            self.frames[table.name] = frames[table.name].with_columns(blanks).with_row_index(ROW, 2)


def plan_of(solved: Solved) -> Any:
    reader = get_model(solved.summary["model"]).module("plan_tables")
    return reader.from_tables(solved.arrays, _Written(solved.tables, reader.TABLES))
