"""What the generators share: the ranges of their parameters, and pieces for building tables from arrays."""

import inspect
import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Annotated, Any, cast

import numpy as np
import polars as pl

from scnd.arrays import Floats, Ints
from scnd.errors import ScndError
from scnd.models.common.plan_io import long_table
from scnd.tables.spelling import require_choice


@dataclass(frozen=True)
class Range:
    """Annotates a parameter. Without one, a count is 1 or above, and any other number is above 0."""

    words: str
    holds: Callable[[Any], bool]


# The upper ends keep a network's numbers within what the tables take.
Factor = Annotated[float, Range("a number above 0, up to 10,000", lambda value: 0 < value <= 1e4)]
Exponent = Annotated[float, Range("a number from 0 to 2", lambda value: 0 <= value <= 2)]
Growth = Annotated[float, Range("a factor above 0, up to 3", lambda value: 0 < value <= 3)]
Share = Annotated[float, Range("a number from 0 to 1", lambda value: 0 <= value <= 1)]
TwoOrMore = Annotated[int | None, Range("a whole number, 2 or above", lambda value: value >= 2)]
_COUNT = Range("a whole number, 1 or above", lambda value: value >= 1)
_POSITIVE = Range("a number above 0", lambda value: 0 < value < math.inf)


def parameters_of(generator: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """Its arguments after the class and the seed."""
    return dict(list(inspect.signature(generator).parameters.items())[2:])


def checked_parameter(generator: Callable[..., object], name: str, value: Any) -> Any:
    """The value in its declared type. A generator would take a 0 for its class's own, or fail obscurely."""
    known = parameters_of(generator)
    require_choice("parameter", name, known)
    if value is None and known[name].default is None:
        return None
    declared = known[name].annotation
    kind = getattr(declared, "__origin__", declared)
    if kind is bool:
        if value not in (True, False):
            raise ScndError(f"{name} must be true or false, not {value!r}")
        return bool(value)
    is_count = kind == int | None
    (allowed,) = getattr(declared, "__metadata__", [_COUNT if is_count else _POSITIVE])
    if not isinstance(value, Integral if is_count else Real) or not allowed.holds(value):
        raise ScndError(f"{name} must be {allowed.words}, not {value!r}")
    return (int if is_count else float)(cast(Any, value))


def random_stream(class_name: str, seed: int) -> np.random.Generator:
    """Classes draw independently of each other, also for the same seed."""
    return np.random.default_rng([zlib.crc32(class_name.encode()), seed])


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def full_table(axes: Mapping[str, Sequence[str]], **values: Floats | Ints) -> pl.DataFrame:
    """A row for every combination of labels."""
    return long_table(np.ones([len(labels) for labels in axes.values()], dtype=bool), axes, **values)


def settings_table(**settings: object) -> pl.DataFrame:
    return pl.DataFrame({"setting": list(settings), "value": [str(value) for value in settings.values()]})


def sites_by_role(**sites: Sequence[str]) -> pl.DataFrame:
    rows = [(site, role) for role, names in sites.items() for site in names]
    return pl.DataFrame(rows, ["site", "role"], orient="row")


def distances(origins: Floats, destinations: Floats) -> Floats:
    return np.linalg.norm(origins[:, None] - destinations, axis=2)
