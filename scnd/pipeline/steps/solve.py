"""Runs one method on one network. A run that ends without a plan is a result like any other."""

from pathlib import Path
from typing import Any

from scnd import api


def run(network: str, out: str, **arguments: Any) -> None:
    api.solve(api.load(network), **arguments).write(Path(out))
