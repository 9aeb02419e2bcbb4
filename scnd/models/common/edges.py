"""Lanes as an edge list. The solving process unpickles it, so it must not import polars."""

from dataclasses import dataclass

from scnd.arrays import Floats, Ints, find_keys


@dataclass(frozen=True)
class Edges:
    """Sorted by product, origin and destination, which are positions among their labels."""

    origin: Ints
    destination: Ints
    product: Ints
    cost: Floats  # period, edge; one row if no lane names a period; infinite where the lane is absent then
    distance: Floats  # NaN where unknown

    def __len__(self) -> int:
        return len(self.origin)

    def find(self, origin: Ints, destination: Ints, product: Ints) -> Ints:
        """The edge of each origin, destination and product, or -1. The three broadcast."""
        return find_keys((self.product, self.origin, self.destination), (product, origin, destination))
