"""Greenfield sites in words, and as a page with the map."""

from typing import Any

import numpy as np
import polars as pl

from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.map_data import network_map
from scnd.report.plan.page import fill
from scnd.report.plan.ruler import UNNAMED
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, listed, money, number, percent, words

Tables = dict[str, pl.DataFrame]
_SPAN = "by weight, in all periods"


def lines(summary: dict[str, Any], tables: Tables) -> list[str]:
    sites, unit = _last_sites(summary, tables), summary["distance_unit"]
    staying, new = (sites.filter(status=status)["site"].to_list() for status in ("open", "candidate"))
    said = [f"Keep {listed(staying)}."] if staying else []
    if new:
        said.append(f"Place {counted(len(new), 'warehouse')}{f', near {listed(new)}' if unit else ''}.")
    mean, longest = (
        f"{number(summary[key])} {unit}".strip() for key in ("mean_distance", "longest_distance")
    )
    said.append(f"Demand is then {mean} from its nearest warehouse on average, and {longest} at most.")
    if summary["within"] is not None:
        reach = f"{number(summary['within'])} {unit}".strip()
        said.append(f"{percent(summary['share_within'])} of it is within {reach}.")
    return said


def render_greenfield(summary: dict[str, Any], tables: Tables, name: str) -> str:
    sites, served = _last_sites(summary, tables), tables["assignments"]
    unit, coordinates = summary["distance_unit"] or UNNAMED, served.columns[1:3]
    # A site is often named after a city that is a customer too.
    key = pl.when(pl.col("customer").is_in(sites["site"].to_list())).then(pl.col("customer") + " (customer)")
    served = served.with_columns(key=key.otherwise("customer"))
    flows = served.select("distance", origin="site", destination="key", period=pl.lit(0), quantity="weight")
    places = pl.concat(
        [
            sites.select(*coordinates, "site", "role"),
            served.select(*coordinates, site="key", role=pl.lit("customer")),
        ]
    )
    opened = sites.select(
        "site", period=pl.lit(0), note=pl.col("status").replace({"open": "Stays", "candidate": "New"})
    )
    nobody = Serving("customer", (), np.zeros(0), {}, "")
    view = View(("",), opened, flows, pl.DataFrame(), nobody, [], span=_SPAN, distance_unit=unit)
    sections = [_sites(sites, unit), *[_curve(tables, unit)] * (tables["curve"].height > 1)]
    return fill(
        title=f"Greenfield sites{f': {name}' if name else ''}",
        summary=summary,
        figures=[("Warehouses", f"{summary['sites']:,}"), ("Weight x distance", money(summary["objective"]))],
        decisions=lines(summary, tables),
        quality=f"{summary['message']} They heed distance alone: no cost, capacity, road or coast.",
        map=network_map(places, view, everything=True),
        sections=[*sections, service_section(flows, unit, _SPAN)],
    )


def _last_sites(summary: dict[str, Any], tables: Tables) -> pl.DataFrame:
    return tables["placements"].filter(sites=summary["sites"]).drop("sites")


def _sites(sites: pl.DataFrame, unit: str) -> Section:
    shown = sites.drop("role").with_columns(pl.col("status").replace({"open": "Stays", "candidate": "New"}))
    lead = "candidates.csv has these as rows for your table of sites. Add their costs, and solve."
    return Section("sites", "Sites", lead, [], [table(shown.rename(words), units={"Mean distance": unit})])


def _curve(tables: Tables, unit: str) -> Section:
    curve = tables["curve"]
    names = tables["placements"].group_by("sites").agg(where=pl.col("site").head(12).str.join(", "))
    shown = curve.join(names, "sites", maintain_order="left") if unit != UNNAMED else curve
    headings = {
        "objective": "Weight x distance",
        "share_within": "Share within reach %",
        "where": "Busiest sites",
    }
    means, counts = curve["mean_distance"].to_numpy(), curve["sites"].to_list()
    lead = f"From {counts[0]} to {counts[-1]} sites, "
    lead += f"the mean distance falls from {number(means[0])} to {number(means[-1])} {unit}."
    chart = charts.columns(
        f"Mean distance in {unit}, by number of sites",
        [str(each) for each in counts],
        {"Mean distance": means},
    )
    shown = shown.rename(lambda column: headings.get(column, words(column)))
    units = dict.fromkeys(("Mean distance", "Longest distance"), unit)
    return Section("curve", "How many sites?", lead, [chart], [table(shown, units=units)])
