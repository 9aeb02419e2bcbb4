"""A branch-and-bound tree that several threads can work on. It proves its bound to the search."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

Node = TypeVar("Node")
# A node split into parts that together hold all its plans: each with a bound, the most promising first.
# A part of None needs no more search.
Parts = list[tuple[float, Node | None]]


class Goal(Protocol):
    """A `Search`, or its like for a subproblem."""

    def cutoff(self) -> float: ...
    def prove(self, bound: float) -> None: ...


class Tree(Generic[Node]):
    def __init__(self, search: Goal, root: Node, bound: float = -math.inf) -> None:
        self.expanded = 0
        self._search = search
        self._order = itertools.count()
        self._waiting: list[tuple[float, int, Node]] = [(bound, next(self._order), root)]
        self._in_hand: dict[int, float] = {}
        self._set_aside = math.inf  # the lowest bound among parts that need no more search
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._waiting) + len(self._in_hand)

    def step(self, expand: Callable[[Node], Parts[Node]]) -> bool:
        """Expand the node with the lowest bound. Returns False if there was none to take."""
        with self._lock:
            if not self._waiting:
                return False
            bound, ticket, node = heapq.heappop(self._waiting)
            self._in_hand[ticket] = bound
        parts: Parts[Node] = expand(node) if bound < self._search.cutoff() else [(bound, None)]
        with self._lock:
            self.expanded += 1
            del self._in_hand[ticket]
            for own_bound, part in parts:
                lowest = max(own_bound, bound)
                if part is None or lowest >= self._search.cutoff():
                    self._set_aside = min(self._set_aside, lowest)
                else:
                    heapq.heappush(self._waiting, (lowest, next(self._order), part))
            waiting = self._waiting[0][0] if self._waiting else math.inf
            self._search.prove(min(waiting, self._set_aside, *self._in_hand.values()))
        return True
