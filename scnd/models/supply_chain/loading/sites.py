"""The sites in order, what a name stands for, and the facilities' levels."""

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.models.common.misplaced import warn_of_misplaced
from scnd.models.supply_chain.network import CUSTOMER, ROLES, SOURCING, SUPPLIER, Facilities
from scnd.tables.dataset import Dataset
from scnd.tables.schema import ROW, WILDCARD, Text
from scnd.tables.spelling import did_you_mean, squash

_OF_A_LEVEL = (
    "capacity",
    "min_throughput",
    "fixed_cost",
    "opening_cost",
    "handling_cost",
    "storage_capacity",
)


class Sites:
    def __init__(self, data: Dataset) -> None:
        frame = data.frames["sites"].drop_nulls("role")
        texts = [each.name for each in data.schema.table("sites").values if isinstance(each, Text)]
        self.frame = frame.with_columns(
            pl.lit(None, pl.String).alias(name) for name in texts if name not in frame.columns
        ).sort(pl.col("role").cast(pl.Enum(ROLES)), maintain_order=True)
        self.labels: Labels = tuple(self.frame["site"])
        self.role: Ints = self.frame["role"].cast(pl.Enum(ROLES)).to_physical().to_numpy().astype(np.int64)
        self.is_customer = self.role == CUSTOMER
        self.facilities = self.labels[: int((~self.is_customer).sum())]
        self.closed = self.where(pl.col("status") == "closed")
        self.position = {label: site for site, label in enumerate(self.labels)}
        # A customer that shares its name with a facility has that facility's place.
        plain = [label.removesuffix(" (customer)") for label in self.labels]
        self.place: Ints = np.array(
            [self.position.get(name, own) for own, name in enumerate(plain)], dtype=np.int64
        )
        second = np.flatnonzero(self.place != np.arange(len(plain)))
        self.twin = np.full(len(plain), -1)  # the other site of the same name
        self.twin[second], self.twin[self.place[second]] = self.place[second], second
        self.names: Labels = tuple(self.labels[place] for place in self.place)
        self.groups: Labels = tuple(self.frame["group"].drop_nulls().unique(maintain_order=True))
        self.group = (
            self.frame["group"]
            .cast(pl.Enum(self.groups))
            .to_physical()
            .cast(pl.Int64)
            .fill_null(-1)
            .to_numpy()
        )
        sourcing = self.frame["single_source"].fill_null(data.setting("single_source"))
        self.single_source = sourcing.cast(pl.Enum(SOURCING)).to_physical().to_numpy() * self.is_customer
        self._check(data)

    def where(self, condition: pl.Expr) -> Bools:
        return self.frame.select(condition.fill_null(False)).to_series().to_numpy()

    def is_meant(self, origin: Ints, destination: Ints) -> Bools:
        """At a lane's end, a shared name means the first of its roles that comes after the origin's."""
        means_customer = self.role[self.place[destination]] <= self.role[origin]
        return np.asarray((self.twin[destination] < 0) | (means_customer == self.is_customer[destination]))

    def look_up(self, name: str) -> tuple[int, int] | None:
        """Whether it names a site (0), a group (1) or a role (2), in that order, and which one."""
        if name in self.position:
            return 0, self.position[name]
        if name in self.groups:
            return 1, self.groups.index(name)
        return (2, ROLES.index(squash(name))) if squash(name) in ROLES else None

    def members(self, kind: int, which: int) -> Bools:
        """Of what `look_up` found. A name includes the customer that shares it."""
        if kind == 0:
            return (self.place == which) | (np.arange(len(self.labels)) == which)
        return (self.group if kind == 1 else self.role) == which

    def unknown(self, name: str) -> str:
        return f"'{name}' is no site, group or role{did_you_mean(name, (*self.names, *self.groups, *ROLES))}"

    def _check(self, data: Dataset) -> None:
        if not self.is_customer.any():
            data.findings.error("sites", "no site is a customer", column="role")
        if not self.facilities:
            data.findings.warn("sites", "no site is a supplier, plant or warehouse", column="role")
        warn_of_misplaced(data.frames["sites"], data.findings)
        is_customer = pl.col("role") == "customer"
        for column, wrong, cause in (
            ("single_source", ~is_customer & (pl.col("single_source") != "no"), "is only for customers"),
            ("initial_level", is_customer & pl.col("initial_level").is_not_null(), "is not for customers"),
            (
                "existing",
                (pl.col("existing") == "no") & (pl.col("status") == "existing"),
                "contradicts the status",
            ),
            (
                "existing",
                (pl.col("existing") == "no") & pl.col("initial_level").is_not_null(),
                "contradicts initial_level",
            ),
        ):
            for row, site, value in self.frame.filter(wrong).select(ROW, "site", column).iter_rows():
                data.findings.error("sites", f"{site}: '{value}' {cause}", row, column)


