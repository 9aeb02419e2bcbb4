"""One run of a heuristic: its random numbers, its first population, and handing in its plans."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.descriptions.shared import GeneticOptions, HeuristicOptions
from scnd.models.production_distribution.plan import Plan, check
from scnd.models.production_distribution.priority.chromosome import random_chromosome
from scnd.models.production_distribution.priority.decoding import decode
from scnd.models.production_distribution.priority.draft import empty_draft, make_terms, read_plan
from scnd.models.production_distribution.priority.genetic import Population
from scnd.models.production_distribution.problem import Problem, make_problem, smallest_network
from scnd.search.limits import Limits
from scnd.search.rng import seeded
from scnd.search.state import Search

OptionsT = TypeVar("OptionsT", bound=HeuristicOptions)
_DEMANDS_PER_BATCH = 400_000  # some hundredths of a second between looks at the clock


class Trial(Generic[OptionsT]):
    def __init__(self, problem: Problem, search: Search[Plan], kind: type[OptionsT]) -> None:
        self.problem, self.search = problem, search
        self.options = kind.read(search.limits.options)
        self.terms = make_terms(problem)
        self.draft = empty_draft(self.terms)
        self.capacity, self.no_price = self.terms.plant_capacity, np.zeros(problem.setup_cost.shape)
        self._random = np.random.default_rng(search.limits.seed)
        self.state = seeded(self._random)

    def cost_of(self, genes: Ints, price: Floats | None = None) -> float:
        """Decode within capacity, into `draft`. A price steers the routes, but is no part of the cost."""
        price = self.no_price if price is None else price
        cost = decode(self.terms, self.draft, genes, self.capacity, price)
        return cost - float((price * self.draft.output).sum()) if cost < self.terms.ceiling else cost

    def offer(self, genes: Ints, price: Floats | None = None) -> None:
        if self.cost_of(genes, price) < min(self.search.cost * (1 - 1e-9), self.terms.ceiling):
            self.search.offer(read_plan(self.problem, self.draft))

    def first_population(self) -> Population:
        """The same for all three heuristics, given the seed; smaller if time runs out."""
        genes, costs = [], []
        for _ in range(self.options.population):
            genes.append(random_chromosome(self.terms.layout, self._random))
            costs.append(self.cost_of(genes[-1]))
            if costs[-1] < self.search.cost:
                self.offer(genes[-1])
            if self.search.done():
                break
        options = self.options
        rates = (options.crossover, options.mutation) if isinstance(options, GeneticOptions) else (0.0, 0.0)
        return Population(np.array(genes), np.array(costs), genes[0].copy(), *rates)

    def batches(self, steps: float) -> Iterator[int]:
        """Divide the steps, by the network's size alone so that runs repeat. Ends when time is up."""
        size = math.ceil(_DEMANDS_PER_BATCH / (self.terms.demand.size + 100))
        while steps > 0 and not self.search.done():
            yield int(min(size, steps))
            steps -= size


def rehearsal(kind: type[OptionsT], **options: float) -> Trial[OptionsT]:
    """A run on the smallest network, for compiling."""
    network = smallest_network()
    search: Search[Plan] = Search(
        Limits(options=options), partial(check, network), False, math.inf, lambda *_: None
    )
    return Trial(make_problem(network), search, kind)
