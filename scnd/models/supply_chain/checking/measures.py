"""The value of each limit in a plan, and by how much it is broken."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints, ratio, totals
from scnd.models.supply_chain.checking.activity import Activity, beyond
from scnd.models.supply_chain.network import Limit


class Measured(NamedTuple):
    """By outcome, span and group."""

    value: Floats  # NaN where there is nothing to measure
    breach: Floats  # in the units that the penalty is paid on


def measure(a: Activity, limit: Limit) -> Measured:
    n, flows, made, total = a.network, a.plan.flows, a.plan.production, partial(_total, a, limit)
    outcome, period = (index[..., None] for index in np.indices(a.when, sparse=True))

    def delivered(per_unit: Floats) -> Floats:
        keys = {"destination": flows.destination, "product": flows.product}
        return total(per_unit * flows.quantity, flows.outcome, flows.period, **keys)

    facility = np.arange(a.shape[2])
    match limit.measure:
        case "open_sites":
            value = total(a.is_open.astype(float), outcome, period, site=facility)
        case "investment":
            value = total(a.opening_cost + a.closing_cost, outcome, period, site=facility)
        case "emissions":
            value = total(a.emissions[..., None], outcome, period)
        case "production":
            value = total(made.quantity, *made[:2], site=made.site, product=made.product)
        case "flow":
            value = total(flows.quantity, *flows[:2], **{key: getattr(flows, key) for key in limit.filters})
        case "share_within":
            is_near = (a.of_flows(n.arcs.distance) <= limit.distance * (1 + 1e-12)) | (
                a.of_flows(n.arcs.time) <= limit.time * (1 + 1e-12)
            )
            value = ratio(delivered(is_near.astype(float)), demand_under(a, limit), np.nan)
        case _:
            travelled, units = delivered(np.nan_to_num(a.of_flows(n.arcs.distance))), delivered(np.ones(1))
            excess = beyond(travelled, min(limit.most, 1e30) * units)
            return Measured(ratio(travelled, units, np.nan), ratio(excess, demand_under(a, limit), 0.0))
    return Measured(value, beyond(value, limit.most) + beyond(limit.least, value))


def demand_under(a: Activity, limit: Limit) -> Floats:
    """What the customers of a limit on service want, by outcome, span and group."""
    demand = a.network.demand
    outcome, period = (index[..., None] for index in np.indices(a.when, sparse=True))
    return _total(a, limit, a.wanted, outcome, period, destination=demand.site, product=demand.product)


def _total(a: Activity, limit: Limit, amount: Floats, outcome: Ints, period: Ints, **keys: Ints) -> Floats:
    *index, amount = np.broadcast_arrays(outcome, limit.span[period], limit.group_of(**keys), amount)
    counts = (index[1] >= 0) & (index[2] >= 0)
    shape = (a.when[0], limit.spans, math.prod(limit.group_shape))
    return totals(tuple(each[counts] for each in index), amount[counts], shape)