def read_facilities(data: Dataset, sites: Sites, outcomes: Labels) -> Facilities:
    """`is_free` and `needs_decision` are as far as the sites' own tables tell."""
    labels, periods, count = sites.facilities, data.axes["period"], len(sites.facilities)
    level_names = _level_names(data, labels)
    levels = ("", *data.axes["level"])
    code = np.zeros((count, max(map(len, level_names), default=1)), dtype=np.int64)
    has_level = np.zeros(code.shape, dtype=bool)
    for site, names in enumerate(level_names):
        code[site, : len(names)], has_level[site, : len(names)] = [levels.index(name) for name in names], True
    keys = {
        "period": (periods, np.arange(len(periods))[:, None, None]),
        "site": (labels, np.arange(count)[:, None]),
        "level": (levels, code),
    }
    view, own = data.at("levels", **keys), data.view("sites", site=labels)
    named = data.only("levels", "level").at("levels", **keys)
    named.reject_listed(
        ~named.listed().all(axis=0) & named.listed(), "period", "is listed for some periods only"
    )
    values = {}
    for name in _OF_A_LEVEL:
        given = view.numbers(name, np.nan)
        values[name] = np.where(has_level, np.where(np.isnan(given), own[name][:, None], given), 0.0)
    too_low = has_level & (values["min_throughput"] > values["capacity"])
    is_own = np.isnan(view.numbers("min_throughput", np.nan))
    view.reject(too_low & ~is_own, "min_throughput", "is above the capacity")
    own.reject(np.asarray((too_low & is_own).all(axis=(0, 2))), "min_throughput", "is above the capacity")
    _warn_of_blank_fixed_costs(data, sites, np.isnan(view.numbers("fixed_cost", np.nan)) & has_level, values)

    forced_open, closing_cost = sites.where(pl.col("status") == "open")[:count], own["closing_cost"]
    has_terms = (values["fixed_cost"] + values["opening_cost"] + values["min_throughput"]).any(axis=(0, 2))
    is_free = ~(has_terms | (closing_cost != 0) | forced_open | sites.closed[:count])
    shares = data.view("disruptions", outcome=outcomes, period=periods, site=labels)
    return Facilities(
        forced_open=forced_open,
        closed=sites.closed[:count],
        initial_level=_initial_levels(data, sites, level_names),
        closing_cost=closing_cost,
        is_free=is_free,
        needs_decision=~is_free | (has_level.sum(axis=1) > 1),
        level_names=level_names,
        has_level=has_level,
        capacity_share=shares.numbers("capacity_share", 1.0),
        **values,
    )


def _level_names(data: Dataset, facilities: Labels) -> tuple[Labels, ...]:
    names: dict[str, dict[str, None]] = {}
    if data.has("levels", "level"):
        for site, level in (
            data.frames["levels"].filter(pl.col("level") != WILDCARD).select("site", "level").rows()
        ):
            names.setdefault(site, {})[level] = None
    return tuple(tuple(names.get(site, ("",))) for site in facilities)


def _initial_levels(data: Dataset, sites: Sites, level_names: tuple[Labels, ...]) -> Ints:
    stands = sites.where((pl.col("existing") == "yes") | (pl.col("status") == "existing"))
    initial = np.where(stands[: len(level_names)], 0, -1)
    for site, (row, level) in enumerate(sites.frame.head(len(initial)).select(ROW, "initial_level").rows()):
        if level in level_names[site]:
            initial[site] = level_names[site].index(level)
        elif level is not None:
            cause = f"'{sites.labels[site]}' has no level '{level}'{did_you_mean(level, level_names[site])}"
            data.findings.error("sites", cause, row, "initial_level")
    return initial


def _warn_of_blank_fixed_costs(
    data: Dataset, sites: Sites, falls_back: Bools, values: dict[str, Floats]
) -> None:
    """A free site among priced ones of its role wins every time."""
    count = len(sites.facilities)
    is_blank = np.isnan(data.view("sites", site=sites.facilities).numbers("fixed_cost", np.nan))
    is_priced = np.bincount(sites.role[:count], values["fixed_cost"].sum(axis=(0, 2)))[sites.role[:count]] > 0
    is_suspect = (
        is_blank
        & falls_back.any(axis=(0, 2))
        & is_priced
        & ~sites.closed[:count]
        & (sites.role[:count] != SUPPLIER)
    )
    data.findings.warn_rows(
        "sites",
        sites.frame.head(count).filter(is_suspect),
        "fixed_cost",
        lambda row: f"is blank, so it counts as 0 for {row['site']}; write 0 if that is meant",
    )
