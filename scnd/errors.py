"""Mistakes a user can mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


class ScndError(Exception):
    """A bad argument, input or environment."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input. Rows count as a spreadsheet shows them: the heading is row 1."""

    table: str
    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.table]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.cause}"


class InputError(ScndError):
    """Every mistake found in a set of tables."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        heading = "1 problem" if count == 1 else f"{count} problems"
        return "\n".join([f"{heading} in the input:", *(f"  {problem}" for problem in self.problems)])


class SolverUnavailableError(ScndError):
    """The solver that was asked for cannot take this model."""


class MethodError(ScndError):
    """A fault in a user's own method, with its file and line."""
