"""What the searches that follow a plan's own have found."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from scnd.models.common.verdict import Verdict


@dataclass
class Answers:
    today: Verdict | None = None  # the price of today's network
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    has_better_plan: bool = False
    is_interrupted: bool = False
