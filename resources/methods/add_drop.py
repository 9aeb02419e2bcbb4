"""For generated location_inventory networks: add, drop or swap a warehouse, and keep what is cheaper."""

import random

import polars as pl


def run(network, search):
    t, draw = network.tables, random.Random(search.seed)
    lanes = t["lanes"].rename({"origin": "site", "destination": "customer"})
    lanes = lanes.join(t["demand"], ["customer", "product"]).join(t["storage"], ["site", "product"])
    lanes = lanes.join(t["products"], "product").with_columns(load=pl.col("quantity") * pl.col("volume"))
    # The largest demands choose first, and each takes the cheapest warehouse that has room.
    lanes = lanes.sort(-pl.col("load"), pl.col("unit_cost") + pl.col("inbound_cost"), "customer", "site")
    levels = t["levels"].sort("fixed_cost")
    largest = dict(levels.group_by("site").agg(pl.max("capacity")).sort("site").rows())
    best = set(largest)
    for step in range(search.options.get("steps", 100)):
        if search.done():
            break
        trial = best ^ set(draw.sample(list(largest), draw.randint(1, 2) if step else 0))
        served, used = {}, dict.fromkeys(trial, 0.0)
        for site, *demand, load in lanes.select("site", "customer", "product", "load").iter_rows():
            if site in trial and tuple(demand) not in served and used[site] + load <= largest[site]:
                served[tuple(demand)], used[site] = site, used[site] + load
        fits = levels.filter(pl.col("site").replace_strict(used, default=0.0).is_between(1e-9, "capacity"))
        assignments = [{"customer": c, "product": p, "site": site} for (c, p), site in served.items()]
        before = search.objective
        search.offer({"open_sites": fits.unique("site", keep="first"), "assignments": assignments})
        best = trial if search.objective != before else best
