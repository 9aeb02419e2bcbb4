"""The options that the paper's heuristics share, with its values where it gives any."""

import math

from pydantic import Field

from scnd.search.method import Count, MethodOptions, Probability


class HeuristicOptions(MethodOptions):
    iterations: Count | None = Field(
        default=None,
        description="The most iterations. Without it the time limit ends the run, as in the paper.",
    )
    population: int = Field(default=50, ge=2, le=10_000, description="Individuals in the first population.")

    @property
    def iteration_limit(self) -> float:
        return self.iterations or math.inf


class GeneticOptions(HeuristicOptions):
    crossover: Probability = Field(default=0.9, description="The probability of crossover.")
    mutation: Probability = Field(default=0.15, description="The probability of mutation.")
