"""One warehouse and one customer, to compile with."""

from dataclasses import fields
from typing import Any

import numpy as np

from scnd.models.supply_chain import network as model


def smallest_network() -> model.Network:
    def rows(kind: Any, count: int, *keys: Any) -> Any:
        return kind(*keys, *(np.ones((1, 1, count)) for _ in fields(kind)[len(keys) :]))

    first, none = np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)
    one, no, yes = np.ones(1), np.array([False]), np.array([True])
    return model.Network(
        *(("W", "C"), ("W", "C"), ("goods",), ("1",), ("1",), ("",)),
        *(np.array([model.WAREHOUSE, model.CUSTOMER]), np.zeros(2, dtype=np.int64), one, one, one, one),
        *(False, False, True, 0.0),
        rows(model.Facilities, 1, no, no, first - 1, one, no, yes, (("",),), yes[None]),
        model.Bill(none, none, one[:0]),
        rows(model.Supply, 1, first, first),
        rows(model.Production, 0, none, none),
        rows(model.Handling, 0, none, none),
        rows(model.Storage, 0, none, none),
        rows(model.Demand, 1, first + 1, first),
        rows(model.Arcs, 1, first, first + 1, first, first),
        rows(model.LaneLevels, 0, none, none, none, none, ()),
        (),
    )
