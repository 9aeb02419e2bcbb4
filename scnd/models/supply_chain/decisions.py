"""What a plan decides. All else, such as supply, setups and trucks, follows from it."""

from dataclasses import dataclass
from typing import NamedTuple

from scnd.arrays import Floats, Ints


class Flows(NamedTuple):
    outcome: Ints
    period: Ints
    origin: Ints
    destination: Ints
    mode: Ints
    product: Ints
    quantity: Floats


class Amounts(NamedTuple):
    outcome: Ints
    period: Ints
    site: Ints
    product: Ints
    quantity: Floats


@dataclass(frozen=True)
class Plan:
    level: Ints  # period, facility; -1 where it is not open
    flows: Flows
    production: Amounts
    stock: Amounts  # at the period's end
