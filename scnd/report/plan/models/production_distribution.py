"""Plants, warehouses, setups and stock."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, finite
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import count_rows, limit_rows
from scnd.report.plan.models.common import by_position
from scnd.report.plan.serving import shares, spread
from scnd.report.wording import counted, number

TITLE = "Production and distribution plan"
_RULE = (
    "Each customer bears its own deliveries. Other costs follow the goods, over all periods together: "
    "production, transfers and holding by units of each product, opening and setups by units of all products."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame]) -> View:
    plants, (period, _, source, _) = len(n.plants), plan.delivery
    sent = np.zeros((len(n.sources), len(n.periods)))
    np.add.at(sent, (source, period), plan.delivered)
    sent[:plants] = plan.produced.sum(axis=1).T
    plant_room = np.where(plan.is_open[:plants, None], n.plant_capacity.T, 0.0)
    warehouse_room = np.where(plan.is_open[plants:], n.warehouse_capacity, 0.0)
    count = np.full(len(n.periods), plan.is_open[plants:].sum())
    limits = [
        limit_rows("Plant capacity", n.plants, sent[:plants], plant_room, chart=True),
        limit_rows("Warehouse capacity", n.warehouses, sent[plants:], warehouse_room, chart=True),
        count_rows("warehouses", count, n.min_warehouses, n.max_warehouses),
    ]
    periods = pl.DataFrame({"period": range(len(n.periods))})
    return View(
        n.periods,
        tables["open_sites"].select("site", note=pl.lit("Open")).join(periods, how="cross"),
        by_position(tables["flows"], n.periods),
        pl.concat(limits),
        _serving(n, plan),
        [_sites(n, plan, sent), _setups(n, plan)],
    )


def _serving(n: Network, plan: Plan) -> Serving:
    plants, (period, product, source, customer) = len(n.plants), plan.delivery
    delivered = np.zeros((len(n.products), len(n.sources), len(n.customers)))
    np.add.at(delivered, (product, source, customer), plan.delivered)
    stored = delivered[:, plants:]
    made = delivered[:, :plants] + plan.transferred.sum(axis=0).transpose(0, 2, 1) @ shares(stored)
    lane_cost = n.delivery_cost[period % len(n.delivery_cost), product, source, customer]
    handled = np.concatenate([made.sum(axis=0), stored.sum(axis=0)])
    costs = {
        "opening": spread(n.opening_cost * plan.is_open, handled),
        "setup": spread((n.setup_cost * plan.set_up).sum(axis=0), handled[:plants]),
        "production": spread((finite(n.production_cost) * plan.produced).sum(axis=0), made),
        "transport": np.bincount(customer, finite(lane_cost) * plan.delivered, len(n.customers))
        + spread((finite(n.transfer_cost) * plan.transferred).sum(axis=(0, 3)), stored),
        "holding": spread((n.holding_cost * plan.stock).sum(axis=0), stored),
    }
    return Serving("customer", n.customers, delivered.sum(axis=(0, 1)), costs, _RULE)


def _sites(n: Network, plan: Plan, sent: Floats) -> Section:
    plants, (_, _, source, customer) = len(n.plants), plan.delivery
    serves = np.zeros((len(n.sources), len(n.customers)), dtype=bool)
    serves[source, customer] = True
    rows = pl.DataFrame(
        {
            "Site": list(n.sources),
            "Role": ["Plant"] * plants + ["Warehouse"] * len(n.warehouses),
            "Opening cost": n.opening_cost,
            "Units sent": sent.sum(axis=1),
            "Customers": serves.sum(axis=1),
        }
    )
    lead = (
        f"The plan opens {plan.is_open[:plants].sum()} of {counted(plants, 'plant')} "
        f"and {plan.is_open[plants:].sum()} of {counted(len(n.warehouses), 'warehouse')}."
    )
    return Section("sites", "Sites", lead, tables=[table(rows.filter(pl.Series(plan.is_open)))])


def _setups(n: Network, plan: Plan) -> Section:
    output, stock = plan.produced.sum(axis=1).T, plan.stock.sum(axis=1).T
    order = [plant for plant in np.argsort(-output.sum(axis=1), kind="stable") if plan.is_open[plant]]
    cells = np.where(plan.set_up.T, output, np.nan)[order]
    title = "Units made (empty: no setup)"
    drawn = (
        [charts.grid(title, [n.plants[at] for at in order], n.periods, cells, share=False)] if order else []
    )
    lead = f"Plants set up {counted(int(plan.set_up.sum()), 'time')}. "
    if held := charts.largest(n.warehouses, stock):
        drawn.append(charts.columns("Closing stock, in units", n.periods, held))
        totals = stock.sum(axis=0)
        lead += (
            f"Stock peaks at {number(totals.max())} units, at the end of period {n.periods[totals.argmax()]}."
        )
    else:
        lead += "No stock is carried from one period to the next."
    return Section("setups", "Setups and stock", lead, drawn)
