"""The genetic algorithm of section 3.1: one offspring a generation."""

from typing import NamedTuple

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.priority.chromosome import copy_genes, cross, mutate
from scnd.models.production_distribution.priority.decoding import decode
from scnd.models.production_distribution.priority.draft import Draft, Terms
from scnd.search.compiled import lean_kernel
from scnd.search.rng import uniform


class Population(NamedTuple):
    genes: Ints  # individual, gene
    cost: Floats  # individual
    child: Ints  # gene
    crossover: float
    mutation: float


@lean_kernel
def evolve(
    terms: Terms,
    draft: Draft,
    population: Population,
    capacity: Floats,
    price: Floats,
    state: Ints,
    generations: int,
) -> None:
    for _ in range(generations):
        if breed(terms.layout, population, state):
            admit(population, population.child, decode(terms, draft, population.child, capacity, price))


@lean_kernel
def breed(layout: Ints, population: Population, state: Ints) -> bool:
    """Write an offspring to `population.child`. Returns whether it differs from its parents."""
    first = population.genes[_roulette(population.cost, state)]
    second = population.genes[_roulette(population.cost, state)]
    child = population.child
    copy_genes(first, child)
    if uniform(state) < population.crossover:
        cross(layout, child, second, state)
    if uniform(state) < population.mutation:
        mutate(layout, child, state)
    return _differ(child, first) and _differ(child, second)


@lean_kernel
def admit(population: Population, genes: Ints, cost: float) -> None:
    """Replace the worst individual by a better one. Twins are refused: they would soon be all there is."""
    worst = 0
    for individual in range(len(population.cost)):
        if abs(population.cost[individual] - cost) <= 1e-12 * abs(cost):
            return
        if population.cost[individual] > population.cost[worst]:
            worst = individual
    if cost < population.cost[worst]:
        copy_genes(genes, population.genes[worst])
        population.cost[worst] = cost


@lean_kernel
def _roulette(costs: Floats, state: Ints) -> int:
    """Chances follow the saving on the worst individual; by 1 / cost they would be all but equal."""
    worst, total = costs[0], 0.0
    for cost in costs:
        worst = max(worst, cost)
    for cost in costs:
        total += worst - cost
    floor = 0.1 * total / len(costs) if total > 0 else 1.0  # leaves the worst a chance
    spin = uniform(state) * (total + floor * len(costs))
    for individual in range(len(costs)):
        spin -= worst - costs[individual] + floor
        if spin < 0:
            return individual
    return len(costs) - 1


@lean_kernel
def _differ(genes: Ints, other: Ints) -> bool:
    gene = 0
    while gene < len(genes) and genes[gene] == other[gene]:
        gene += 1
    return gene < len(genes)
