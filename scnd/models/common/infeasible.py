"""What the models share in explaining why no plan exists."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

import numpy as np

from scnd.arrays import Bools, Floats, Labels
from scnd.search.wording import amount, listing
from scnd.solvers.elastic import Limit
from scnd.tables.schema import Unnamed


def needed(value: float) -> str:
    """Rounded up, so that a limit raised to the amount shown is enough."""
    return _rounded(value, ROUND_CEILING)


def available(value: float) -> str:
    """Rounded down, so that it never reads the same as what is needed."""
    return _rounded(value, ROUND_FLOOR)


def _rounded(value: float, direction: str) -> str:
    """To two decimals, or four digits if that is finer."""
    number = Decimal(f"{value:.14g}")  # drops the noise of sums
    decimals = max(2, 3 - number.adjusted())
    return f"{number.scaleb(decimals).to_integral_value(direction).scaleb(-decimals).normalize():z,f}"


def count_conflicts(
    noun: str, names: Labels, closed: Bools, forced: Bools, fewest: float, most: float
) -> Iterator[str]:
    if (count := int((~closed).sum())) < fewest:
        yield f"min_{noun} is {amount(fewest)}, but only {count} can open"
    if forced.sum() > most:
        who = listing(np.flatnonzero(forced), names.__getitem__)
        verb = "is" if forced.sum() == 1 else "are"
        yield f"max_{noun} is {amount(most)}, but {forced.sum()} {verb} forced open ({who})"


def elastic_counts(noun: str, fewest: float, most: float) -> list[Limit]:
    return [
        Limit(f"min_{noun}", fewest, lambda _: f"min_{noun}", is_floor=True),
        Limit(f"max_{noun}", most, lambda _: f"max_{noun}"),
    ]


def largest_room(noun: str, capacity: Floats, most: float) -> tuple[float, str]:
    """The capacity of as many sites as may open, and a remark if it is the count that limits it."""
    largest = np.sort(capacity[capacity > 0])[::-1]
    if most >= len(largest):
        return float(largest.sum()), ""
    return float(largest[: int(most)].sum()), f" while max_{noun} is {amount(most)}"


def largest_level(capacity: Floats, cost: Floats, levels: Labels) -> tuple[Floats, list[str]]:
    """By site or lane: its largest capacity, and words for that level if it has several."""
    offered = np.isfinite(cost)
    sizes = np.where(offered, capacity, -np.inf)
    words = [
        f" at level {levels[row.argmax()]}" if count > 1 else ""
        for row, count in zip(sizes, offered.sum(axis=1), strict=True)
    ]
    return sizes.max(axis=1, initial=0.0), words


def for_product(products: Labels, product: int) -> str:
    return "" if isinstance(products[product], Unnamed) else f" for {products[product]}"


def in_period(periods: Labels, period: int, kind: str = "period") -> str:
    return "" if isinstance(periods[period], Unnamed) else f" in {kind} {periods[period]}"


def unserved(missed: Bools, wanted: Bools, customers: Labels, products: Labels, periods: Labels = ()) -> str:
    """Arrays are by period, product and customer. Names only what sets the missed demand apart."""
    is_whole = (missed == wanted).all(axis=(0, 1))

    def word(culprit: tuple[int, int]) -> str:
        customer, product = culprit
        if is_whole[customer]:
            return customers[customer]
        when, due = missed[:, product, customer], wanted[:, product, customer]
        period = "" if (when == due).all() else in_period(periods, int(when.argmax()))
        return customers[customer] + for_product(products, product) + period

    pairs = missed.any(axis=0).T
    pairs &= ~is_whole[:, None] | (pairs.cumsum(axis=1) == 1)
    return listing(np.argwhere(pairs), word)
