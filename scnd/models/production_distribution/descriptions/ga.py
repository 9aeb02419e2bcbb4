from scnd.models.production_distribution.descriptions.shared import GeneticOptions
from scnd.search.method import Method

METHOD = Method(GeneticOptions, uses_solver=False, proves_bound=False)
