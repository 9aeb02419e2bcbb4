"""Supply chain network design. The names in `__all__` are the public API; the rest may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scnd.errors import InputError, ScndError
from scnd.resources import snakefile

if TYPE_CHECKING:
    from scnd.api import (
        Check,
        Greenfield,
        Interrupted,
        Network,
        Progress,
        Result,
        check,
        generate,
        greenfield,
        load,
        solve,
    )

__version__ = "0.1.0"
__all__ = [
    "Check",
    "Greenfield",
    "InputError",
    "Interrupted",
    "Network",
    "Progress",
    "Result",
    "ScndError",
    "check",
    "generate",
    "greenfield",
    "load",
    "snakefile",
    "solve",
]


def __getattr__(name: str) -> Any:
    # Lazy, so that `scnd --help` and the solving process do not pay for polars.
    if name in __all__:
        return getattr(import_module("scnd.api"), name)
    raise AttributeError(f"module 'scnd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
