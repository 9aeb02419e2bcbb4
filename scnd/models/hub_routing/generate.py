"""Random networks for the paper's two experiments, and two larger sizes. The ranges are ours."""

import numpy as np
import polars as pl

from scnd.models.common.generating import (
    Exponent,
    Factor,
    TwoOrMore,
    distances,
    full_table,
    numbered,
    random_stream,
    settings_table,
    sites_by_role,
)
from scnd.models.common.plan_io import long_table

_LANE_SIZES = np.array([5, 10, 20, 40, 80])
_HUB_SIZES = np.array([25, 50, 75, 100, 125])


def generate(
    class_name: str,
    seed: int,
    terminals: TwoOrMore = None,
    hubs: int | None = None,
    top: float | None = None,
    max_delay: float | None = None,
    slowest_route: Factor = 0.7,
    hub_capacity_factor: Factor = 1.0,
    lane_capacity_factor: Factor = 1.0,
    cost_exponent: Exponent = 0.7,
    hub_cost_factor: Factor = 1.0,
    lane_cost_factor: Factor = 1.0,
) -> dict[str, pl.DataFrame]:
    """For one seed, the `top` and `delay` classes share a layout and the draws behind their quantities."""
    size = class_name if "x" in class_name else "10x5"
    usual_terminals, usual_hubs = map(int, size.split("x"))
    terminal, hub = numbered("T", terminals or usual_terminals), numbered("H", hubs or usual_hubs)
    top = top or (int(class_name.removeprefix("top")) if class_name.startswith("top") else 10)
    max_delay = max_delay or (
        float(class_name.removeprefix("delay")) if class_name.startswith("delay") else 20
    )
    random, count = random_stream(size, seed), len(terminal)

    position = random.random((count + len(hub), 2))
    access = distances(position[:count], position[count:])
    is_pair = ~np.eye(count, dtype=bool)
    position *= slowest_route / (access[:, None] + access).min(axis=2)[is_pair].max()
    time = distances(position, position).round(4)
    quantity = (random.random((count, count)) * top).round() * is_pair
    has_lane = ~np.eye(len(position), dtype=bool)
    has_lane[:count, :count] = False
    hub_size = (_HUB_SIZES * is_pair.sum() / 90 * 5 / len(hub)).round()
    hub_cost = random.uniform(0.8, 1.2, (len(hub), 1)) * 4 * hub_size**cost_exponent
    lane_cost = (0.5 + 2 * time[..., None]) * 2 * _LANE_SIZES**cost_exponent
    ends, level = {"origin": terminal + hub, "destination": terminal + hub}, numbered("", 5)
    return {
        "settings": settings_table(model="hub_routing", max_delay=max_delay),
        "sites": sites_by_role(terminal=terminal, hub=hub).with_columns(
            x=position[:, 0].round(4), y=position[:, 1].round(4)
        ),
        "levels": full_table(
            {"site": hub, "level": level},
            capacity=hub_capacity_factor * hub_size,
            fixed_cost=(hub_cost_factor * hub_cost).round(2),
        ),
        "lanes": long_table(has_lane, ends, time=time),
        "lane_levels": long_table(
            np.repeat(has_lane[..., None], len(level), axis=2),
            ends | {"level": level},
            capacity=lane_capacity_factor * _LANE_SIZES,
            fixed_cost=(lane_cost_factor * lane_cost).round(2),
        ),
        "shipments": long_table(
            quantity > 0, {"origin": terminal, "destination": terminal}, quantity=quantity
        ),
    }
