"""The rows of `limits`, each with a variable for its breach if it has a penalty."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from scnd.arrays import Floats, Ints, finite, smallest, typical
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

    def of_demand(quantity: Floats) -> Floats:
        keys = {"destination": n.demand.site, "product": n.demand.product}
        return total(f.delivered * 0.0 + quantity, **keys).constant

    per_unit, unit, least, most = np.ones(tuple(sizes.values())), typical(f.unit), limit.least, limit.most
    if limit.measure in ("share_within", "mean_distance"):
        per_unit, unit = of_demand(n.demand.quantity), 0.01
    if limit.measure == "mean_distance" and f.elastic and math.isinf(limit.penalty):
        # A higher max must do for the units that are delivered, and these are the fewest that can be.
        due = of_demand(n.demand.quantity * n.demand.min_share)
        per_unit = np.where(due > 0, due, per_unit)
    excess = None
    match limit.measure:
        case "open_sites":
            value, unit = of_sites(f.sites.is_open), 1.0
        case "investment":
            value = of_sites(f.sites.investment)
            if not f.elastic:
                value, excess = _capped(value, least, most)
            unit = typical(value.coefficients) / 100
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
    breach = program.amounts(
        "outcome span group", applies & math.isfinite(limit.penalty), unit=unit, name=f"limit_{number}_breach"
    )
    if math.isfinite(least):
        program.require(f"limit_{number}_min", value + breach * per_unit >= least * per_unit, applies)
    if math.isfinite(most):
        program.require(f"limit_{number}_max", value - breach * per_unit <= most * per_unit, applies)
    if excess is not None and math.isfinite(most) and math.isfinite(limit.penalty):
        breach += excess
    discount = np.ones(1) if limit.is_total else n.discount[limit.span >= 0]
    return (breach * np.outer(n.probability, discount)[..., None] * limit.penalty).sum(), per_unit


def _capped(spent: Expression, least: float, most: float) -> tuple[Expression, Expression]:
    """A sum of yes-or-no costs with the prohibitive ones cut down, and what was cut off.

    A cost that is cut still passes both bounds on its own. One of 1e12 would hide the others from a solver.
    """
    costs = spent.coefficients
    reach = float(np.abs(finite(np.array([least, most]))).max() - costs[costs < 0].sum())
    kept = np.minimum(costs, 2 * reach or min(smallest(costs), 1.0))
    return replace(spent, coefficients=kept), replace(spent, coefficients=costs - kept)
