"""An expansion plan, and the checker that tests and prices it. Equation numbers are the 2010 paper's."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, typical
from scnd.models.common.verdict import Audit, Rows, Verdict
from scnd.models.expansion.network import Network, totals


@dataclass(frozen=True)
class Sales:
    """A list sorted by warehouse, customer and product. In an edited plan, a sale may have no lane."""

    warehouse: Ints
    customer: Ints
    product: Ints
    quantity: Floats  # sale, period, subperiod


@dataclass(frozen=True)
class Plan:
    is_open: Bools  # facility, period
    option: Ints  # facility, period; -1 for none
    bought: Floats  # supplier, plant, material, period, subperiod
    produced: Floats  # plant, product, period, subperiod
    shipped: Floats  # plant, warehouse, product, period, subperiod
    stock: Floats  # warehouse, product, period, subperiod; closing
    sold: Sales


@dataclass(frozen=True)
class Accounts:
    """Money in each period, undiscounted unless named so."""

    by_kind: dict[str, Floats]
    capex: Floats
    income: Floats
    budget: Floats
    discounted_income: Floats


def check(network: Network, plan: Plan) -> Verdict:
    audit = Audit.of(network.demand)
    _check_sites(network, plan, audit)
    _check_options(network, plan, audit)
    _check_lanes(network, plan, audit)
    _check_purchases(network, plan, audit)
    _check_plants(network, plan, audit)
    _check_demand(network, plan.sold, audit)
    _check_warehouses(network, plan, audit)
    money = accounts(network, plan)
    # A budget is a difference of earlier sales and costs, so its rounding follows their size.
    moved = np.sum([np.abs(amounts) for amounts in money.by_kind.values()], axis=0)
    Audit(0.0, violations=audit.violations).at_most(  # (36)
        "budget",
        money.capex,
        np.where(money.capex <= money.budget + 1e-7 * (np.cumsum(moved) - moved), np.inf, money.budget),
        {"period": network.periods},
        "capital spending is {}, but the budget is {}",
    )
    return Verdict(float(money.discounted_income.sum()), money.by_kind, network.periods, audit.violations)


def accounts(network: Network, plan: Plan) -> Accounts:
    n = network
    was_open = np.column_stack([n.forced_open, plan.is_open[:, :-1]])
    had_option = np.column_stack([np.full(len(n.facilities), -1), plan.option[:, :-1]])
    price, outbound_cost = terms_of_sale(n, plan.sold)
    by_kind = {
        "sales": np.einsum("xkt,xkt->k", plan.sold.quantity, price),
        "purchases": np.einsum("simkt,smkt->k", plan.bought, n.purchase_price),
        "production": np.einsum("ipkt,ip->k", plan.produced, finite(n.production_cost)),
        "transport": np.einsum("simkt,sim->k", plan.bought, finite(n.inbound_cost))
        + np.einsum("iwpkt,iwp->k", plan.shipped, finite(n.transfer_cost))
        + np.einsum("xkt,x->k", plan.sold.quantity, outbound_cost),
        "holding": np.einsum("wpkt,wp->k", average_stock(n, plan), n.holding_cost),
        "operating": n.operating_cost @ plan.is_open + of_option(n.option_operating_cost, plan).sum(axis=0),
        "opening": n.opening_cost @ (plan.is_open & ~was_open),
        "options": (of_option(n.option_adding_cost, plan) * (plan.option != had_option)).sum(axis=0),
    }
    capex = by_kind["opening"] + by_kind["options"]
    running = sum(by_kind[kind] for kind in ("purchases", "production", "transport", "holding", "operating"))
    income = by_kind["sales"] - running - (np.append(capex[1:], 0.0) if n.capex_period_before else capex)
    earned_before = np.cumsum(income) - income
    budget = (
        np.full(len(capex), np.inf)
        if n.investment is None
        else n.investment + n.retained_share * earned_before
    )
    return Accounts(by_kind, capex, income, budget, income / (1 + n.discount_rate) ** np.arange(len(income)))


def terms_of_sale(n: Network, sold: Sales) -> tuple[Floats, Floats]:
    """Each sale's prices over time and its lane's cost; 0 where it has no demand or no lane."""
    pair, lane = _pairs_and_lanes(n, sold)
    return _or_zero(n.price, pair), _or_zero(n.outbound_cost, lane)


def outflow(n: Network, plan: Plan) -> Floats:
    """Sales by warehouse, product, period and subperiod."""
    sold = plan.sold
    return totals(sold.quantity, (sold.warehouse, sold.product), (len(n.warehouses), len(n.products)))


def average_stock(network: Network, plan: Plan) -> Floats:
    return plan.stock + np.einsum("iwpkt,iwp->wpkt", plan.shipped, 0.5 / network.deliveries)


def installed_capacity(network: Network, plan: Plan) -> Floats:
    """Per facility and period, were it open."""
    return network.capacity[:, None] + of_option(network.option_capacity, plan)


def storage_room(n: Network, plan: Plan) -> Floats:
    """Per facility and period, were it open."""
    room = n.storage_capacity[:, None] + of_option(n.option_capacity, plan)
    return np.where(np.isinf(n.capacity)[:, None], np.minimum(room, n.max_capacity[:, None]), room)


def of_option(values: Floats, plan: Plan) -> Floats:
    """The value of the option that each facility has in each period."""
    return np.take_along_axis(np.column_stack([values, np.zeros(len(values))]), plan.option, axis=1)


def _pairs_and_lanes(n: Network, sold: Sales) -> tuple[Ints, Ints]:
    """Each sale's positions in the network's lists, or -1."""
    products, pairs = len(n.products), len(n.demand)
    pair = _find(n.pair_customer * products + n.pair_product, sold.customer * products + sold.product)
    lane = _find(n.lane_warehouse * pairs + n.lane_pair, sold.warehouse * pairs + pair)
    return pair, np.where(pair < 0, -1, lane)


def _find(sorted_keys: Ints, keys: Ints) -> Ints:
    position = np.searchsorted(sorted_keys, keys)
    return np.where(np.append(sorted_keys, -1)[position] == keys, position, -1)


def _or_zero(values: Floats, positions: Ints) -> Floats:
    return np.concatenate([values, np.zeros((1, *values.shape[1:]))])[positions]


def _time(network: Network) -> dict[str, tuple[str, ...]]:
    return {"period": network.periods, "subperiod": network.subperiods}


def _check_sites(n: Network, plan: Plan, audit: Audit) -> None:
    axes = {"site": n.facilities, "period": n.periods}
    audit.site_status(plan.is_open, n.forced_open, n.closed, axes)
    count = plan.is_open[n.at_warehouses].sum(axis=0)
    audit.site_count(count, n.min_warehouses, n.max_warehouses, {"period": n.periods}, "warehouses")
    closes = np.zeros_like(plan.is_open)
    too_soon = np.zeros_like(plan.is_open)
    periods_open = np.zeros(len(n.facilities), dtype=int)
    for period, is_open in enumerate(plan.is_open.T):
        closes[:, period] = (periods_open > 0) & ~is_open
        too_soon[:, period] = closes[:, period] & (periods_open < n.min_hire_periods)
        periods_open = np.where(is_open, periods_open + 1, 0)
    audit.never(
        "stays_open", closes & ~n.is_public[:, None], axes, "closes, but owned sites stay open"
    )  # (38)
    cause = f"the hire ends before {n.min_hire_periods} periods have passed"
    audit.never("min_hire", too_soon & n.is_public[:, None], axes, cause)  # (39)


def _check_options(n: Network, plan: Plan, audit: Audit) -> None:
    axes = {"site": n.facilities, "period": n.periods}
    has_one = plan.option >= 0
    was_open = np.column_stack([n.forced_open, plan.is_open[:, :-1]])
    before = np.column_stack([np.full(len(n.facilities), -1), plan.option[:, :-1]])
    offered = of_option(n.has_option.astype(float), plan) > 0
    audit.never("option_offered", has_one & ~offered, axes, "the site has no such option")
    cause = "has an option, but was not open in the period before"
    audit.never("option_after_opening", has_one & ~(was_open & plan.is_open), axes, cause)  # (37), (43)
    audit.never(
        "option_kept", (before >= 0) & (plan.option != before), axes, "drops or swaps its option"
    )  # (40)
    size = np.where(np.isfinite(n.capacity), n.capacity, n.storage_capacity)
    size = np.where(np.isfinite(size)[:, None], size[:, None] + of_option(n.option_capacity, plan), 0.0)
    cause = "installs {}, of at most {}"
    audit.at_most("max_capacity", size * has_one, n.max_capacity[:, None], axes, cause, exactly=True)  # (21)


def _check_lanes(n: Network, plan: Plan, audit: Audit) -> None:
    for flow, cost, axes in (
        (plan.bought, n.inbound_cost, {"from": n.suppliers, "to": n.plants, "material": n.materials}),
        (plan.shipped, n.transfer_cost, {"from": n.plants, "to": n.warehouses, "product": n.products}),
    ):
        audit.not_negative(flow, axes | _time(n), "carries {}")
        audit.never("lane_exists", flow.any(axis=(3, 4)) & np.isinf(cost), axes, "there is no such lane")
    sold, (pair, lane) = plan.sold, _pairs_and_lanes(n, plan.sold)
    ends = {"from": (n.warehouses, sold.warehouse), "to": (n.customers, sold.customer)}
    lanes = {"": Rows(**ends, product=(n.products, sold.product))}
    audit.not_negative(sold.quantity, {**lanes, **_time(n)}, "carries {}")
    # The network keeps no lanes for what nobody wants. Such a sale breaks the rule on demand instead.
    has_no_lane = sold.quantity.any(axis=(1, 2)) & (pair >= 0) & (lane < 0)
    audit.never("lane_exists", has_no_lane, lanes, "there is no such lane")
    axes = {"site": n.warehouses, "product": n.products} | _time(n)
    audit.not_negative(plan.stock, axes, "holds {}")
    activity = np.concatenate(
        [
            plan.produced.sum(axis=(1, 3)) + plan.bought.sum(axis=(0, 2, 4)),
            plan.shipped.sum(axis=(0, 2, 4)) + (plan.stock + outflow(n, plan)).sum(axis=(1, 3)),
        ]
    )
    axes = {"site": n.facilities, "period": n.periods}
    audit.never(
        "open_to_use", audit.is_something(activity) & ~plan.is_open, axes, "is used, but not open"
    )  # (41)


def _check_purchases(n: Network, plan: Plan, audit: Audit) -> None:
    # Materials may be counted in quite other units than products.
    own = audit.counting(typical(n.bom))
    axes = {"supplier": n.suppliers, "material": n.materials} | _time(n)
    delivered = plan.bought.sum(axis=1)
    own.at_most("supply", delivered, n.supply, axes, "delivers {}, but has {}")  # (23)
    minimum = n.min_order * own.is_something(delivered)
    own.at_least("min_order", delivered, minimum, axes, "delivers {}, below its minimum order of {}")  # (24)
    axes = {"plant": n.plants, "material": n.materials} | _time(n)
    received = plan.bought.sum(axis=0)
    needs = np.einsum("ipkt,pm->ipmkt", plan.produced, n.bom)
    if n.bom_per_product:
        own.at_least("materials", received, needs.max(axis=1), axes, "receives {}, but one product needs {}")
    else:
        own.equal("materials", received, needs.sum(axis=1), axes, "receives {}, but needs {}")  # (14)


def _check_plants(n: Network, plan: Plan, audit: Audit) -> None:
    axes = {"plant": n.plants, "product": n.products}
    unable = plan.produced.any(axis=(2, 3)) & np.isinf(n.production_cost)
    audit.never("can_make", unable, axes, "the plant does not make this product")
    audit.equal(
        "ships_output", plan.shipped.sum(axis=1), plan.produced, axes | _time(n), "ships {}, but makes {}"
    )  # (15)
    _check_utilization(n, plan, n.at_plants, np.einsum("ipkt,ip->ikt", plan.produced, n.workload), audit)


def _check_demand(n: Network, sold: Sales, audit: Audit) -> None:  # (12)
    keys = sold.customer * len(n.products) + sold.product
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    wanted = _or_zero(n.demand, _pairs_and_lanes(n, sold)[0][first])
    pairs = Rows(customer=(n.customers, sold.customer[first]), product=(n.products, sold.product[first]))
    axes = {"": pairs, **_time(n)}
    audit.at_most(
        "demand", totals(sold.quantity, (group,), first.shape), wanted, axes, "is sold {}, but wants {}"
    )


def _check_warehouses(n: Network, plan: Plan, audit: Audit) -> None:
    sent = outflow(n, plan)
    closing = plan.stock.reshape(len(n.warehouses), len(n.products), -1)
    opening = np.concatenate([np.zeros_like(closing[..., :1]), closing[..., :-1]], axis=2)
    audit.equal(  # (13)
        "stock_balance",
        opening.reshape(plan.stock.shape) + plan.shipped.sum(axis=0),
        sent + plan.stock,
        {"warehouse": n.warehouses, "product": n.products} | _time(n),
        "opening stock and receipts are {}, but sales and closing stock are {}",
    )
    _check_utilization(n, plan, n.at_warehouses, np.einsum("wpkt,p->wkt", sent, n.volume), audit)
    audit.counting(typical(n.volume)).at_most(  # (20)
        "storage",
        np.einsum("wpkt,p->wkt", average_stock(n, plan), n.volume),
        storage_room(n, plan)[n.at_warehouses, :, None],
        {"warehouse": n.warehouses} | _time(n),
        "average stock takes up {}, but there is room for {}",
    )


def _check_utilization(n: Network, plan: Plan, sites: slice, used: Floats, audit: Audit) -> None:
    """(16) to (19)."""
    axes = {"site": n.facilities[sites]} | _time(n)
    capacity = installed_capacity(n, plan)[sites, :, None]
    most = np.where(np.isinf(capacity), np.inf, finite(capacity) * n.max_utilization[sites, None, None])
    least = finite(capacity) * n.min_utilization[sites, None, None] * plan.is_open[sites, :, None]
    own = audit.counting(typical(n.workload if sites == n.at_plants else n.volume))
    own.at_most("max_utilization", used, most, axes, "uses {} of its capacity, of at most {}")
    own.at_least("min_utilization", used, least, axes, "uses {} of its capacity, of at least {}")
