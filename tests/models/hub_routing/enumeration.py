"""Tiny networks that use every feature, and their optima over all simple paths, from the tables alone."""

from collections import Counter
from functools import cache
from itertools import combinations, pairwise, permutations
from math import inf

import numpy as np

SEEDS = range(40)


def random_tables(seed, terminals=3, hubs=3, shipments=4):
    """Every third seed has fractional quantities."""
    random = np.random.default_rng(seed)
    terminal, hub = [f"T{i}" for i in range(terminals)], [f"H{i}" for i in range(hubs)]
    density, unit = random.choice([0.55, 0.75, 0.9]), 0.7 if seed % 3 == 0 else 1
    ends = [(a, b) for a, b in permutations(terminal + hub, 2) if a in hub or b in hub]
    lanes = [(a, b) for a, b in ends if random.random() < density or (a in hub and b in hub and seed % 2)]
    pairs = random.permutation(list(permutations(terminal, 2)))[:shipments].tolist()

    def number(top):
        return int(random.integers(0, top))

    def levels(top_capacity, top_cost):
        """In no order: a larger level may be the cheaper."""
        return [
            {"level": level, "capacity": 2 + number(top_capacity), "fixed_cost": number(top_cost)}
            for level in "abc"
            if level == "b" or random.random() < 0.6
        ]

    return {
        "settings": {
            "setting": ["model", "max_delay", "min_hubs", "max_hubs"],
            "value": [
                "hub_routing",
                random.choice(["6", "8", "99"]),
                random.choice(["0", "0", "2"]),
                random.choice(["2", "9"]),
            ],
        },
        "sites": [
            *(
                {
                    "site": h,
                    "role": "hub",
                    "status": random.choice(["candidate"] * 9 + ["open", "open", "closed"]),
                }
                for h in hub
            ),
            *({"site": t, "role": "terminal", "status": None} for t in terminal),
        ],
        "levels": [{"site": h} | level for h in hub for level in levels(4 * shipments, 40)],
        "lanes": [{"origin": a, "destination": b, "time": number(4)} for a, b in lanes],
        "lane_levels": [
            {"origin": a, "destination": b, "cost_per_time": number(3)} | level
            for a, b in lanes
            for level in levels(3 * shipments, 6 if a in hub and b in hub else 30)
        ],
        "shipments": [
            {
                "origin": a,
                "destination": b,
                "quantity": unit * number(7),
                "max_delay": 3 + number(3) if random.random() < 0.2 else None,
            }
            for a, b in pairs
        ],
    }


def optimum_of(tables, most_stops=inf):
    max_delay, fewest, most = map(int, tables["settings"]["value"][1:])
    status = {row["site"]: row["status"] for row in tables["sites"] if row["role"] == "hub"}
    hubs = [hub for hub in status if status[hub] != "closed"]
    time = {(row["origin"], row["destination"]): row["time"] for row in tables["lanes"]}
    levels = {resource: [] for resource in [*status, *time]}
    for row in tables["levels"]:
        levels[row["site"]].append((row["capacity"], row["fixed_cost"]))
    for row in tables["lane_levels"]:
        lane = row["origin"], row["destination"]
        levels[lane].append((row["capacity"], row["fixed_cost"] + row["cost_per_time"] * time[lane]))

    def paths(row):
        for count in range(1, min(len(hubs), most_stops) + 1):
            for stops in permutations(hubs, count):
                lanes = list(pairwise([row["origin"], *stops, row["destination"]]))
                if sum(time.get(lane, inf) for lane in lanes) <= (row["max_delay"] or max_delay):
                    yield Counter(dict.fromkeys([*stops, *lanes], row["quantity"]))

    @cache
    def price(resource, load):
        return min((cost for capacity, cost in levels[resource] if capacity >= load - 1e-9), default=inf)

    def cheapest(left, load, best):
        """More load never costs less, so a partial plan that is too dear has no better completion."""
        cost = sum(price(*entry) for entry in load.items())
        if cost >= best:
            return best
        if left:
            for path in left[0]:
                best = cheapest(left[1:], load + path, best)
            return best
        needed = {hub for hub in hubs if hub in load or status[hub] == "open"}
        for count in range(fewest, min(most, len(hubs)) + 1):
            for opened in filter(needed.issubset, combinations(hubs, count)):
                best = min(best, cost + sum(price(hub, 0) for hub in opened if hub not in load))
        return best

    return cheapest([list(paths(row)) for row in tables["shipments"] if row["quantity"]], Counter(), inf)


@cache
def enumerated_optimum(seed):
    return optimum_of(random_tables(seed))
