"""What a further search of a network is given, and how its plans are checked."""

import math
from dataclasses import dataclass

from scnd.models.common.verdict import Verdict
from scnd.models.supply_chain import plan as checker
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import Network


@dataclass(frozen=True)
class Question:
    network: Network
    method: str
    plan: Plan  # the best one known
    bound: float = -math.inf  # on its cost
    count: int = 1  # of the designs asked for, that plan's included


def check(question: Question, plan: Plan) -> Verdict:
    return checker.check(question.network, plan)
