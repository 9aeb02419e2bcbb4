"""Limits on flows that some optimal plan respects: the model's big-M values, derived from the data."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, finite, ratio
from scnd.models.expansion.network import Network, totals


@dataclass(frozen=True)
class Ceilings:
    usable_option: Bools  # facility, option
    storage: Floats  # facility; room before any option
    produced: Floats  # plant, product, period, subperiod
    delivered: Floats  # supplier, material, period, subperiod
    received: Floats  # warehouse, product, period, subperiod


def find_ceilings(n: Network) -> Ceilings:
    rated = np.isfinite(n.capacity)
    size = np.where(rated, n.capacity, n.storage_capacity)
    fits = size[:, None] + n.option_capacity <= n.max_capacity[:, None] * (1 + 1e-12)
    usable_option = n.has_option & np.isfinite(size)[:, None] & fits & ~n.closed[:, None]
    storage = np.where(rated, n.storage_capacity, np.minimum(n.storage_capacity, n.max_capacity))
    largest = n.capacity + (n.option_capacity * usable_option).max(axis=1, initial=0.0)

    supply = np.where(n.min_order <= n.supply, n.supply, 0.0)
    min_order = n.min_order * (supply > 0)
    produced = _most_produced(n, largest, supply, min_order)
    reaches = np.isfinite(n.inbound_cost) & ~n.closed[None, n.at_plants, None]
    needed = np.einsum("sim,ipkt,pm->smkt", reaches, produced, n.bom)
    # Under per_product a plant may take more than it needs, which pays only to reach a minimum order.
    delivered = np.minimum(
        supply, np.maximum(needed, min_order * (needed > 0)) if n.bom_per_product else needed
    )
    received = np.einsum("iwp,ipkt->wpkt", np.isfinite(n.transfer_cost), produced)
    received *= ~n.closed[n.at_warehouses, None, None, None]
    return Ceilings(
        usable_option,
        storage,
        produced,
        np.where(delivered >= min_order * (1 - 1e-12), delivered, 0.0),
        received,
    )


def _most_produced(n: Network, largest: Floats, supply: Floats, min_order: Floats) -> Floats:
    """Output beyond all demand to come is never sold, so only a minimum order or utilization can force it."""
    wanted = totals(n.demand, (n.pair_product,), (len(n.products),))
    to_come = np.cumsum(wanted.reshape(len(wanted), -1)[:, ::-1], axis=1)[:, ::-1].reshape(wanted.shape)
    bom = n.bom[:, :, None, None]
    forced_by_orders = ratio(min_order.sum(axis=0)[None], bom, 0.0).max(axis=1, initial=0.0)
    plants = n.at_plants
    forced_by_floor = ratio((finite(largest) * n.min_utilization)[plants, None], n.workload, 0.0)
    useful = np.maximum(np.maximum(to_come, forced_by_orders)[None], forced_by_floor[:, :, None, None])
    most_work = np.where(np.isfinite(largest), finite(largest) * n.max_utilization, np.inf)[plants, None]
    by_capacity = ratio(most_work, n.workload)[:, :, None, None]
    by_supply = ratio(supply.sum(axis=0)[None], bom).min(axis=1, initial=np.inf)
    able = np.isfinite(n.production_cost) & ~n.closed[plants, None]
    return np.minimum(np.minimum(useful, by_capacity), by_supply) * able[:, :, None, None]
