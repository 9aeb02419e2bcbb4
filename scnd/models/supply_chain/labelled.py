"""The program that `exact` solves, with the user's names on its axes."""

import math

import numpy as np

from scnd.arrays import Ints
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.network import BY_PRODUCT, Network
from scnd.solvers.names import Labelled, Labels, pick, unless_sole


def labelled(n: Network) -> Labelled:
    f = Formulation(n)
    flows, lanes, facilities = f.flows, n.lane_levels, n.facility_names

    def when(outcome: Ints, period: Ints) -> Labels:
        return [unless_sole(n.outcomes, outcome), unless_sole(n.periods, period)]

    def goods(site: Ints, product: Ints) -> Labels:
        return [pick(n.sites, site), unless_sole(n.products, product)]

    def route(origin: Ints, destination: Ints, mode: Ints) -> Labels:
        return [pick(n.sites, origin), pick(n.sites, destination), pick(n.modes, mode)]

    def sourced(outcome: Ints, period: Ints, customer: Ints, product: Ints, *origin: Ints) -> Labels:
        by_product = np.where(n.single_source[customer] == BY_PRODUCT, unless_sole(n.products, product), "")
        return [*when(outcome, period), *(pick(n.sites, each) for each in (*origin, customer)), by_product]

    level = np.full(n.facilities.has_level.shape, "", dtype=object)
    for site, names in enumerate(n.facilities.level_names):
        level[site, : len(names)] = names
    lane = route(lanes.origin, lanes.destination, lanes.mode)
    flow = [*when(flows.outcome, flows.period), *route(flows.origin, flows.destination, flows.mode)]
    flow.append(unless_sole(n.products, flows.product))
    has_levels = lanes.find(flows.origin, flows.destination, flows.mode) >= 0
    labels: dict[str, Labels] = {
        "outcome": [unless_sole(n.outcomes)],
        "period": [unless_sole(n.periods)],
        "facility": [facilities],
        "facility level": [level],
        "good": goods(*np.indices((len(facilities), len(n.products))).reshape(2, -1)),
        "order": goods(n.demand.site, n.demand.product),
        "flow": flow,
        "level_to_carry.flow": [each[has_levels] for each in flow],
        "source": sourced(*flows.sources.T),
        "one_source.group": sourced(*flows.sourced.T),
        "lane": lane,
        "lane_level": [*(each[lanes.lane] for each in lane), lanes.names],
    }
    for table in ("supply", "production", "handling", "storage"):
        labels[table] = goods(getattr(n, table).site, getattr(n, table).product)
    for number, limit in enumerate(n.limits):
        spans = [""] if limit.is_total else unless_sole(n.periods, limit.span >= 0)
        groups = [n.group_name(limit, group) for group in range(math.prod(limit.group_shape))]
        for family in (f"limit_{number}_{part}" for part in ("min", "max", "breach")):
            labels |= {f"{family}.span": [spans], f"{family}.group": [[limit.name] * len(groups), groups]}
    return Labelled(f.program, f.matrices, labels)
