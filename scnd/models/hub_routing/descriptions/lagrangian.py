"""The first three defaults are the paper's."""

from pydantic import Field

from scnd.search.method import Count, CountFromZero, Method, MethodOptions, StepFactor


class Options(MethodOptions):
    iterations: Count = Field(default=1000, description="The most subgradient iterations.")
    step: StepFactor = Field(default=2.0, description="The first step factor.")
    step_patience: Count = Field(
        default=30,
        description="Iterations in a row without a better bound, after which the step factor is halved.",
    )
    rounds: CountFromZero = Field(
        default=200,
        description="The most passes over the overflows in one iteration; 0 turns both heuristics off.",
    )


METHOD = Method(Options, uses_solver=False)
