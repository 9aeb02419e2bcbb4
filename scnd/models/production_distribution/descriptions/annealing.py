"""The defaults are the paper's, where it gives any."""

from pydantic import Field

from scnd.models.production_distribution.descriptions.shared import HeuristicOptions
from scnd.search.method import Method, Positive


class Options(HeuristicOptions):
    first_temperature: Positive = Field(
        default=1000.0, description="The first temperature, in percent of the current cost."
    )
    last_temperature: Positive = Field(
        default=0.15, description="The last temperature, in percent of the current cost."
    )


METHOD = Method(Options, uses_solver=False, proves_bound=False)
