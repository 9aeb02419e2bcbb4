"""Telling the user what is wrong with a config."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from scnd.errors import ScndError
from scnd.models import Model, is_own_method
from scnd.tables.spelling import did_you_mean


class ConfigError(ScndError):
    """Everything that is wrong with a config, a line each."""

    def __init__(self, problems: list[str]) -> None:
        self.problems = list(dict.fromkeys(problems))
        super().__init__("\n  ".join(["The workflow's config is not valid:", *self.problems]))


def refuse(error: ConfigError) -> NoReturn:
    """For code that Snakemake calls, where an exception would reach the user as a traceback."""
    print(error, file=sys.stderr)
    sys.exit(2)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    return f"unknown {kind} {name!r} (known: {', '.join(names) or 'none'}){did_you_mean(name, names)}"


def method_problem(model: Model, method: str, find: Callable[[str], Path]) -> str | None:
    if is_own_method(method):
        return None if find(method).is_file() else f"there is no file {method}"
    return None if method in model.method_names else unknown("method", method, model.method_names)


def option_problems(model: Model, method: str, options: Mapping[str, Any]) -> Iterator[str]:
    try:
        model.describe(method).checked(options)
    except ScndError as error:
        yield f"options: {error}"
