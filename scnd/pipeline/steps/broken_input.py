"""Fails in place of an experiment or study whose input cannot be read, so that the others can go on."""

from scnd.errors import ScndError


def run(problems: list[str], threads: int) -> None:
    raise ScndError("\n".join(problems))
