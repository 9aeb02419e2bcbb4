"""One method on one network, with its limits."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd.fingerprint import own_files
from scnd.models import get_model, is_own_method
from scnd.pipeline.arguments import assignments, flags
from scnd.pipeline.sources import Sources

_FLAGS = ("solver", "time_limit", "gap", "seed", "alternatives")


@dataclass(frozen=True)
class Run:
    model: str
    method: str  # its name, or the path of a user's own
    limits: dict[str, Any]  # the config's `Limits`, and perhaps `alternatives`
    keeps_failure: bool = False  # a solver's refusal or crash is a finding, as it is in the benchmark

    @classmethod
    def of(cls, model: str, method: str, limits: dict[str, Any], sources: Sources, **more: bool) -> "Run":
        return cls(model, str(sources.find(method)) if is_own_method(method) else method, limits, **more)

    @cached_property
    def flags(self) -> list[str]:
        """For `scnd solve`. The threads are not among them: Snakemake may grant fewer."""
        given = {name: self.limits[name] for name in _FLAGS if name in self.limits}
        words = [*flags({"method": self.method} | given), *assignments("--option", self.limits["options"])]
        return words + ["--keep-failure"] * self.keeps_failure

    @cached_property
    def own_files(self) -> list[Path]:
        return own_files(self.method) if is_own_method(self.method) else []

    @cached_property
    def modules(self) -> tuple[str, ...]:
        return method_modules(self.model, self.method)


def method_modules(model_name: str, method: str) -> tuple[str, ...]:
    """A user's own method may call any of ours."""
    model = get_model(model_name)
    names = [method, *model.method_names] if is_own_method(method) else [method]
    return (*model.modules, *map(model.method_module, names), *map(model.description_name, names))
