"""The rows of `limits`, each with a variable for its breach if it has a penalty."""

import math
from typing import TYPE_CHECKING

import numpy as np

from scnd.arrays import Floats, Ints, typical
from scnd.models.supply_chain.network import Limit
from scnd.solvers.expression import Expression

if TYPE_CHECKING:
    from scnd.models.supply_chain.formulation import Formulation


def add_limit(f: "Formulation", limit: Limit, number: int) -> tuple[Expression, Floats]:
    """Returns the expected, discounted penalty, and how far a unit of the bound moves each row.

    The families are called `limit_NUMBER_min` and `limit_NUMBER_max`, and are by outcome, span and group.
    """
    n, program, flows = f.network, f.program, f.flows
    program.axes |= {"span": limit.spans, "group": math.prod(limit.group_shape)}
    sizes = program.sizes("outcome span group")

    def total(amount: Expression, *when: Ints, **keys: Ints) -> Expression:
        """Of a list with its outcomes and periods, or else of an array by outcome, period and row."""
        outcome, period, *_ = when or np.indices(amount.shape, sparse=True)
        index = np.broadcast_arrays(outcome, limit.span[period], limit.group_of(**keys), amount.constant)[:3]
        counts = (index[1] >= 0) & (index[2] >= 0)
        return amount.at("term", *np.nonzero(counts)).grouped(tuple(each[counts] for each in index), **sizes)

    def of_sites(amount: Expression) -> Expression:
        return total(amount.over(**program.sizes("outcome period facility")), site=np.arange(amount.shape[1]))

    def of_flows(per_unit: Floats | float) -> Expression:
        keys = {key: getattr(flows, key) for key in limit.filters}
        return total(flows.quantity * per_unit, flows.outcome, flows.period, **keys)

    per_unit, unit, least, most = np.ones(tuple(sizes.values())), typical(f.unit), limit.least, limit.most
    if limit.measure in ("share_within", "mean_distance"):
        wanted = f.delivered * 0.0 + n.demand.quantity
        per_unit, unit = total(wanted, destination=n.demand.site, product=n.demand.product).constant, 0.01
    match limit.measure:
        case "open_sites":
            value, unit = of_sites(f.sites.is_open), 1.0
        case "investment":
            value, unit = of_sites(f.sites.investment), typical(n.facilities.opening_cost) / 100
        case "emissions":
            value = total(f.emissions)
        case "production":
            value = total(f.made, site=n.production.site, product=n.production.product)
        case "flow":
            value = of_flows(1.0)
        case "share_within":
            is_near = (flows.of_arcs(n.arcs.distance) <= limit.distance * (1 + 1e-12)) | (
                flows.of_arcs(n.arcs.time) <= limit.time * (1 + 1e-12)
            )
            value = of_flows(is_near.astype(float))
        case _:
            value = of_flows(np.nan_to_num(flows.of_arcs(n.arcs.distance) - most, neginf=0.0))
            most = 0.0 if math.isfinite(most) else most

    applies = per_unit > 0
    breach = program.amounts("outcome span group", applies & math.isfinite(limit.penalty), unit=unit)
    if math.isfinite(least):
        program.require(f"limit_{number}_min", value + breach * per_unit >= least * per_unit, applies)
    if math.isfinite(most):
        program.require(f"limit_{number}_max", value - breach * per_unit <= most * per_unit, applies)
    discount = np.ones(1) if limit.is_total else n.discount[limit.span >= 0]
    return (breach * np.outer(n.probability, discount)[..., None] * limit.penalty).sum(), per_unit
