"""Which suppliers to order from, given what the plants need. Each material and step is a small problem."""

from itertools import combinations

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.expansion.auto.tuning import TUNING
from scnd.search.compiled import kernel


def choose_suppliers(cost: Floats, need: Floats, least: Floats, most: Floats) -> Bools | None:
    """By branch and bound on the minimum orders; None if none was found. `cost` is by supplier and plant."""
    tolerance = 1e-8 * need.sum()
    waiting = [(np.zeros(len(most)), np.where(least <= need.sum() + tolerance, most * (1 + 1e-8), 0.0))]
    lowest, chosen = np.inf, None
    for _ in range(TUNING.supplier_nodes):
        if not waiting:
            break
        lower, upper = waiting.pop()
        total, delivered = cheapest_transport(cost, need, lower, upper)
        if total >= lowest:
            continue
        shortfall = np.where(delivered > tolerance, np.minimum(delivered, least - delivered), 0.0)
        if shortfall.max(initial=0.0) <= tolerance:
            lowest, chosen = total, delivered > tolerance
            continue
        short = np.arange(len(most)) == shortfall.argmax()
        parts = [(lower, np.where(short, 0.0, upper)), (np.where(short, least - tolerance / 2, lower), upper)]
        waiting += parts if 2 * delivered[short] > least[short] else parts[::-1]
    return chosen


def nearest_choices(need: float, least: Floats, most: Floats) -> list[Bools]:
    """Among small sets of suppliers and the full one: the two nearest above the need, and one below."""
    able, (largest, among) = np.flatnonzero(most > 0), TUNING.supplier_sets
    groups = [*(group for size in range(largest + 1) for group in combinations(able[:among], size)), able]
    sets = np.array([np.isin(np.arange(len(most)), list(group)) for group in groups])
    over, under = sets @ least - need, need - sets @ np.minimum(most, need)
    above = [i for i in np.argsort(over, kind="stable") if under[i] <= 0]
    below = [i for i in np.argsort(under, kind="stable") if under[i] > 0]
    return list(sets[above[:2] + below[:1]])


@kernel
def cheapest_transport(cost: Floats, need: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
    """Successive shortest paths. Returns the cost, infinite if there is no way, and the deliveries."""
    suppliers, plants = cost.shape
    flow, delivered = np.zeros((suppliers, plants)), np.zeros(suppliers)
    to_supplier, to_plant = np.zeros(suppliers), np.zeros(plants)
    via_plant, via_supplier = np.zeros(suppliers, np.int64), np.zeros(plants, np.int64)
    tolerance, big_m, total = 0.0, 1.0, 0.0
    for i in range(plants):
        tolerance += 1e-10 * need[i]
        for s in range(suppliers):
            big_m += cost[s, i] if cost[s, i] < np.inf else 0.0
    for sink in range(plants):
        wanted = need[sink]
        while wanted > tolerance:
            for s in range(suppliers):  # A large negative cost fills minimum orders first.
                has_more = delivered[s] < upper[s] - tolerance
                is_short = delivered[s] < lower[s] - tolerance
                to_supplier[s] = -big_m if is_short else 0.0 if has_more else np.inf
                via_plant[s] = -1
            to_plant[:] = np.inf
            for _ in range(plants):
                for s in range(suppliers):
                    for i in range(plants):
                        if to_supplier[s] + cost[s, i] < to_plant[i] - 1e-12 * big_m:
                            to_plant[i], via_supplier[i] = to_supplier[s] + cost[s, i], s
                for s in range(suppliers):
                    for i in range(plants):
                        back = to_plant[i] - cost[s, i]
                        if flow[s, i] > tolerance and back < to_supplier[s] - 1e-12 * big_m:
                            to_supplier[s], via_plant[s] = back, i
            if to_plant[sink] == np.inf:
                return np.inf, delivered
            amount, s = wanted, via_supplier[sink]
            while via_plant[s] >= 0:
                amount, s = min(amount, flow[s, via_plant[s]]), via_supplier[via_plant[s]]
            limit = lower[s] if delivered[s] < lower[s] - tolerance else upper[s]
            amount = min(amount, limit - delivered[s])
            delivered[s], wanted, i = delivered[s] + amount, wanted - amount, sink
            while i >= 0:
                s = via_supplier[i]
                flow[s, i], total, i = flow[s, i] + amount, total + amount * cost[s, i], via_plant[s]
                if i >= 0:
                    flow[s, i], total = flow[s, i] - amount, total - amount * cost[s, i]
    for s in range(suppliers):
        if delivered[s] < lower[s] - 10 * tolerance:
            return np.inf, delivered
    return total, delivered
