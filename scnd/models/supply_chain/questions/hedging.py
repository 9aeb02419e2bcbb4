"""The design made for the mean of the inputs, and what it is worth across the outcomes."""

from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from scnd.arrays import Floats, finite, ratio
from scnd.models import get_model
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.network import Network
from scnd.models.supply_chain.plan import check
from scnd.models.supply_chain.questions.question import Question
from scnd.models.supply_chain.questions.restricting import closing
from scnd.search.state import Search
from scnd.search.whole import solve_whole

# Where these are infinite or unknown, the row does not exist in that outcome. Elsewhere infinity is no limit.
_WHERE_IT_EXISTS = ("unit_cost", "price", "distance", "time")


def run(question: Question, search: Search[Plan]) -> None:
    """Offers the best plan of that design. It is a plan of the network like any other."""
    n, mean = question.network, mean_network(question.network)
    for_mean = search.nested(partial(check, mean), search.remaining() / 2)
    get_model("supply_chain").module(question.method).run(mean, for_mean)
    if for_mean.best is None:
        search.record(failure="mean_infeasible" if for_mean.bound == np.inf else "time_limit")
        return
    design = for_mean.best.level
    ever_open = (design >= 0).any(axis=0)
    search.record(sites=n.chosen_sites(design))
    formulation = Formulation(closing(n, n.facilities.needs_decision & ~ever_open), design=design)
    solve_whole(formulation.matrices, formulation.read_plan, search)
    search.record(is_proven=for_mean.bound >= for_mean.cutoff() and search.bound >= search.cutoff())


def mean_network(n: Network) -> Network:
    """One outcome with each input at its mean, and no disruption."""

    def mean(name: str, varies: Floats) -> Floats:
        if len(varies) == 1:
            return varies
        weight = n.probability[:, None, None] * np.isfinite(varies)
        result = ratio((weight * finite(varies)).sum(axis=0), weight.sum(axis=0), 0.0)
        is_finite = (np.any if name in _WHERE_IT_EXISTS else np.all)(np.isfinite(varies), axis=0)
        # An input that is the same throughout must stay exactly so, as a `min_share` of 1 does.
        result = np.where((varies == varies[0]).all(axis=0), varies[0], result)
        return np.asarray(np.where(is_finite, result, varies.max(axis=0))[None])

    def of(rows: Any) -> Any:
        values = {each.name: getattr(rows, each.name) for each in fields(rows)}
        return replace(rows, **{name: mean(name, v) for name, v in values.items() if np.ndim(v) == 3})

    tables = ("supply", "production", "handling", "storage", "demand", "arcs", "lane_levels")
    return replace(
        n,
        outcomes=n.outcomes[:1],
        probability=np.ones(1),
        has_outcomes=False,
        facilities=replace(n.facilities, capacity_share=np.ones_like(n.facilities.capacity_share[:1])),
        **{name: of(getattr(n, name)) for name in tables},
    )
