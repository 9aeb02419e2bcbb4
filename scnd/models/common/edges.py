"""Lanes as an edge list. The solving process unpickles it, so it must not import polars."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Floats, Ints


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
        own, asked = (self.product, self.origin, self.destination), (product, origin, destination)
        if not len(self):
            return np.full(np.broadcast(*asked).shape, -1)
        sizes = tuple(int(column.max()) + 1 for column in own)
        # Clipping may lead to another edge, which the comparison below then refuses.
        found = np.searchsorted(np.ravel_multi_index(own, sizes), np.ravel_multi_index(asked, sizes, "clip"))
        found = np.minimum(found, len(self) - 1)
        same = (self.origin[found] == origin) & (self.destination[found] == destination)
        return np.where(same & (self.product[found] == product), found, -1)
