"""A method that proves infeasibility, and whose explanation goes wrong. The "network" says how."""

import os
import signal
import time

from scnd.errors import ScndError
from scnd.search.explain import explainer


def check(network, plan):
    raise AssertionError("there is no plan to check")


def relax(network):
    if network == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if network == "raise":
        raise ScndError("oops")
    time.sleep(600)


@explainer(lambda network: [], relax)
def run(network, search):
    search.prove_infeasible("it cannot be")
