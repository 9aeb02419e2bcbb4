"""Plants, warehouses, setups and stock."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, finite, ratio, totals
from scnd.models.common.plan_io import names
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import count_rows, limit_rows
from scnd.report.plan.models.common import to_customers
from scnd.report.plan.ruler import NO_RULER, Ruler
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, number, over

TITLE = "Production and distribution plan"
_RULE = (
    "Each customer bears its own deliveries. Other costs follow the goods, over all periods together: "
    "production, transfers and holding by units of each product, opening and setups by units of all products."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame], ruler: Ruler = NO_RULER) -> View:
    plants = len(n.plants)
    sent = plan.deliveries.sent((len(n.periods), len(n.products), len(n.sources))).sum(axis=1).T
    sent[:plants] = plan.produced.sum(axis=1).T
    plant_room = np.where(plan.is_open[:plants, None], n.plant_capacity.T, 0.0)
    warehouse_room = np.where(plan.is_open[plants:], n.warehouse_capacity, 0.0)
    count = np.full(len(n.periods), plan.is_open[plants:].sum())
    unit = "units per period"
    limits = [
        limit_rows("Plant capacity", n.plants, sent[:plants], plant_room, unit=unit, chart=True),
        limit_rows("Warehouse capacity", n.warehouses, sent[plants:], warehouse_room, unit=unit, chart=True),
        count_rows("warehouses", count, n.min_warehouses, n.max_warehouses),
    ]
    periods = pl.DataFrame({"period": range(len(n.periods))})
    flows = ruler.measured(_flows(n, plan))
    service = service_section(to_customers(flows, n.customers), ruler.unit, over(n.periods))
    return View(
        n.periods,
        tables["open_sites"].select("site", note=pl.lit("Open")).join(periods, how="cross"),
        flows,
        pl.concat(limits),
        _serving(n, plan),
        [_sites(n, plan, sent), service, _setups(n, plan)],
        distance_unit=ruler.unit,
    )


def _flows(n: Network, plan: Plan) -> pl.DataFrame:
    stages = (plan.transfers, n.transfers, n.warehouses), (plan.deliveries, n.deliveries, n.customers)
    return pl.concat(
        pl.DataFrame(
            {
                "origin": names(n.sources, moved.origin),
                "destination": names(destinations, moved.destination),
                "product": names(n.products, moved.product),
                "period": moved.period.astype(np.int64),
                "quantity": moved.quantity,
                "cost": moved.quantity * finite(moved.unit_cost(lanes)),
            }
        )
        for moved, lanes, destinations in stages
    )


def _serving(n: Network, plan: Plan) -> Serving:
    """Each cost becomes an amount for a unit that a source delivers of a product."""
    plants, transfers, deliveries = len(n.plants), plan.transfers, plan.deliveries
    delivered = deliveries.sent((len(n.periods), len(n.products), len(n.sources))).sum(axis=0)
    made, stores = plan.produced.sum(axis=0), (transfers.product, transfers.destination)

    def of_warehouses(amount: Floats) -> Floats:
        return np.hstack([np.zeros(made.shape), ratio(amount, delivered[:, plants:], 0.0)])

    def transferred(per_unit: Floats) -> Floats:
        return of_warehouses(totals(stores, per_unit * transfers.quantity, n.holding_cost.shape[1:]))

    def of_plants(per_unit: Floats) -> Floats:
        own = np.zeros(delivered.shape)
        own[:, :plants] = per_unit
        return own + transferred(own[transfers.product, transfers.origin])

    def by_customer(per_delivered_unit: Floats) -> Floats:
        amounts = per_delivered_unit * deliveries.quantity
        return totals((deliveries.destination,), amounts, (len(n.customers),))

    opening = ratio(
        n.opening_cost * plan.is_open, np.append(made.sum(axis=0), delivered[:, plants:].sum(axis=0)), 0.0
    )
    per_unit = {
        "opening": of_plants(opening[:plants]) + np.append(np.zeros(plants), opening[plants:]),
        "setup": of_plants(ratio((n.setup_cost * plan.set_up).sum(axis=0), made.sum(axis=0), 0.0)),
        "production": of_plants(ratio((finite(n.production_cost) * plan.produced).sum(axis=0), made, 0.0)),
        "transport": transferred(finite(transfers.unit_cost(n.transfers))),
        "holding": of_warehouses((n.holding_cost * plan.stock).sum(axis=0)),
    }
    costs = {
        kind: by_customer(each[deliveries.product, deliveries.origin]) for kind, each in per_unit.items()
    }
    costs["transport"] += by_customer(finite(deliveries.unit_cost(n.deliveries)))
    return Serving("customer", n.customers, by_customer(np.ones(1)), costs, _RULE)


def _sites(n: Network, plan: Plan, sent: Floats) -> Section:
    plants = len(n.plants)
    served = np.unique(
        plan.deliveries.origin.astype(np.int64) * len(n.customers) + plan.deliveries.destination
    )
    rows = pl.DataFrame(
        {
            "Site": list(n.sources),
            "Role": ["Plant"] * plants + ["Warehouse"] * len(n.warehouses),
            "Opening cost": n.opening_cost,
            "Units sent": sent.sum(axis=1),
            "Customers": np.bincount(served // len(n.customers), minlength=len(n.sources)),
        }
    )
    lead = (
        f"The plan opens {plan.is_open[:plants].sum()} of {counted(plants, 'plant')} "
        f"and {plan.is_open[plants:].sum()} of {counted(len(n.warehouses), 'warehouse')}."
    )
    units = {"Opening cost": "paid once", "Units sent": over(n.periods)}
    return Section("sites", "Sites", lead, tables=[table(rows.filter(pl.Series(plan.is_open)), units=units)])


def _setups(n: Network, plan: Plan) -> Section:
    output, stock = plan.produced.sum(axis=1).T, plan.stock.sum(axis=1).T
    order = [plant for plant in np.argsort(-output.sum(axis=1), kind="stable") if plan.is_open[plant]]
    cells = np.where(plan.set_up.T, output, np.nan)[order]
    title = "Units made in each period (empty: no setup)"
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
