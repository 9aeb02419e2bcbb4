"""A supply chain as arrays.

Sites are the facilities (suppliers, plants, warehouses) followed by the customers. An array marked "varies"
is by outcome, period and row. Each of its axes has length 1 where nothing depends on it, so read it with
`pick` or let it broadcast. What does not exist has an infinite cost.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, Labels, find_keys, finite

ROLES = ("supplier", "plant", "warehouse", "customer")
SUPPLIER, PLANT, WAREHOUSE, CUSTOMER = range(4)
SOURCING = ("no", "product", "customer")  # what must come from a single origin
ANY_ORIGINS, BY_PRODUCT, BY_CUSTOMER = range(3)


def pick(varies: Floats, outcome: Ints, period: Ints, row: Ints, missing: float = np.nan) -> Floats:
    """The values at these keys, and `missing` where the row is -1."""
    if varies.shape[2] == 0:
        return np.full(np.broadcast(outcome, period, row).shape, missing)
    at = tuple(
        key if size > 1 else key * 0 for key, size in zip((outcome, period, row), varies.shape, strict=True)
    )
    return np.where(row >= 0, varies[at], missing)


def scaled(capacity: Floats, share: Floats) -> Floats:
    """What a disruption leaves of a capacity. No limit stays no limit: a share of 0 has a rule of its own."""
    return np.where(np.isinf(capacity), np.inf, finite(capacity) * share)


@dataclass(frozen=True)
class Facilities:
    forced_open: Bools
    closed: Bools
    initial_level: Ints  # -1 where it does not stand before the first period
    closing_cost: Floats
    is_free: Bools  # no cost, minimum, status or count depends on whether it is open
    needs_decision: Bools  # all but the free ones that have one level and nothing to write off
    level_names: tuple[Labels, ...]  # in the order listed; a site without levels has one, named ""
    has_level: Bools  # facility, level
    capacity_share: Floats  # varies; what disruptions leave

    # period, facility, level
    capacity: Floats
    min_throughput: Floats
    fixed_cost: Floats
    opening_cost: Floats
    handling_cost: Floats
    storage_capacity: Floats


@dataclass(frozen=True)
class Listed:
    """Rows for pairs of a site and a product, sorted by both. All later fields vary."""

    site: Ints
    product: Ints

    def find(self, site: Ints, product: Ints) -> Ints:
        return find_keys((self.site, self.product), (site, product))


@dataclass(frozen=True)
class Supply(Listed):
    """It includes the warehouses that are sources, which supply for nothing."""

    price: Floats
    capacity: Floats
    emissions: Floats


@dataclass(frozen=True)
class Production(Listed):
    unit_cost: Floats
    workload: Floats
    capacity: Floats
    setup_cost: Floats
    min_quantity: Floats
    emissions: Floats


@dataclass(frozen=True)
class Handling(Listed):
    capacity: Floats
    unit_cost: Floats


@dataclass(frozen=True)
class Storage(Listed):
    holding_cost: Floats
    initial_stock: Floats  # only that of the first period counts
    min_stock: Floats


@dataclass(frozen=True)
class Demand(Listed):
    quantity: Floats
    price: Floats
    shortage_cost: Floats
    min_share: Floats  # 1 where all must be met


class Bill(NamedTuple):
    """The bill of materials. A product's rows come before those of its materials."""

    product: Ints
    material: Ints
    quantity: Floats


@dataclass(frozen=True)
class Arcs:
    """An arc is one product on one lane. Sorted by origin, destination, mode and product."""

    origin: Ints
    destination: Ints
    mode: Ints
    product: Ints
    # varies
    unit_cost: Floats
    emissions: Floats
    distance: Floats  # NaN where unknown
    time: Floats  # likewise

    def find(self, origin: Ints, destination: Ints, mode: Ints, product: Ints) -> Ints:
        own = (self.origin, self.destination, self.mode, self.product)
        return find_keys(own, (origin, destination, mode, product))

    def only(self, kept: Bools) -> "Arcs":
        columns = (getattr(self, each.name) for each in fields(self))
        return Arcs(*(each[..., kept] if each.shape[-1] == len(kept) else each for each in columns))


