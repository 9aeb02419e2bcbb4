"""One method on one network, with its limits."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scnd.models import get_model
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
        return cls(model, str(sources.find(method)) if method.endswith(".py") else method, limits, **more)

    @property
    def is_own(self) -> bool:
        return self.method.endswith(".py")

    @property
    def flags(self) -> list[str]:
        """For `scnd solve`. The threads are not among them: Snakemake may grant fewer."""
        given = {name: self.limits[name] for name in _FLAGS if name in self.limits}
        words = [*flags({"method": self.method} | given), *assignments("--option", self.limits["options"])]
        return words + ["--keep-failure"] * self.keeps_failure

    @property
    def own_files(self) -> list[Path]:
        return [Path(self.method)] if self.is_own else []

    @property
    def modules(self) -> tuple[str, ...]:
        return method_modules(self.model, self.method)


def method_modules(model_name: str, method: str) -> tuple[str, ...]:
    """A user's own method may call any of ours."""
    model = get_model(model_name)
    names = [method] if method in model.method_names else model.method_names
    return (*model.modules, *(model.methods[name] for name in names), *map(model.description_name, names))
