"""What is wanted, supplied, made, handled and stored.

So that nothing is made from nothing by accident, `*` as a product covers only some products in three tables.
"""

from dataclasses import fields, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import (
    PLANT,
    SUPPLIER,
    Bill,
    Demand,
    Handling,
    Listed,
    Production,
    Storage,
    Supply,
)
from scnd.tables.dataset import Dataset, View
from scnd.tables.resolver import positions
from scnd.tables.schema import ROW

ListedT = TypeVar("ListedT", bound=Listed)


def time_keys(data: Dataset, table: str, outcomes: Labels) -> dict[str, tuple[Labels, Ints]]:
    """Keys for `Dataset.at` that give an array that varies."""
    keys: dict[str, tuple[Labels, Ints]] = {}
    for key, labels, shape in (
        ("outcome", outcomes, (-1, 1, 1)),
        ("period", data.axes["period"], (1, -1, 1)),
    ):
        keys[key] = labels, np.arange(len(labels) if data.names(table, key) else 1).reshape(shape)
    return keys


class Goods:
    def __init__(self, data: Dataset, sites: Sites, outcomes: Labels) -> None:
        self._data, self._sites, self._outcomes, self._products = data, sites, outcomes, data.axes["product"]
        self.bom = _read_bom(data)
        every = np.ones(len(self._products), dtype=bool)
        is_material, has_bom = self._mask(self.bom.material), self._mask(self.bom.product)
        demand = self._read(Demand, "demand", "customer", sites.is_customer & ~sites.closed, ~is_material)
        self.is_profit = bool((~np.isnan(demand.price)).any())
        self.demand = self._settled(take(demand, np.flatnonzero(demand.quantity.any(axis=(0, 1)))))
        in_demand, is_plant = self._mask(self.demand.product), sites.role == PLANT
        made, supplied = has_bom | (in_demand & ~is_material), is_material & ~has_bom
        self.production = self._read(Production, "production", "site", is_plant, made, "unit_cost")
        supplied |= in_demand & ~is_plant.any()
        self.supply = self._read(Supply, "supply", "supplier", sites.role == SUPPLIER, supplied, "price")
        self.handling = self._read(Handling, "handling", "site", ~sites.is_customer, every)
        self.storage = self._read(Storage, "storage", "site", ~sites.is_customer, every, "holding_cost")
        self._warn_of_idle(SUPPLIER, self.supply, "supply")
        self._warn_of_idle(PLANT, self.production, "make")

    def possible_ends(self) -> tuple[Bools, Bools]:
        """By site and product: what it could send, and what it may receive."""
        role = self._sites.role[:, None]
        sends, receives = np.tile(
            (role > PLANT) & ~self._sites.is_customer[:, None], (2, 1, len(self._products))
        )
        receives[self.demand.site, self.demand.product] = True
        sends[self.production.site, self.production.product] = True
        for product, material in zip(self.bom.product, self.bom.material, strict=True):
            receives[self.production.site[self.production.product == product], material] = True
        sends[self.supply.site, self.supply.product] = sends[self.storage.site, self.storage.product] = True
        return sends | (receives & (role == PLANT)), receives

    def with_sources(self, warehouses: Ints) -> Supply:
        """In plain facility location these warehouses supply everything, for nothing."""
        site, product = np.divmod(np.arange(len(warehouses) * len(self._products)), len(self._products))
        nothing = np.zeros((1, 1, len(site)))
        return Supply(warehouses[site], product, nothing, nothing + np.inf, nothing)

    def _read(
        self, kind: type[ListedT], table: str, key: str, at_sites: Bools, starred: Bools, cost: str = ""
    ) -> ListedT:
        """`starred` marks the products that `*` covers. `cost` is infinite where no row applies."""
        data, chosen = self._data, np.flatnonzero(at_sites)
        if not data.has(table) and kind in (Supply, Production):
            data = replace(data, frames=data.frames | {table: pl.DataFrame({ROW: [0]})})
        sites, when = [self._sites.labels[site] for site in chosen], time_keys(data, table, self._outcomes)
        parts: list[dict[str, Any]] = []
        for rows, covered in ((data, starred), (data.only(table, "product"), ~starred)):
            products = [self._products[each] for each in np.flatnonzero(covered)]
            site, product = rows.listed(table, **{key: sites, "product": products})
            view = rows.at(table, **when, **{key: (sites, site), "product": (products, product)})
            values = {each.name: _column(view, each.name, cost) for each in fields(kind)[2:]}
            parts.append({"site": chosen[site], "product": np.flatnonzero(covered)[product]} | values)
        joined = kind(**{name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]})
        return take(joined, np.lexsort([joined.product, joined.site]))

    def _settled(self, demand: Demand) -> Demand:
        """With no blanks left, and the share of each demand that must be met."""
        frame, findings = self._data.frames["demand"], self._data.findings
        unpriced = pl.col("price").is_null() if "price" in frame.columns else pl.lit(True)
        if "shortage_cost" in frame.columns:
            cause = "0 makes this demand optional, and free to leave unmet; leave it blank if it must be met"
            findings.warn_rows(
                "demand", frame.filter(unpriced, shortage_cost=0), "shortage_cost", lambda _: cause
            )
        is_optional = ~np.isnan(demand.price) | ~np.isnan(demand.shortage_cost)
        if (~is_optional & (demand.min_share > 0) & (demand.min_share < 1)).any():
            terms = [pl.col(name).is_null() for name in ("price", "shortage_cost") if name in frame.columns]
            rows = frame.filter(pl.col("min_share").is_between(0, 1, "none"), *terms)
            cause = "has no effect without a price or a shortage_cost: such demand must be met in full"
            findings.warn_rows("demand", rows, "min_share", lambda _: cause)
        return replace(
            demand,
            price=np.nan_to_num(demand.price),
            shortage_cost=np.nan_to_num(demand.shortage_cost),
            min_share=np.where(is_optional, demand.min_share, 1.0),
        )

    def _warn_of_idle(self, role: int, rows: Listed, verb: str) -> None:
        sites = self._sites
        is_idle = (sites.role == role) & ~sites.closed & ~np.isin(np.arange(len(sites.role)), rows.site)
        table = "supply" if role == SUPPLIER else "production"
        self._data.findings.warn_rows(
            "sites",
            sites.frame.filter(is_idle),
            "site",
            lambda row: f"'{row['site']}' has nothing to {verb}; name its products in the {table} table",
        )

    def _mask(self, products: Ints) -> Bools:
        return np.isin(np.arange(len(self._products)), products)


def take(listed: ListedT, rows: Ints) -> ListedT:
    return replace(listed, **{each.name: getattr(listed, each.name)[..., rows] for each in fields(listed)})


def _column(view: View, name: str, cost: str) -> Floats:
    return view.where_listed(name) if name == cost else view[name]


def _read_bom(data: Dataset) -> Bill:
    products = data.axes["product"]
    if not data.has("bom"):
        return Bill(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))
    frame = data.frames["bom"].drop_nulls("quantity")
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for product, material in frame.select("product", "material").iter_rows():
        sorter.add(material, product)
    try:
        rank = {product: position for position, product in enumerate(sorter.static_order())}
    except CycleError as error:
        circle = error.args[1]
        row = frame.filter(product=circle[0], material=circle[1])[ROW].first()
        data.findings.error("bom", f"a circle: {' needs '.join(circle)}", int(str(row)), "material")
        data.findings.raise_errors()
    frame = frame.sort(pl.col("product").replace_strict(rank, return_dtype=pl.Int64), maintain_order=True)
    product, material = (positions(frame[key], products).astype(np.int64) for key in ("product", "material"))
    return Bill(product, material, frame["quantity"].to_numpy())