@dataclass(frozen=True)
class LaneLevels:
    """The lanes that have levels, sorted like arcs, and a row for each of their levels."""

    origin: Ints  # lane
    destination: Ints
    mode: Ints
    lane: Ints  # row; sorted
    names: Labels  # row
    # varies
    fixed_cost: Floats
    capacity: Floats
    volume_capacity: Floats
    min_quantity: Floats
    cost_per_weight: Floats
    max_count: Floats

    def find(self, origin: Ints, destination: Ints, mode: Ints) -> Ints:
        return find_keys((self.origin, self.destination, self.mode), (origin, destination, mode))


@dataclass(frozen=True)
class Limit:
    """A row of `limits`. It bounds one value for each outcome, span of time and group."""

    name: str
    measure: str
    filters: dict[
        str, Bools
    ]  # all that the measure takes; each marks the sites, products or modes that count
    each: tuple[str, ...]  # the filters whose members are the groups
    span: Ints  # period; the span that it counts in, or -1
    is_total: bool
    least: float  # minus infinity where there is no minimum
    most: float
    penalty: float  # infinite where the limit is hard
    distance: float = np.nan
    time: float = np.nan

    @property
    def spans(self) -> int:
        return int(self.span.max()) + 1

    @property
    def group_shape(self) -> tuple[int, ...]:
        return tuple(int(self.filters[name].sum()) for name in self.each)

    def group_of(self, **keys: Ints) -> Ints:
        """Each row's group, or -1 where a filter leaves it out. Filters that are not given take any row."""
        counts, group = np.ones((), dtype=bool), np.zeros((), dtype=np.int64)
        for name, key in keys.items():
            counts = counts & self.filters[name][key]
        for name, size in zip(self.each, self.group_shape, strict=True):
            group = group * size + (np.cumsum(self.filters[name]) - 1)[keys[name]]
        return np.where(counts, group, -1)


@dataclass(frozen=True)
class Network:
    sites: Labels  # all different: a customer that shares a facility's name is "NAME (customer)"
    names: Labels  # as the user wrote them
    products: Labels
    periods: Labels
    outcomes: Labels
    modes: Labels  # the first is "", the blank one

    role: Ints  # site
    single_source: Ints  # site
    volume: Floats  # product
    weight: Floats  # product
    probability: Floats  # outcome
    discount: Floats  # period
    has_outcomes: bool
    is_profit: bool
    sites_change_once: bool
    carbon_price: float

    facilities: Facilities
    bom: Bill
    supply: Supply
    production: Production
    handling: Handling
    storage: Storage
    demand: Demand
    arcs: Arcs
    lane_levels: LaneLevels
    limits: tuple[Limit, ...]
    today: "Today | None" = None

    @property
    def facility_names(self) -> Labels:
        return self.sites[: len(self.facilities.closed)]

    def spread(self, varies: Floats, rows: int) -> Floats:
        """A read-only view with every outcome, period and row."""
        return np.broadcast_to(varies, (len(self.outcomes), len(self.periods), rows))

    def chosen_sites(self, level: Ints) -> list[str]:
        """Of the facilities that need a decision, those that a plan's levels ever have open."""
        return [
            self.names[site]
            for site in np.flatnonzero((level >= 0).any(axis=0) & self.facilities.needs_decision)
        ]

    def group_name(self, limit: Limit, group: int) -> str:
        """The members that `each` stands for in this group, or ""."""
        labels = {"product": self.products, "mode": self.modes}
        members = zip(limit.each, np.unravel_index(group, limit.group_shape or (1,)), strict=False)
        return ", ".join(
            labels.get(key, self.names)[np.flatnonzero(limit.filters[key])[at]] for key, at in members
        )


@dataclass(frozen=True)
class Today:
    """What the table `current_flows` says."""

    network: Network  # today's sites are forced open at their one level, and every limit is hard
    shipped: Floats  # period, arc of that network; NaN where no flow is listed
    is_listed: Bools  # site; the customers that receive their listed flows and nothing else
    stand_ins: Bools  # facility; sources that count only if the goods can come from nowhere else
