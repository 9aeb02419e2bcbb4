"""The sections that only a supply chain has. Each is left out where it would have nothing to say."""

from dataclasses import replace

import numpy as np
import polars as pl

from scnd.arrays import finite, ratio, totals
from scnd.models.common.plan_io import names
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.cost_to_serve import unmet
from scnd.models.supply_chain.network import ROLES, Network, pick
from scnd.report.plan import charts
from scnd.report.plan.content import Section, table
from scnd.report.plan.models.common import headed
from scnd.report.solved import expected
from scnd.report.supply_chain_answer import is_broken, measured
from scnd.report.wording import counted, number, over, percent, words

Tables = dict[str, pl.DataFrame]
_STATES = ("Broken", "At its bound", "Met")


def sections(a: Activity, tables: Tables, by_distance: Section, distance_unit: str) -> list[Section]:
    made = (
        _outcomes(a, tables),
        _service(a, tables, by_distance),
        _transport(a, tables, distance_unit),
        _stock(a),
        _emissions(a),
        _own_limits(a, tables),
    )
    return [section for section in made if section]


def _outcomes(a: Activity, tables: Tables) -> Section | None:
    n = a.network
    if not n.has_outcomes:
        return None
    discount = pl.col("period").replace_strict(n.periods, n.discount.tolist())
    is_gain = (pl.col("kind") == "sales") == n.is_profit
    worth = pl.when(is_gain).then(1).otherwise(-1) * pl.col("amount") * discount
    total = tables["costs"].group_by("outcome", maintain_order=True).agg(worth.sum().alias("total"))["total"]
    goal, wanted = "Profit" if n.is_profit else "Cost", a.wanted.sum(axis=(1, 2))
    amounts = {goal: total.to_numpy(), "Demand": wanted, "Unmet": unmet(a).sum(axis=(1, 2))}
    amounts |= {"Emissions": a.emissions.sum(axis=1)} if a.emissions.any() else {}
    frame = pl.DataFrame({"Outcome": list(n.outcomes), "Probability %": n.probability} | amounts)
    footer = {"Outcome": "Expected"} | {name: n.probability @ each for name, each in amounts.items()}
    low, high = (f"{number(total[int(at)])} in {n.outcomes[at]}" for at in amounts[goal].argsort()[[0, -1]])
    lead = f"The sites are the same in every outcome. The {goal.lower()} runs from {low} to {high}."
    note = "Production, flows and stock adapt to each outcome, as if it were known from the start."
    note += f" The {goal.lower()} is discounted." * bool((n.discount < 1).any())
    units = {"*": over(n.periods)} | dict.fromkeys(("Demand", "Unmet"), f"units {over(n.periods)}")
    return Section("outcomes", "Outcomes", lead, [], [table(frame, footer, units)], note)


def _service(a: Activity, tables: Tables, by_distance: Section) -> Section | None:
    n = a.network
    wanted, short = (n.probability @ each.sum(axis=2) for each in (a.wanted, unmet(a)))
    if not wanted.any():
        return None
    drawn, shown, lead = [], [], "The plan meets all demand."
    if not tables["shortages"].is_empty():
        lead = f"The plan meets {number(100 * (1 - short.sum() / wanted.sum()))} % of {_expected(n)}demand."
        if len(n.periods) > 1:
            drawn.append(
                charts.columns("Demand, in units", n.periods, {"Met": wanted - short, "Unmet": short})
            )
        missed, demand = (n.probability @ each.sum(axis=1) for each in (unmet(a), a.wanted))
        rows = [row for row in np.argsort(-missed, kind="stable") if missed[row] > 0]
        frame = pl.DataFrame(
            {
                "Customer": [n.names[site] for site in n.demand.site[rows]],
                "Product": [n.products[product] for product in n.demand.product[rows]],
                "Demand": demand[rows],
                "Unmet": missed[rows],
                "Share unmet %": missed[rows] / demand[rows],
            }
        )
        frame = frame if len(n.products) > 1 else frame.drop("Product")
        shown.append(table(frame, units={"*": f"units {over(n.periods)}"}))
    return replace(
        by_distance,
        lead=f"{lead} {by_distance.lead}",
        charts=[*drawn, *by_distance.charts],
        tables=[*shown, *by_distance.tables],
    )


