"""What opens when, and the cash that pays for it."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, finite, ratio
from scnd.models.common.plan_io import long_table, names
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import (
    Plan,
    accounts,
    average_stock,
    installed_capacity,
    of_option,
    outflow,
    storage_room,
    terms_of_sale,
)
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import NETWORK, count_rows, limit_rows
from scnd.report.plan.models.common import by_position, to_customers
from scnd.report.plan.ruler import NO_RULER, Ruler
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, discounting, number, over, percent, spans, words

TITLE = "Network expansion plan"
_RULE = (
    "Each customer bears its own deliveries. Other costs follow the goods, over all periods together and not "
    "discounted: materials by the bill of materials; production, transfers and holding by units of each "
    "product; a site's opening, options and operating by units of all products."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame], ruler: Ruler = NO_RULER) -> View:
    opened = by_position(tables["open_sites"], n.periods)
    flows = ruler.measured(_flows(n, plan))
    service = service_section(to_customers(flows, n.customers), ruler.unit, over(n.periods))
    return View(
        n.periods,
        opened.with_columns(note=("Open, with option " + pl.col("option")).fill_null("Open")),
        flows,
        _limits(n, plan),
        _serving(n, plan),
        [_sites(n, opened), _cash(n, plan, tables["cash"]), service],
        distance_unit=ruler.unit,
    )


def _flows(n: Network, plan: Plan) -> pl.DataFrame:
    """By period, with the cost of their transport."""
    parts, sold = [], plan.sold
    for moved, unit_cost, *labels in (
        (plan.bought, n.inbound_cost, n.suppliers, n.plants, n.materials),
        (plan.shipped, n.transfer_cost, n.plants, n.warehouses, n.products),
    ):
        units = moved.sum(axis=4)
        axes = dict(zip(("origin", "destination", "product", "period"), (*labels, n.periods), strict=True))
        parts.append(long_table(units > 0, axes, quantity=units, cost=units * finite(unit_cost)[..., None]))
    units = sold.quantity.sum(axis=2)
    sale, period = cells = np.nonzero(units)
    sales = {
        "origin": names(n.warehouses, sold.warehouse[sale]),
        "destination": names(n.customers, sold.customer[sale]),
        "product": names(n.products, sold.product[sale]),
        "period": names(n.periods, period),
        "quantity": units[cells],
        "cost": units[cells] * terms_of_sale(n, sold)[1][sale],
    }
    return by_position(pl.concat([*parts, pl.DataFrame(sales)]), n.periods)


def _limits(n: Network, plan: Plan) -> pl.DataFrame:
    """Limits hold in each subperiod, so a period shows its tightest."""
    plants, warehouses = n.at_plants, n.at_warehouses
    used = np.concatenate(
        [
            np.einsum("ipkt,ip->ikt", plan.produced, n.workload),
            np.einsum("wpkt,p->wkt", outflow(n, plan), n.volume),
        ]
    )
    installed = finite(installed_capacity(n, plan)) * plan.is_open
    peak, most = used.max(axis=2), installed * n.max_utilization[:, None]
    room = finite(storage_room(n, plan)) * plan.is_open
    stored = np.einsum("wpkt,p->wkt", average_stock(n, plan), n.volume).max(axis=2)
    bought = plan.bought.sum(axis=1).reshape(-1, *n.supply.shape[2:])
    supply = n.supply.reshape(bought.shape)
    tightest = np.where(bought > 0, supply - bought, np.inf).argmin(axis=2, keepdims=True)
    bought, supply = (np.take_along_axis(each, tightest, axis=2)[..., 0] for each in (bought, supply))
    offers = [f"{supplier}: {material}" for supplier in n.suppliers for material in n.materials]
    money, least = accounts(n, plan), installed * n.min_utilization[:, None]
    each = "per subperiod" if n.names_subperiods else "per period"
    work, volume = f"workload {each}", f"volume {each}"
    return pl.concat(
        [
            limit_rows("Budget", [NETWORK], money.capex[None], money.budget[None], unit="money per period"),
            limit_rows("Plant capacity", n.plants, peak[plants], most[plants], unit=work, chart=True),
            limit_rows(
                "Warehouse capacity",
                n.warehouses,
                peak[warehouses],
                most[warehouses],
                unit=volume,
                chart=True,
            ),
            limit_rows("Storage", n.warehouses, stored, room[warehouses], unit="volume in stock", chart=True),
            limit_rows(
                "Minimum utilization",
                n.facilities,
                used.min(axis=2),
                least,
                unit=f"workload or {volume}",
                floor=True,
            ),
            limit_rows("Supply", offers, bought, supply, unit=f"units {each}"),
            count_rows(
                "warehouses", plan.is_open[warehouses].sum(axis=0), n.min_warehouses, n.max_warehouses
            ),
        ]
    )


def _serving(n: Network, plan: Plan) -> Serving:
    """Costs pass downstream in proportion to the goods: from plants to warehouses, and on to customers."""
    sold, units = plan.sold, plan.sold.quantity.sum(axis=(1, 2))
    sent, shipped = outflow(n, plan).sum(axis=(2, 3)), plan.shipped.sum(axis=(3, 4))
    passed_on = shipped * (sent > 0)  # plant, warehouse, product
    made = passed_on.sum(axis=1)

    def by_customer(amounts: Floats) -> Floats:
        return np.bincount(sold.customer, amounts, len(n.customers)).astype(float)

    def of_stock(cost: Floats) -> Floats:  # by warehouse and product
        return by_customer(ratio(cost, sent, 0.0)[sold.warehouse, sold.product] * units)

    def of_output(cost: Floats) -> Floats:  # by plant and product
        return of_stock(np.einsum("ip,iwp->wp", ratio(cost, made, 0.0), passed_on))

    def of_materials(cost: Floats) -> Floats:  # by plant and material
        return of_output(made * (ratio(cost, made @ n.bom, 0.0) @ n.bom.T))

    def of_sites(cost: Floats) -> Floats:  # by facility
        handled = np.concatenate([made, sent])
        by_product = handled * ratio(cost, handled.sum(axis=1), 0.0)[:, None]
        return of_output(by_product[n.at_plants]) + of_stock(by_product[n.at_warehouses])

    price, outbound_cost = terms_of_sale(n, sold)
    # Owned sites stay open and keep their option, but a public warehouse may be hired more than once.
    openings = (plan.is_open & ~np.column_stack([n.forced_open, plan.is_open[:, :-1]])).sum(axis=1)
    operating = n.operating_cost[:, None] * plan.is_open + of_option(n.option_operating_cost, plan)
    costs = {
        "purchases": of_materials(np.einsum("simkt,smkt->im", plan.bought, n.purchase_price)),
        "production": of_output(plan.produced.sum(axis=(2, 3)) * finite(n.production_cost)),
        "transport": of_materials(np.einsum("simkt,sim->im", plan.bought, finite(n.inbound_cost)))
        + of_stock((shipped * finite(n.transfer_cost)).sum(axis=0))
        + by_customer(units * outbound_cost),
        "holding": of_stock(average_stock(n, plan).sum(axis=(2, 3)) * n.holding_cost),
        "operating": of_sites(operating.sum(axis=1)),
        "opening": of_sites(n.opening_cost * openings),
        "options": of_sites(of_option(n.option_adding_cost, plan)[:, -1]),
    }
    sales = by_customer((sold.quantity * price).sum(axis=(1, 2)))
    return Serving("customer", n.customers, by_customer(units), costs, _RULE, sales)


def _sites(n: Network, opened: pl.DataFrame) -> Section:
    sites = opened.group_by("site", "role", maintain_order=True).agg(
        "period",
        pl.col("option").drop_nulls().first(),
        added=pl.col("period").filter(pl.col("option").is_not_null()).min(),
    )
    standing = {site for site, forced in zip(n.facilities, n.forced_open, strict=True) if forced}
    rows = [
        (
            site,
            words(role),
            "Already open" if site in standing else "Hired" if role == "public_warehouse" else "New",
            spans(periods, n.periods),
            "None" if option is None else f"Option {option}, from period {n.periods[added]}",
        )
        for site, role, periods, option, added in sites.rows()
    ]
    headings = dict.fromkeys(("Site", "Role", "Status", "Open in periods", "Capacity option"), pl.String)
    lead = f"The plan uses {len(rows)} of {counted(len(n.facilities), 'possible site')}."
    return Section(
        "sites", "Sites", lead, tables=[table(pl.DataFrame(rows, headings, orient="row"))] if rows else []
    )


def _cash(n: Network, plan: Plan, cash: pl.DataFrame) -> Section:
    money, has_budget = accounts(n, plan), n.investment is not None
    wanted, sold = n.demand.sum(axis=(0, 2)), plan.sold.quantity.sum(axis=(0, 2))
    drawn = [
        charts.columns(
            "Capital spending" + (" against the budget" if has_budget else ""),
            n.periods,
            {"Capital spending": money.capex},
            {"Budget": money.budget} if has_budget else {},
        ),
        charts.columns(
            "Income",
            n.periods,
            {"Income": money.income},
            {"Discounted, to date" if n.discount_rate else "To date": money.discounted_income.cumsum()},
        ),
    ]
    rows = cash.select(
        pl.col("period").alias("Period"),
        *([pl.col("investment").alias("Investment"), pl.col("budget").alias("Budget")] if has_budget else []),
        pl.col("capex").alias("Capital spending"),
        pl.col("income").alias("Income"),
        pl.col("retained").alias("Retained"),
        pl.col("discounted_income").alias("Discounted income"),
        (pl.Series(sold) / pl.Series(wanted)).alias("Demand met %"),
    )
    if not n.discount_rate:
        rows = rows.drop("Discounted income")
    summed = ("Capital spending", "Income", "Retained", "Discounted income")
    footer = {"Period": "Total"} | {name: rows[name].sum() for name in summed if name in rows.columns}
    lead = f"The plan spends {number(money.capex.sum())} on sites and options {over(n.periods)}"
    lead += f" and meets {percent(sold.sum() / wanted.sum())} of demand." if wanted.any() else "."
    discounted = discounting(n.discount_rate)
    note = f"The profit is the sum of the incomes{discounted}."
    if has_budget:
        note += " A period's budget is its investment and all income retained before it."
    return Section(
        "cash", "Cash and budget", lead, drawn, [table(rows, footer, {"*": "in the period"})], note
    )
