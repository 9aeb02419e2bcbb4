"""Which facilities are open, when, and at which level."""

import numpy as np

from scnd.models.supply_chain.network import Network
from scnd.solvers.expression import Expression
from scnd.solvers.program import Program


class SiteDecisions:
    """All are by period and facility, and `at_level` also by level."""

    def __init__(self, n: Network, program: Program) -> None:
        f, require = n.facilities, program.require
        levels, is_first = np.arange(f.has_level.shape[1]), (np.arange(len(n.periods)) == 0)[:, None]
        exists, is_sure = f.has_level & ~f.closed[:, None], (f.forced_open | ~f.needs_decision) & ~f.closed
        is_constant = (is_sure & (f.has_level.sum(axis=1) == 1))[:, None] & exists
        self.may_close = ~is_sure & ((f.initial_level >= 0) | (not n.sites_change_once))
        self.is_decided = ~is_sure

        self.at_level = at_level = (
            program.choices("period facility level", exists & ~is_constant, name="open") + is_constant
        )
        self.is_open = is_open = at_level.sum("level")
        require("one_level", is_open <= 1)
        require("forced_open", is_open >= 1, where=is_sure)
        before = at_level.shift("period") + is_first[..., None] * (levels == f.initial_level[:, None])
        was_open = before.sum("level")
        if n.sites_change_once:
            stands = f.initial_level >= 0
            for level in levels:
                # A standing site can only leave its lower levels, and a new one only reach its higher ones.
                up_to, onward = ((at_level - before) * side for side in (levels <= level, levels >= level))
                require(f"stays_closed_{level}", up_to.sum("level") <= 0, where=stands & exists[:, level])
                require(f"stays_open_{level}", onward.sum("level") >= 0, where=~stands & exists[:, level])

        enters = _both("enters", program, "period facility level", at_level, 1 - before, f.opening_cost > 0)
        closes = _both("closes", program, "period facility", was_open, 1 - is_open, f.closing_cost != 0)
        self.investment = (enters * f.opening_cost).sum("level") + closes * f.closing_cost
        self.cost = (at_level * f.fixed_cost).sum("level") + self.investment


def _both(
    name: str, program: Program, axes: str, one: Expression, other: Expression, where: np.ndarray
) -> Expression:
    """The product of two yes-or-no expressions. It is exact both ways, since a cost may be negative."""
    both = program.choices(axes, where, name=name)
    program.require(f"{name}_if_both", both >= one + other - 1, where)
    program.require(f"{name}_needs_one", both <= one, where)
    program.require(f"{name}_needs_other", both <= other, where)
    return both