def _transport(a: Activity, tables: Tables, distance_unit: str) -> Section | None:
    n, flows = a.network, expected(tables["flows"], "quantity", "cost", "emissions")
    if flows.is_empty():
        return None
    role = dict(zip(n.facility_names, (ROLES[each] for each in n.role), strict=False))
    length = (pl.col("distance") * pl.col("quantity")).sum() / pl.sum("quantity")
    legs = (
        flows.group_by(
            pl.col("origin").replace_strict(role).alias("from"),
            pl.col("destination_role").alias("to"),
            "mode",
        )
        .agg(
            lanes=pl.struct("origin", "destination").n_unique(),
            units=pl.sum("quantity"),
            mean_distance=pl.when(~pl.col("distance").has_nulls()).then(length),
            cost=pl.sum("cost"),
            emissions=pl.sum("emissions"),
        )
        .sort(*(pl.col(end).cast(pl.Enum(ROLES)) for end in ("from", "to")), "mode")
        .with_columns(pl.col("from", "to").str.to_titlecase())
    )
    lead = f"The plan uses {counted(int(legs['lanes'].sum()), 'lane')}, "
    lead += f"at {'an expected' if n.has_outcomes else 'a'} cost of {number(float(legs['cost'].sum()))} "
    lead += f"{over(n.periods)}."
    units = {"*": over(n.periods), "Lanes": "", "Mean distance": distance_unit}
    shown, note = [table(headed(_filled(legs)), units=units)], ""
    if len(a.loads.cost):
        loads = _loads(a)
        lead += f" Trucks and other lane levels make up {number(float(loads['cost'].sum()))} of that."
        shown.append(table(headed(_filled(loads)), units=units))
        note = (
            f"Count is the {_expected(n)}number of times that the lane takes the level, such as a truck, "
            "in all periods. Filled is by weight or volume, whichever is fuller."
        )
    return Section("transport", "Transport", lead, [], shown, note)


def _loads(a: Activity) -> pl.DataFrame:
    """A row for each level of a lane that the plan takes."""
    n, loads, levels = a.network, a.loads, a.network.lane_levels
    rows, of_load = np.unique(loads.row, return_inverse=True)
    needed = np.fmax(
        *(
            ratio(size, finite(pick(room, loads.outcome, loads.period, loads.row)), np.nan)
            for size, room in ((loads.weight, levels.capacity), (loads.volume, levels.volume_capacity))
        )
    )
    count, weight, needed, cost = (
        totals((of_load,), each * n.probability[loads.outcome], rows.shape)
        for each in (loads.taken, loads.weight, needed, loads.cost)
    )
    lane = levels.lane[rows]
    return pl.DataFrame(
        {
            "from": names(n.names, levels.origin[lane]),
            "to": names(n.sites, levels.destination[lane]),
            "mode": names(n.modes, levels.mode[lane]),
            "level": names(levels.names, rows),
        }
        | {"count": count, "weight": weight, "filled %": ratio(needed, count, np.nan), "cost": cost}
    ).sort("cost", descending=True, maintain_order=True)


def _stock(a: Activity) -> Section | None:
    n = a.network
    if len(n.periods) == 1 or not (a.made.any() or a.kept.any()):
        return None
    made, kept = (np.tensordot(n.probability, each.sum(axis=3), 1).T for each in (a.made, a.kept))
    drawn = [
        charts.columns(title, n.periods, charts.largest(n.facility_names, amounts))
        for title, amounts in (("Units made in each period", made), ("Closing stock, in units", kept))
        if amounts.any()
    ]
    lead, stock = "No stock is carried from one period to the next.", kept.sum(axis=0)
    if stock.any():
        lead = f"{'Expected stock' if n.has_outcomes else 'Stock'} peaks at {number(stock.max())} units, "
        lead += f"at the end of period {n.periods[stock.argmax()]}."
    return Section("stock", "Production and stock", lead, drawn)


