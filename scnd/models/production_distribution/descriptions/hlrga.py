"""The defaults are the paper's, where it gives any."""

from pydantic import Field

from scnd.models.production_distribution.descriptions.shared import GeneticOptions
from scnd.search.method import Count, CountFromZero, Method, Positive


class Options(GeneticOptions):
    generations: Count = Field(
        default=200, description="Generations on the relaxed problem, for each subgradient step."
    )
    projection: CountFromZero = Field(
        default=800, description="Generations on plans within capacity, for each subgradient step."
    )
    step: Positive = Field(default=2.0, description="The first step factor, theta in the paper's Figure 4.")
    step_patience: Count = Field(
        default=5,
        description="Iterations in a row without a higher value, after which the step factor is halved.",
    )


METHOD = Method(Options, uses_solver=False, proves_bound=False)
