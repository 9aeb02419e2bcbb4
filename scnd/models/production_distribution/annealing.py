"""The simulated annealing of the paper's section 4.2."""

import math

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.descriptions.annealing import Options
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.priority.chromosome import copy_genes, swap
from scnd.models.production_distribution.priority.decoding import decode
from scnd.models.production_distribution.priority.draft import Draft, Terms
from scnd.models.production_distribution.priority.trial import Trial, rehearsal
from scnd.models.production_distribution.problem import make_problem
from scnd.search.compiled import lean_kernel
from scnd.search.rng import below, uniform
from scnd.search.state import Search

_CURRENT, _BEST, _NEIGHBOUR = range(3)


@explained
def run(network: Network, search: Search[Plan]) -> None:
    _cool(Trial(make_problem(network), search, Options))


def warm_up() -> None:
    _cool(rehearsal(Options, iterations=1))


def _cool(trial: Trial[Options]) -> None:
    search, options = trial.search, trial.options
    population = trial.first_population()
    first = [population.cost.argmin()] * 3
    genes, costs = population.genes[first], population.cost[first]
    fall = math.log(options.last_temperature) - math.log(options.first_temperature)
    seconds, moves = search.remaining(), 0
    for batch in trial.batches(options.iteration_limit):
        # The schedule spans the iterations if they are limited, so that the run repeats; else the time.
        by_time = math.isinf(options.iteration_limit)
        progress = 1 - search.remaining() / seconds if by_time else moves / options.iteration_limit
        temperature = options.first_temperature * math.exp(fall * progress)
        alpha = math.exp(fall / options.iteration_limit)
        _walk(trial.terms, trial.draft, trial.no_price, genes, costs, trial.state, batch, temperature, alpha)
        moves += batch
        if costs[_BEST] < search.cost * (1 - 1e-9):
            trial.offer(genes[_BEST])
    search.record(iterations=moves)


@lean_kernel
def _walk(
    terms: Terms,
    draft: Draft,
    price: Floats,
    genes: Ints,
    costs: Floats,
    state: Ints,
    moves: int,
    temperature: float,
    alpha: float,
) -> None:
    current, neighbour = genes[_CURRENT], genes[_NEIGHBOUR]
    for _ in range(moves):
        copy_genes(current, neighbour)
        # (22) on a permutation: a node takes another priority, whose holder gets the old one.
        swap(terms.layout, neighbour, below(state, len(terms.layout)), state)
        cost = decode(terms, draft, neighbour, terms.plant_capacity, price)
        worse = cost - costs[_CURRENT]
        if worse <= 0 or uniform(state) < np.exp(-100 * worse / costs[_CURRENT] / temperature):
            copy_genes(neighbour, current)
            costs[_CURRENT] = cost
            if cost < costs[_BEST]:
                copy_genes(neighbour, genes[_BEST])
                costs[_BEST] = cost
        temperature *= alpha