def _emissions(a: Activity) -> Section | None:
    n, flows = a.network, a.plan.flows
    if not (n.probability @ a.emissions).any():
        return None
    sources = {
        name: n.probability @ (amount[:, :, rows.site, rows.product] * rows.emissions).sum(axis=2)
        for name, amount, rows in (("Supply", a.supplied, n.supply), ("Production", a.made, n.production))
    }
    on_lanes = a.of_flows(n.arcs.emissions, 0.0) * flows.quantity * n.probability[flows.outcome]
    by_mode = totals((flows.mode, flows.period), on_lanes, (len(n.modes), len(n.periods)))
    sources |= {
        f"Transport by {mode}" if mode else "Transport": each
        for mode, each in zip(n.modes, by_mode, strict=True)
    }
    sources = charts.largest(list(sources), np.array(list(sources.values())))
    sums = np.array([each.sum() for each in sources.values()])
    notes = [f"{number(each)} ({percent(each / sums.sum())})" for each in sums]
    drawn = [charts.ranking("By source", list(sources), {"Emissions": sums}, notes=notes)] * (len(sums) > 1)
    if len(n.periods) > 1:
        drawn.append(charts.columns("By period", n.periods, sources))
    lead = f"{'Expected emissions' if n.has_outcomes else 'Emissions'} come to {number(sums.sum())}"
    lead += f" {over(n.periods)}"
    lead += f", all from {next(iter(sources)).lower()}" * (len(sums) == 1)
    lead += f", at a price of {number(n.carbon_price)} each." if n.carbon_price else "."
    return Section("emissions", "Emissions", lead, drawn)


def _own_limits(a: Activity, tables: Tables) -> Section | None:
    """A limit holds in each period and outcome, so the tightest of them is shown, not a mean."""
    n, value = a.network, pl.col("value")
    if not n.limits:
        return None
    slack = pl.min_horizontal(value - pl.col("min"), pl.col("max") - value)
    state = pl.when(is_broken()).then(0).when(slack <= 1e-6 * value.abs() + 1e-9).then(1).otherwise(2)
    when = ["period"] * (len(n.periods) > 1) + ["outcome"] * n.has_outcomes

    def is_telling(key: str) -> pl.Expr:
        """Where the value is the same throughout, no period or outcome is the tightest."""
        return (value.n_unique() > 1) | (pl.col(key).n_unique() == 1)

    rows = (
        expected(tables["limits"], "penalty")
        .with_columns(state=state, slack=slack, penalty=pl.sum("penalty").over("limit", "member"))
        .with_columns(pl.when(is_telling(key).over("limit", "member")).then(key).alias(key) for key in when)
        .sort("state", "slack", nulls_last=True, maintain_order=True)
        .unique(["limit", "member"], keep="first", maintain_order=True)
    )
    worst = rows.unique("limit", keep="first")["state"].to_list()
    lead = f"Of {counted(len(worst), 'limit')}, the plan breaks {worst.count(0) or 'none'}"
    lead += f" and is at the bound of {worst.count(1) or 'none'}."
    figures = {
        side: pl.Series([measured(*each) for each in rows.select("measure", side).rows()])
        for side in ("value", "min", "max")
    }
    frame = rows.with_columns(**figures).select(
        "limit",
        pl.col("measure").str.replace_all("_", " "),
        pl.col("member").alias("for"),
        *when,
        *figures,
        pl.col("state").replace_strict(dict(enumerate(_STATES))),
        "penalty",
    )
    shown = table(headed(_filled(frame)))
    # Shares and amounts stand in one column, so each cell has its own format.
    numeric = [heading in map(words, (*figures, "penalty")) for heading in shown.headings]
    note = f"A value is that of the tightest {' and '.join(when)}. The table limits has them all." * bool(
        when
    )
    note += f" A penalty is the {_expected(n)}sum over all." * bool(when and 0 in worst)
    return Section("own-limits", "Your limits", lead, [], [replace(shown, numeric=numeric)], note)


def _filled(frame: pl.DataFrame) -> pl.DataFrame:
    """Without the columns that say nothing."""
    return frame.select(each.name for each in frame.fill_nan(None) if any(each))


def _expected(n: Network) -> str:
    return "expected " * n.has_outcomes
