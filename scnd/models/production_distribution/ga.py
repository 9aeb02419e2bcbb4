"""An ordinary genetic algorithm. The paper has none; it shows what `hlrga` owes to its relaxation."""

from scnd.models.production_distribution.descriptions.shared import GeneticOptions
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.priority.genetic import evolve
from scnd.models.production_distribution.priority.trial import Trial, rehearsal
from scnd.models.production_distribution.problem import make_problem
from scnd.search.state import Search


@explained
def run(network: Network, search: Search[Plan]) -> None:
    _breed(Trial(make_problem(network), search, GeneticOptions))


def warm_up() -> None:
    _breed(rehearsal(GeneticOptions, iterations=1))


def _breed(trial: Trial[GeneticOptions]) -> None:
    plans, bred = trial.first_population(), 0
    for generations in trial.batches(trial.options.iteration_limit):
        evolve(trial.terms, trial.draft, plans, trial.capacity, trial.no_price, trial.state, generations)
        trial.offer(plans.genes[plans.cost.argmin()])
        bred += generations
    trial.search.record(iterations=bred)
