"""The options that every model's `auto` takes."""

from pydantic import Field

from scnd.search.method import Count, Flag, MethodOptions


class AutoOptions(MethodOptions):
    iterations: Count | None = Field(
        default=None, description="Rounds of work, in place of the clock, so that a run repeats."
    )
    hand_over: Flag = Field(default=1, description="Whether the solver may take a turn at the whole model.")
