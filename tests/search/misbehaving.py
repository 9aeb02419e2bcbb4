"""A method that finds a plan and then goes wrong. The "network" says how."""

import os
import signal
import threading
import time
from pathlib import Path
from types import SimpleNamespace


def check(network, plan):
    return SimpleNamespace(objective=plan, feasible=plan > 0, turnover=plan)


def run(network, search):
    search.record(process=os.getpid(), folder=str(Path.cwd()))
    search.prove(3.0)
    search.offer(7.0)
    search.offer(-1.0)  # cheaper, but the checker rejects it
    search.offer(9.0)
    print("solvers print to standard output", flush=True)
    if network == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if network == "raise":
        raise ZeroDivisionError("oops")
    if network == "import":
        __import__("slow_to_import")  # the test writes it
        return
    if network == "leave a thread":
        return threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
    if network in ("behave", "wait"):
        return time.sleep(0.2 * (network == "wait"))
    while network == "spin":
        pass
    time.sleep(600)
