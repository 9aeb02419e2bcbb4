"""A token server's licence in front of the bundled one. It contacts nothing."""

import json
import os
from pathlib import Path

import gurobipy

ENV, MODEL = gurobipy.Env, gurobipy.Model


def install(put, log, lost_at=None, after=0, code=10009, number=0):
    """One token, with each event written to `log`. The step `lost_at` fails once it has passed `after` times.

    The steps are Env, Model, optimize, solve (optimize, with a callback) and incumbent (in mid-solve).
    """
    held, passed = set(), []

    def step(name):
        with Path(log).open("a") as file:
            print(name, file=file)
        if name == lost_at:
            passed.append(name)
            if len(passed) > after:
                raise gurobipy.GurobiError(code, "stand-in says no")

    class Env(ENV):
        def __init__(self, *arguments, **options):
            step("Env")
            if held:
                raise gurobipy.GurobiError(10009, "all tokens are in use")
            super().__init__(*arguments, **options)
            held.add(id(self))

        def dispose(self):
            step("dispose")
            held.discard(id(self))
            super().dispose()

        def __exit__(self, *_):
            self.dispose()

        def getParam(self, name):
            return number if name == "LicenseID" else super().getParam(name)

    class Model(MODEL):
        def __init__(self, *arguments, **options):
            step("Model")
            super().__init__(*arguments, **options)

        def optimize(self, *callback):
            step("solve" if callback else "optimize")
            super().optimize(*callback)

        def cbGetSolution(self, variables):
            step("incumbent")
            return super().cbGetSolution(variables)

    put(gurobipy, "Env", Env)
    put(gurobipy, "Model", Model)


if __name__ == "sitecustomize":
    install(setattr, **json.loads(os.environ["STAND_IN"]))
