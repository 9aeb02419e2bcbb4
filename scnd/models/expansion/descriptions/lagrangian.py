"""Only the defaults of `tolerance` and `multiplier` are the paper's."""

from pydantic import Field

from scnd.search.method import Count, Method, MethodOptions, NotNegative, StepFactor


class Options(MethodOptions):
    iterations: Count = Field(default=20, description="The most subgradient iterations.")
    tolerance: NotNegative = Field(
        default=0.01, description="The relative change in profit below which the iterations end."
    )
    step: StepFactor = Field(default=2.0, description="The step factor, delta in the paper's (43).")
    multiplier: NotNegative = Field(default=0.0, description="Every period's first multiplier.")


METHOD = Method(Options, proves_bound=False)
