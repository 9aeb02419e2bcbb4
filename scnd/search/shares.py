"""Divides a thread's time among the things that it can do."""

import time
from collections.abc import Callable, Mapping

Action = Callable[[], bool]  # does one small piece of work; False if it found none


class TimeShares:
    def __init__(self) -> None:
        self._used: dict[Action, float] = {}

    def step(self, shares: Mapping[Action, float]) -> None:
        """Do the action that is furthest behind its share."""
        used = self._used
        idle: list[Action] = []
        for action in sorted(shares, key=lambda action: used.setdefault(action, 0.0)):
            started = time.monotonic()
            if action():
                # An action with nothing to do saves up no time for later.
                used.update(dict.fromkeys(idle, used[action]))
                used[action] += (time.monotonic() - started) / shares[action]
                return
            idle.append(action)
        time.sleep(0.002)
