"""In the place of `exact`, beside `compiling`. The "network" says what it achieves."""

import time

from scnd.errors import SolverUnavailableError


def columns(network):
    return 10**9 if network == "large" else 1


def run(network, search):
    if network == "refuse":
        raise SolverUnavailableError("not this model")
    search.offer(7.0)
    if network == "close":
        return search.prove(7.0)
    time.sleep(600)
