"""A supply chain's plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, find_keys
from scnd.models.common.plan_io import PlanSource, names
from scnd.models.common.schema import DESTINATION, ORIGIN, PERIOD, PRODUCT, QUANTITY, SITE
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.checking.measures import measure
from scnd.models.supply_chain.cost_to_serve import allocate, flow_costs, unmet
from scnd.models.supply_chain.decisions import Amounts, Flows, Plan
from scnd.models.supply_chain.network import CUSTOMER, ROLES, Network
from scnd.models.supply_chain.schema import MODE, OUTCOME
from scnd.tables.resolver import positions
from scnd.tables.schema import Key, Table, Text

_WHEN, _WEIGHT = (PERIOD, OUTCOME), ("probability",)
_ROLE = Key("destination_role", "place", may_be_blank=True)
TABLES = (
    Table(
        "open_sites",
        "What is open in each period.",
        (SITE, PERIOD),
        (Text("level"),),
        required=True,
        derived=("role",),
    ),
    Table(
        "flows",
        "What lanes carry.",
        (ORIGIN, DESTINATION, _ROLE, MODE, PRODUCT, *_WHEN),
        (QUANTITY,),
        required=True,
        derived=("distance", "cost", "emissions", *_WEIGHT),
    ),
    Table("production", "What plants make.", (SITE, PRODUCT, *_WHEN), (QUANTITY,), derived=_WEIGHT),
    Table("stock", "Closing stock.", (SITE, PRODUCT, *_WHEN), (QUANTITY,), derived=_WEIGHT),
)
DERIVED = ("supply", "shortages", "lane_loads", "limits", "cost_to_serve")


def to_tables(network: Network, plan: Plan) -> dict[str, pl.DataFrame]:
    n, a, flows = network, Activity(network, plan), plan.flows

    def amounts(values: Floats) -> pl.DataFrame:
        outcome, period, site, product = at = np.nonzero(values)
        keys = {"site": names(n.names, site), "product": names(n.products, product)}
        return _table(n, keys, outcome, period, {"quantity": values[at]}, order=(site, product))

    def lanes(origin: Ints, destination: Ints, mode: Ints) -> dict[str, pl.Series]:
        return {
            "origin": names(n.names, origin),
            "destination": names(n.names, destination),
            "destination_role": names(ROLES, n.role[destination]),
            "mode": names(n.modes, np.where(mode > 0, mode, -1)),
        }

    site, period = np.nonzero(a.is_open.T)
    levels = [
        n.facilities.level_names[s][plan.level[t, s]] or None for s, t in zip(site, period, strict=True)
    ]
    loads, rows = a.loads, n.lane_levels
    ends = (rows.origin[loads.lane], rows.destination[loads.lane], rows.mode[loads.lane])
    outcome, short_in, order = short = np.nonzero(unmet(a))
    customers = {
        "customer": names(n.names, n.demand.site[order]),
        "product": names(n.products, n.demand.product[order]),
    }
    return {
        "open_sites": pl.DataFrame(
            {
                "site": names(n.names, site),
                "role": names(ROLES, n.role[site]),
                "period": names(n.periods, period),
            }
            | {"level": pl.Series(levels, dtype=pl.String)}
        ),
        "flows": _table(
            n,
            lanes(*flows[2:5]) | {"product": names(n.products, flows.product)},
            *flows[:2],
            {"quantity": flows.quantity, "distance": a.of_flows(n.arcs.distance), "cost": flow_costs(a)}
            | {"emissions": a.of_flows(n.arcs.emissions) * flows.quantity},
            order=flows[2:6],
        ),
        "production": amounts(a.made),
        "stock": amounts(a.kept),
        "supply": amounts(np.where(a.supplied > 1e-9 * a.sent, a.supplied, 0.0)),
        "shortages": _table(
            n, customers, outcome, short_in, {"quantity": a.short[short], "demand": a.wanted[short]}, (order,)
        ),
        "lane_loads": _table(
            n,
            lanes(*ends) | {"level": names(rows.names, loads.row).replace("", None)},
            *loads[:2],
            {"count": loads.taken, "weight": loads.weight, "volume": loads.volume, "cost": loads.cost},
            order=ends,
        ),
        "limits": _limits(a),
        "cost_to_serve": _cost_to_serve(a),
    }


def _cost_to_serve(a: Activity) -> pl.DataFrame:
    """Expected amounts over all periods. What no customer bears is in a last row, which names none."""
    n, (units, sales, costs, unallocated) = a.network, allocate(a)
    table = pl.DataFrame(
        {"customer": names(n.names, n.demand.site), "product": names(n.products, n.demand.product)}
        | {"quantity": units, "sales": sales}
        | costs
    )
    if any(unallocated.values()):
        table = pl.concat([table, pl.DataFrame({"sales": 0.0} | unallocated)], how="diagonal")
    cost = pl.sum_horizontal(*costs)
    return table.select(
        "customer",
        "product",
        "quantity",
        cost.alias("cost"),
        pl.when(pl.col("quantity") > 0).then(cost / pl.col("quantity")).alias("unit_cost"),
        *([pl.col("sales"), (pl.col("sales") - cost).alias("margin")] if n.is_profit else []),
        *costs,
        note=pl.when(pl.col("customer").is_null()).then(pl.lit("Not allocated")),
    )


def _table(
    n: Network,
    keys: dict[str, pl.Series],
    outcome: Ints,
    period: Ints,
    values: dict[str, Floats],
    order: tuple[Ints, ...],
) -> pl.DataFrame:
    frame = pl.DataFrame(keys | {"period": names(n.periods, period)} | _outcomes(n, outcome) | values)
    return frame[np.lexsort([outcome, period, *order[::-1]])].fill_nan(None)


def _outcomes(n: Network, outcome: Ints) -> dict[str, pl.Series]:
    columns = {"outcome": names(n.outcomes, outcome), "probability": pl.Series(n.probability[outcome])}
    return columns if n.has_outcomes else {}


def _limits(a: Activity) -> pl.DataFrame:
    """Each value beside its bounds. `member` is what `each` stood for."""
    n, texts = (
        a.network,
        ("limit", "measure", "member", "period", *(("outcome",) if a.network.has_outcomes else ())),
    )
    numbers = (*(_WEIGHT if n.has_outcomes else ()), "value", "min", "max", "breach", "penalty")
    parts = [pl.DataFrame(schema=dict.fromkeys(texts, pl.String) | dict.fromkeys(numbers, pl.Float64))]
    for limit in n.limits:
        value, breach = measure(a, limit)
        outcome, span, group = np.indices(value.shape).reshape(3, -1)
        spans = ["total"] if limit.is_total else [n.periods[t] for t in np.flatnonzero(limit.span >= 0)]
        members = [n.group_name(limit, each) for each in range(value.shape[2])]
        is_soft = np.isfinite(limit.penalty)
        columns: dict[str, object] = {
            "limit": limit.name,
            "measure": limit.measure,
            "member": names(members, group).replace("", None),
        }
        columns |= {"period": names(spans, span)} | _outcomes(n, outcome) | {"value": value.ravel()}
        columns |= {
            side: bound if np.isfinite(bound) else np.nan
            for side, bound in (("min", limit.least), ("max", limit.most))
        }
        columns |= {
            "breach": breach.ravel() * is_soft,
            "penalty": breach.ravel() * (limit.penalty if is_soft else 0.0),
        }
        parts.append(pl.DataFrame(columns).cast(parts[0].schema).fill_nan(None))
    return pl.concat(parts)


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    what = {"outcome": n.outcomes, "period": n.periods}

    def amounts(table: str) -> Amounts:
        if table not in source.frames:
            return Amounts._make([*np.zeros((4, 0), dtype=np.int64), np.zeros(0)])
        return Amounts._make(
            [*source.cells(table, **what, site=n.facility_names, product=n.products), source.numbers(table)]
        )

    outcome, period, origin, product = source.cells(
        "flows", **what, origin=n.facility_names, product=n.products
    )
    destination = _destinations(n, source, origin)
    mode = _modes(n, source, origin, destination)
    flows = Flows(outcome, period, origin, destination, mode, product, source.numbers("flows"))
    plan = Plan(_levels(n, source), flows, amounts("production"), amounts("stock"))
    source.findings.raise_errors()
    return plan


def _modes(n: Network, source: PlanSource, origin: Ints, destination: Ints) -> Ints:
    """Without the column, a flow takes the blank mode, or else the only one between its two sites."""
    if "mode" in source.frames["flows"].columns:
        return source.positions("flows", "mode", n.modes)
    lanes = (n.arcs.origin, n.arcs.destination, n.arcs.mode)
    has_lane = np.array(
        [find_keys(lanes, (origin, destination, origin * 0 + m)) >= 0 for m in range(len(n.modes))]
    )
    is_unclear = (has_lane.sum(axis=0) > 1) & ~has_lane[0]
    source.reject("flows", is_unclear, "destination", "several modes lead to '{}'; add the column mode")
    return np.asarray(has_lane.argmax(axis=0))


def _destinations(n: Network, source: PlanSource, origin: Ints) -> Ints:
    """A name that a facility and a customer share is read as it is in `lanes`, failing better evidence."""
    frame = source.frames["flows"]
    named = source.positions("flows", "destination", n.sites)
    twin = positions(frame["destination"] + " (customer)", n.sites)
    means_customer: Bools = n.role[named] <= n.role[origin]
    # Where only one of the two has a lane from this origin, that one is meant.
    pairs = (n.arcs.origin, n.arcs.destination)
    to_facility, to_customer = (find_keys(pairs, (origin, end)) >= 0 for end in (named, twin))
    means_customer = np.where(to_facility != to_customer, to_customer, means_customer)
    if "destination_role" in frame.columns:
        role = frame["destination_role"].to_numpy()
        means_customer = np.where(role == "", means_customer, role == ROLES[CUSTOMER])
    return np.where((twin >= 0) & means_customer, twin, named)


def _levels(n: Network, source: PlanSource) -> Ints:
    frame, level = source.frames["open_sites"], np.full((len(n.periods), len(n.facility_names)), -1)
    period, site = source.cells("open_sites", period=n.periods, site=n.facility_names)
    given = frame["level"].fill_null("") if "level" in frame.columns else [""] * frame.height
    offered = [n.facilities.level_names[each] for each in site]
    chosen = [
        own.index(name) if name in own else 0 if len(own) == 1 and not name else -1
        for name, own in zip(given, offered, strict=True)
    ]
    level[period, site] = chosen
    column = "level" if "level" in frame.columns else "site"
    source.reject("open_sites", np.array(chosen) < 0, column, "'{}' does not name one of the site's levels")
    return level
