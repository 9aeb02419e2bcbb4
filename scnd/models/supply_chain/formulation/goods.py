"""The goods at each facility: what it supplies, makes, keeps and ships, and their balance."""

from typing import TYPE_CHECKING

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.supply_chain.network import Listed, scaled
from scnd.solvers.expression import Expression

if TYPE_CHECKING:
    from scnd.models.supply_chain.formulation import Formulation


class SiteGoods:
    """All are by outcome and period. `made` and `kept` are also by their table's row, and `sent` by good."""

    def __init__(self, f: "Formulation") -> None:
        n, flows, require = f.network, f.flows, f.program.require
        self._f, self._share, products = f, n.facilities.capacity_share, len(n.products)
        supply, production, storage, handling = n.supply, n.production, n.storage, n.handling

        supplied, _ = self._amounts("supply", supply, supply.price, self._share[..., supply.site] > 0)
        require("supply_capacity", supplied <= scaled(supply.capacity, self._share[..., supply.site]))
        self.made, set_up = self._add_production()
        self.kept, carried = self._add_stock()

        self.sent = flows.total(flows.origin * products + flows.product, "good")
        is_inner = flows.destination < len(n.facility_names)
        received = flows.total(np.where(is_inner, flows.destination * products + flows.product, -1), "good")
        row, ingredient = np.nonzero(production.product[:, None] == n.bom.product)
        needs = self.made.take("production", row) * n.bom.quantity[ingredient]
        used = self._as_goods(needs, Listed(production.site[row], n.bom.material[ingredient]))
        entering = self._as_goods(supplied, supply) + self._as_goods(self.made, production)
        entering += self._as_goods(carried, storage) + received
        require("balance", entering == self.sent + used + self._as_goods(self.kept, storage))
        self._tie_to_origins(is_inner)

        handled = self.sent.take("good", handling.site * products + handling.product, "handling")
        require("handling_capacity", handled <= scaled(handling.capacity, self._share[..., handling.site]))
        self.emissions = (supplied * supply.emissions).sum("supply")
        self.emissions += (self.made * production.emissions).sum("production")
        self.cost = (
            (supplied * supply.price).sum("supply")
            + (self.made * production.unit_cost + set_up * production.setup_cost).sum("production")
            + (self.kept * storage.holding_cost).sum("storage")
            + (handled * handling.unit_cost).sum("handling")
        )

    def _add_production(self) -> tuple[Expression, Expression]:
        """Returns what is made, and whether it is set up."""
        f, rows, require = self._f, self._f.network.production, self._f.program.require
        made, most = self._amounts("production", rows, rows.unit_cost, self._share[..., rows.site] > 0)
        room = scaled(rows.capacity, self._share[..., rows.site])
        require("production_capacity", made <= room)
        in_lots = (most > 0) & ((rows.setup_cost > 0) | (rows.min_quantity > 0))
        set_up = f.program.choices("outcome period production", in_lots, name="set_up")
        is_open, is_tied = self._is_open("production", rows), in_lots | f.sites.is_decided[rows.site]
        most = most if f.elastic else np.minimum(most, room)
        require("set_up_to_make", made <= (set_up + is_open * ~in_lots) * most, where=is_tied)
        require("open_to_set_up", set_up <= is_open, where=in_lots)
        require("min_quantity", made >= set_up * rows.min_quantity, where=in_lots)
        return made, set_up

    def _add_stock(self) -> tuple[Expression, Expression]:
        """Returns what is kept, and what comes from the period before without being written off."""
        f, n, rows, require = self._f, self._f.network, self._f.network.storage, self._f.program.require
        kept, most = self._amounts("storage", rows, rows.holding_cost)
        is_open, least = self._is_open("storage", rows), rows.min_stock * (self._share[..., rows.site] > 0)
        require("open_to_keep", kept <= is_open * most, where=f.sites.is_decided[rows.site])
        require("min_stock", kept >= is_open * least, where=least > 0)
        is_first = (np.arange(len(n.periods)) == 0)[:, None]
        before = kept.shift("period") + rows.initial_stock * is_first
        most_before = np.where(is_first, rows.initial_stock, np.roll(most, 1, axis=1))
        may_lose = (f.sites.may_close | n.facilities.closed)[rows.site] & (most_before > 0)
        lost = f.program.amounts(
            "outcome period storage", may_lose, unit=f.unit[rows.product], name="written_off"
        )
        require("write_off_of_stock", lost <= before, where=may_lose)
        require("write_off_when_closed", lost <= (1 - is_open) * most_before, where=may_lose)
        return kept, before - lost

    def _tie_to_origins(self, is_inner: Bools) -> None:
        """Deliveries are tied to an open origin one by one, but flows between facilities by product."""
        f, flows, products = self._f, self._f.flows, len(self._f.network.products)
        is_tied = is_inner & f.sites.is_decided[flows.origin]
        good, most = np.where(is_tied, flows.origin * products + flows.product, -1), np.zeros(self.sent.shape)
        outcome, period = flows.outcome[is_tied], flows.period[is_tied]
        most[outcome, period, good[is_tied]] = f.most[outcome, period, flows.product[is_tied]]
        is_open = f.sites.is_open.take("facility", np.arange(most.shape[2]) // products, "good")
        passed_on = flows.total(good, "good")
        f.program.require("open_to_pass_on", passed_on <= is_open.over(**self.sent.sizes) * most, most > 0)

    def _amounts(
        self, axis: str, rows: Listed, cost: Floats, works: Bools | bool = True
    ) -> tuple[Expression, Floats]:
        """The variables of a table's rows, and the most that each need be."""
        f, most = self._f, self._f.most[..., rows.product]
        exists = np.isfinite(cost) & (most > 0) & works & ~f.network.facilities.closed[rows.site]
        return f.program.amounts(
            f"outcome period {axis}", exists, unit=f.unit[rows.product], name=axis
        ), most * exists

    def _is_open(self, axis: str, rows: Listed) -> Expression:
        sizes = self._f.program.sizes(f"outcome period {axis}")
        return self._f.sites.is_open.take("facility", rows.site, axis).over(**sizes)

    def _as_goods(self, amount: Expression, rows: Listed) -> Expression:
        good = rows.site * len(self._f.network.products) + rows.product
        return amount.gathered(amount.axes[2], good, "good", self._f.program.axes["good"])
