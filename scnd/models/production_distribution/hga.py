"""The hybrid genetic algorithm of the paper's section 4.1: a linear program completes each individual."""

import math
from collections import deque
from statistics import median

from scnd.arrays import Ints
from scnd.models.production_distribution.descriptions.shared import GeneticOptions
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.priority.genetic import admit, breed
from scnd.models.production_distribution.priority.transshipment import Transshipment
from scnd.models.production_distribution.priority.trial import Trial, rehearsal
from scnd.models.production_distribution.problem import make_problem
from scnd.search.state import Search


@explained
def run(network: Network, search: Search[Plan]) -> None:
    trial = Trial(make_problem(network), search, GeneticOptions)
    search.solver.announce_linear()
    population, fitness = trial.first_population(), _Fitness(trial)
    for individual in population.cost.argsort(kind="stable"):
        if not search.done():
            population.cost[individual] = fitness.of(population.genes[individual], math.inf)
    generation = 0
    while generation < trial.options.iteration_limit and not search.done():
        generation += 1
        if breed(trial.terms.layout, population, trial.state):
            admit(population, population.child, fitness.of(population.child, population.cost.max()))
    search.record(iterations=generation, linear_programs=fitness.program.solved)


def warm_up() -> None:
    trial = rehearsal(GeneticOptions)
    population = trial.first_population()
    breed(trial.terms.layout, population, trial.state)
    admit(population, population.child, 0.0)


class _Fitness:
    def __init__(self, trial: Trial[GeneticOptions]) -> None:
        self.program = Transshipment(trial.problem, trial.terms.transfer_cost)
        self._trial = trial
        self._known: dict[float, float] = {}  # by decoded cost, which tells drafts apart
        self._savings: deque[float] = deque([0.0], maxlen=50)

    def of(self, genes: Ints, to_beat: float) -> float:
        trial, search = self._trial, self._trial.search
        decoded = trial.cost_of(genes)
        key = float(f"{decoded:.11e}")
        if key in self._known:
            return self._known[key]
        # The program takes far longer than all else, so it is kept for offspring that stand a chance.
        if decoded >= trial.terms.ceiling or decoded - median(self._savings) >= to_beat:
            return decoded
        saving = self.program.saving(trial.draft, search.remaining())
        if saving > 0 and decoded - saving < search.cost * (1 - 1e-9):
            search.offer(self.program.plan(trial.draft))
        if decoded < search.cost * (1 - 1e-9):
            trial.offer(genes)
        self._known[key] = decoded - saving
        self._savings.append(saving)
        return decoded - saving
