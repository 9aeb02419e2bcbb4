"""A production-distribution plan, and the checker that prices it. Equation numbers are the paper's."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, Labels, finite, totals
from scnd.models.common.edges import Edges
from scnd.models.common.verdict import Audit, Rows, Verdict
from scnd.models.production_distribution.network import Network


class Shipments(NamedTuple):
    """Few lanes carry anything, so a plan lists those that do."""

    period: Ints
    product: Ints
    origin: Ints
    destination: Ints
    quantity: Floats

    def where(self, rows: Bools | Ints) -> "Shipments":
        period, product, origin, destination, quantity = self
        return Shipments(period[rows], product[rows], origin[rows], destination[rows], quantity[rows])

    def sent(self, shape: tuple[int, ...]) -> Floats:
        """By period, product and origin."""
        return totals((self.period, self.product, self.origin), self.quantity, shape)

    def received(self, shape: tuple[int, ...]) -> Floats:
        """By period, product and destination."""
        return totals((self.period, self.product, self.destination), self.quantity, shape)

    def unit_cost(self, lanes: Edges) -> Floats:
        """Infinite where there is no such lane."""
        edge = lanes.find(self.origin, self.destination, self.product)
        cost = np.full(len(edge), np.inf)
        cost[edge >= 0] = lanes.cost[self.period[edge >= 0] % len(lanes.cost), edge[edge >= 0]]
        return cost


@dataclass(frozen=True)
class Plan:
    is_open: Bools  # source
    set_up: Bools  # period, plant
    produced: Floats  # period, product, plant
    stock: Floats  # period, product, warehouse; closing
    transfers: Shipments  # from plants to warehouses
    deliveries: Shipments  # from sources to customers


def check(network: Network, plan: Plan) -> Verdict:
    n, plants = network, len(network.plants)
    audit, what = Audit.of(n.demand), {"period": n.periods, "product": n.products}
    sent = plan.deliveries.sent((len(n.periods), len(n.products), len(n.sources)))
    is_ordered = _check_demand(n, plan.deliveries, audit)
    _check_sites(n, plan, sent, audit)
    transport = _check_lanes(n, plan.transfers, n.transfers, n.plants, n.warehouses, audit)
    transport += _check_lanes(
        n, plan.deliveries.where(is_ordered), n.deliveries, n.sources, n.customers, audit
    )

    shipped, axes = sent[..., :plants] + plan.transfers.sent(plan.produced.shape), what | {"plant": n.plants}
    audit.equal("ships_output", shipped, plan.produced, axes, "ships {}, but makes {}")  # (4), (5)
    unable = (plan.produced > 0) & np.isinf(n.production_cost)
    audit.never("can_make", unable, axes, "the plant does not make this product then")
    opening_stock = np.concatenate([np.zeros_like(plan.stock[:1]), plan.stock[:-1]])
    audit.equal(  # (6)
        "stock_balance",
        opening_stock + plan.transfers.received(plan.stock.shape),
        sent[..., plants:] + plan.stock,
        what | {"warehouse": n.warehouses},
        "opening stock and receipts are {}, but deliveries and closing stock are {}",
    )
    axes = {"product": n.products, "warehouse": n.warehouses}
    audit.at_most("final_stock", plan.stock[-1], 0.0, axes, "ends with {} in stock")
    audit.not_negative(plan.stock, what | {"warehouse": n.warehouses}, "holds {}")

    costs = {  # (1)
        "opening": (n.opening_cost @ plan.is_open) * (np.arange(len(n.periods)) == 0),
        "setup": (n.setup_cost * plan.set_up).sum(axis=1),
        "production": (finite(n.production_cost) * plan.produced).sum(axis=(1, 2)),
        "transport": transport,
        "holding": (n.holding_cost * plan.stock).sum(axis=(1, 2)),
    }
    return Verdict(float(np.sum(list(costs.values()))), costs, n.periods, audit.violations)


def _check_demand(n: Network, deliveries: Shipments, audit: Audit) -> Bools:
    """(3). Returns which deliveries go to a customer who orders their product."""
    order, cause = n.order_of(deliveries.product, deliveries.destination), "gets {}, but wants {}"
    ordered, stray = deliveries.where(order >= 0), deliveries.where(order < 0)
    received = totals((ordered.period, order[order >= 0]), ordered.quantity, n.demand.shape)
    orders = Rows(product=(n.products, n.order_product), customer=(n.customers, n.order_customer))
    audit.equal("demand", received, n.demand, {"period": n.periods, "": orders}, cause)
    strays = _rows(n, stray, customer=(n.customers, stray.destination))
    audit.equal("demand", stray.quantity, np.zeros(1), {"": strays}, cause)
    return order >= 0


def _check_sites(n: Network, plan: Plan, sent: Floats, audit: Audit) -> None:
    plants = len(n.plants)
    audit.site_status(plan.is_open, n.forced_open, n.closed, {"site": n.sources})
    audit.site_count(float(plan.is_open[plants:].sum()), n.min_warehouses, n.max_warehouses, {}, "warehouses")
    output, outflow = plan.produced.sum(axis=1), sent[..., plants:].sum(axis=1)
    axes = {"period": n.periods, "plant": n.plants}
    audit.at_most("plant_capacity", output, n.plant_capacity, axes, "makes {}, of at most {}")  # (2)
    audit.never("setup", audit.is_something(output) & ~plan.set_up, axes, "produces without a setup")  # (7)
    axes = {"period": n.periods, "warehouse": n.warehouses}
    audit.at_most("warehouse_capacity", outflow, n.warehouse_capacity, axes, "sends {}, of at most {}")
    in_use = np.concatenate([plan.set_up, audit.is_something(outflow + plan.stock.sum(axis=1))], axis=1)
    axes = {"period": n.periods, "site": n.sources}
    audit.never("open_to_use", in_use & ~plan.is_open, axes, "is used, but not open")


def _check_lanes(
    n: Network, shipments: Shipments, lanes: Edges, origins: Labels, destinations: Labels, audit: Audit
) -> Floats:
    """Returns what the shipments cost in each period."""
    ends = {"from": (origins, shipments.origin), "to": (destinations, shipments.destination)}
    axes, unit_cost = {"": _rows(n, shipments, **ends)}, shipments.unit_cost(lanes)
    audit.not_negative(shipments.quantity, axes, "carries {}")
    audit.never("lane_exists", (shipments.quantity > 0) & np.isinf(unit_cost), axes, "there is no such lane")
    return totals((shipments.period,), finite(unit_cost) * shipments.quantity, (len(n.periods),))


def _rows(n: Network, shipments: Shipments, **sites: tuple[Labels, Ints]) -> Rows:
    return Rows(period=(n.periods, shipments.period), product=(n.products, shipments.product), **sites)
