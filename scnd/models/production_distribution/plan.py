"""A production-distribution plan, and the checker that prices it. Equation numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.common.verdict import Audit, Verdict
from scnd.models.production_distribution.network import Network


@dataclass(frozen=True)
class Plan:
    is_open: Bools  # source
    set_up: Bools  # period, plant
    produced: Floats  # period, product, plant
    transferred: Floats  # period, product, warehouse, plant
    stock: Floats  # period, product, warehouse; closing
    # Few lanes to customers carry anything, so deliveries are a list.
    delivery: tuple[Ints, ...]  # period, product, source, customer
    delivered: Floats


def check(network: Network, plan: Plan) -> Verdict:
    n, plants = network, len(network.plants)
    audit = Audit.of(n.demand)
    period, product, source, customer = plan.delivery
    sent, received = np.zeros((*n.demand.shape[:2], len(n.sources))), np.zeros(n.demand.shape)
    np.add.at(sent, (period, product, source), plan.delivered)
    np.add.at(received, (period, product, customer), plan.delivered)
    lane_cost = n.delivery_cost[period % len(n.delivery_cost), product, source, customer]

    _check_sites(n, plan, sent, audit)
    _check_lanes(n, plan, lane_cost, audit)
    what = {"period": n.periods, "product": n.products}
    audit.equal(
        "demand", received, n.demand, what | {"customer": n.customers}, "gets {}, but wants {}"
    )  # (3)
    shipped = sent[..., :plants] + plan.transferred.sum(axis=2)
    audit.equal(
        "ships_output", shipped, plan.produced, what | {"plant": n.plants}, "ships {}, but makes {}"
    )  # (4), (5)
    unable = (plan.produced > 0) & np.isinf(n.production_cost)
    audit.never("can_make", unable, what | {"plant": n.plants}, "the plant does not make this product then")
    opening_stock = np.concatenate([np.zeros_like(plan.stock[:1]), plan.stock[:-1]])
    audit.equal(  # (6)
        "stock_balance",
        opening_stock + plan.transferred.sum(axis=3),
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
        "transport": (finite(n.transfer_cost) * plan.transferred).sum(axis=(1, 2, 3))
        + np.bincount(period, finite(lane_cost) * plan.delivered, len(n.periods)),
        "holding": (n.holding_cost * plan.stock).sum(axis=(1, 2)),
    }
    return Verdict(float(np.sum(list(costs.values()))), costs, n.periods, audit.violations)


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
    audit.never(
        "open_to_use",
        in_use & ~plan.is_open,
        {"period": n.periods, "site": n.sources},
        "is used, but not open",
    )


def _check_lanes(n: Network, plan: Plan, lane_cost: Floats, audit: Audit) -> None:
    axes = {"period": n.periods, "product": n.products, "to": n.warehouses, "from": n.plants}
    audit.not_negative(plan.transferred, axes, "carries {}")
    audit.never(
        "lane_exists", (plan.transferred > 0) & np.isinf(n.transfer_cost), axes, "there is no such lane"
    )
    for rule, wrong, cause in (
        ("not_negative", ~(plan.delivered >= 0), "carries less than nothing"),
        ("lane_exists", (plan.delivered > 0) & np.isinf(lane_cost), "there is no such lane"),
    ):
        lanes = [
            f"{n.periods[period]}, product {n.products[product]}, "
            f"from {n.sources[source]}, to {n.customers[customer]}"
            for period, product, source, customer in zip(
                *(index[wrong] for index in plan.delivery), strict=True
            )
        ]
        audit.never(rule, wrong[wrong], {"in period": lanes}, cause)
