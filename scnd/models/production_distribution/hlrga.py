"""The paper's hybrid Lagrangian genetic algorithm: the loop of its Figure 4.

It proves no bound. The genetic algorithm may miss the relaxed problem's optimum, so its value there can
exceed the cost of the best plan.
"""

import math

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.descriptions.hlrga import Options
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.priority.decoding import decode
from scnd.models.production_distribution.priority.genetic import Population, admit, evolve
from scnd.models.production_distribution.priority.trial import Trial, rehearsal
from scnd.models.production_distribution.problem import make_problem
from scnd.search.state import Search

_SETTLED = 1e-6  # Figure 4's epsilon, as a share of the largest multiplier


@explained
def run(network: Network, search: Search[Plan]) -> None:
    _iterate(Trial(make_problem(network), search, Options))


def warm_up() -> None:
    _iterate(rehearsal(Options, iterations=1))


def _iterate(trial: Trial[Options]) -> None:
    search, options = trial.search, trial.options
    plans = trial.first_population()
    relaxed = plans._replace(genes=plans.genes.copy(), cost=plans.cost.copy())
    price = np.zeros(trial.capacity.shape)
    step, highest, stalled, iteration = options.step, -math.inf, 0, 0
    while iteration < options.iteration_limit and not search.done():
        iteration += 1
        genes, value, excess = _solve_relaxed(trial, relaxed, price)
        _project(trial, plans, genes, price)
        if value == math.inf:
            continue
        highest, stalled = max(highest, value), 0 if value > highest else stalled + 1
        if stalled >= options.step_patience:
            step, stalled = step / 2, 0
        excess[(price == 0) & (excess < 0)] = 0  # these cannot move, and would only shorten the step
        # The step needs a plan's cost above the relaxed value; failing that, aim a little higher.
        distance = search.cost - value if value < search.cost < math.inf else 0.01 * abs(value)
        before, price = price, np.maximum(price + step * distance * excess / ((excess**2).sum() or 1.0), 0.0)
        if np.abs(price - before).max() <= _SETTLED * price.max():  # the paper's runs go on until time is up
            step, highest = options.step, -math.inf
    search.record(iterations=iteration)


def _solve_relaxed(
    trial: Trial[Options], population: Population, price: Floats
) -> tuple[Ints, float, Floats]:
    """The best individual by (12), its value, and its output beyond capacity."""
    unlimited, draft = np.where(trial.capacity > 0, np.inf, 0.0), trial.draft
    terms = trial.terms._replace(ceiling=trial.terms.ceiling + 2 * price.max() * trial.terms.demand.sum())
    for individual, genes in enumerate(population.genes):
        if trial.search.done():
            break
        population.cost[individual] = decode(terms, draft, genes, unlimited, price)
    for generations in trial.batches(trial.options.generations):
        evolve(terms, draft, population, unlimited, price, trial.state, generations)
    best = population.genes[population.cost.argmin()]
    cost = decode(terms, draft, best, unlimited, price)
    value = cost - float((price * trial.capacity).sum()) if cost < terms.ceiling else math.inf
    return best, value, draft.output - trial.capacity


def _project(trial: Trial[Options], plans: Population, genes: Ints, price: Floats) -> None:
    """Decode the relaxed solution within capacity, and breed it with the earlier ones."""
    trial.offer(genes, price)
    admit(plans, genes, trial.cost_of(genes))
    for generations in trial.batches(trial.options.projection):
        evolve(trial.terms, trial.draft, plans, trial.capacity, trial.no_price, trial.state, generations)
    best = plans.genes[plans.cost.argmin()]
    trial.offer(best)
    trial.offer(best, price)
