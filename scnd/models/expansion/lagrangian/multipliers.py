"""The budgets' multipliers: what they make money worth, and how they move."""

import numpy as np

from scnd.arrays import Floats
from scnd.models.expansion.lagrangian.tuning import TUNING
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Accounts


def weights(n: Network, multipliers: Floats, last: int) -> tuple[Floats, Floats]:
    """The weights of each period's margin and capital spending in problem L, seen as far as `last`."""
    later = multipliers.sum() - np.cumsum(multipliers)
    margin = (1 + n.discount_rate) ** -np.arange(len(n.periods), dtype=float) + n.retained_share * later
    capex = multipliers + (np.append(0.0, margin[:-1]) if n.capex_period_before else margin)
    # The last period stands for all that follow, or a site would have to pay for itself at once.
    margin[last] = margin[last:].sum()
    seen = np.arange(len(margin)) <= last
    return margin * seen, capex * seen


def moved(multipliers: Floats, money: Accounts, best_profit: float, step: float) -> Floats:
    """(42) and (43), kept from going negative."""
    excess = money.capex - money.budget
    # Overspending within the checker's tolerance is rounding, and must not set the step.
    excess = np.where(np.isinf(excess) | np.isclose(money.capex, money.budget, rtol=1e-6), 0.0, excess)
    if not excess.any():
        return multipliers
    shortfall = best_profit + TUNING.target_rise * abs(best_profit) - money.discounted_income.sum()
    return np.maximum(multipliers + step * shortfall / (excess @ excess) * excess, 0.0)
