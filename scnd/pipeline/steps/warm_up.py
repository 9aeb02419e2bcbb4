"""Compiles a method's kernels into the cache that its runs share."""

from scnd import api


def run(model: str, method: str, threads: int) -> None:
    api.warm_up(model, method)
