"""The figures that the paper leaves open. The docs say how the defaults were chosen."""

from pydantic import Field

from scnd.search.method import Count, Flag, Method, MethodOptions, StepFactor


class Options(MethodOptions):
    iterations: Count = Field(default=1000, description="The most subgradient iterations: the paper's Nmax1.")
    patience: Count = Field(
        default=500, description="The most iterations in a row without a better plan: the paper's Nmax2."
    )
    step: StepFactor = Field(default=2.0, description="The first step factor, rho in the paper's (39).")
    step_patience: Count = Field(
        default=40,
        description="Iterations in a row without a better bound, after which the step factor is halved.",
    )
    scaled: Flag = Field(
        default=1,
        description="Whether (40) counts means and variances as fractions of their product's total.",
    )


METHOD = Method(Options, uses_solver=False)
