"""A study's scenarios, and the run of each."""

from functools import cached_property
from pathlib import Path
from typing import Any

from scnd.errors import ScndError
from scnd.models import MODELS
from scnd.pipeline import paths
from scnd.pipeline.config.keys import Study
from scnd.pipeline.studies.scenarios import BASELINE, Case, cases_of, curves_of
from scnd.pipeline.wiring.inputs import Inputs
from scnd.pipeline.wiring.runs import Run


class StudyRuns:
    """It is filed as the experiment `name`, with an instance for the baseline and each scenario."""

    def __init__(self, title: str, config: Study, inputs: Inputs) -> None:
        self.title, self.config, self._inputs = title, config, inputs
        self.name, self.curves = paths.STUDY.format(study=paths.folder_name(title)), curves_of(config)
        self.source = inputs.sources.find(config.input)

    @property
    def files(self) -> list[Path]:
        return self._inputs.of_network(self.config.input)

    @cached_property
    def model(self) -> str:
        """An input that a rule makes cannot be asked before the jobs start."""
        if self._inputs.made(self.source):
            return self.config.settings.get("model", MODELS[0])
        return self._inputs.sources.model(self.config)

    @cached_property
    def problems(self) -> list[str]:
        """With its input. They stop this study alone."""
        try:
            causes = self._inputs.problems(self.files)
            _ = causes or self.model
        except ScndError as error:
            causes = ["\n  ".join(str(error).splitlines())]
        return [f"studies.{self.title}.input: {cause}" for cause in causes]

    @cached_property
    def instances(self) -> dict[str, Case]:
        return {case.folder: case for case in cases_of(self.config)}

    @cached_property
    def runs(self) -> list[tuple[str, str]]:
        """The instance and label of each, the baseline's first."""
        return [(folder, Path(case.solving["method"]).stem) for folder, case in self.instances.items()]

    def run(self, instance: str, label: str | None = None) -> Run:
        if label is not None and (instance, label) not in self.runs:
            raise KeyError(label)
        limits = dict(self.instances[instance].solving)
        if instance == BASELINE and self.config.alternatives:
            limits["alternatives"] = self.config.alternatives
        return Run.of(self.model, limits.pop("method"), limits, self._inputs.sources)

    def tightens(self, instance: str) -> bool:
        """Whether this run searches on while its difference from another lies within their gaps."""
        return self.config.tighten and len(self.runs) > 1 and bool(self.instances[instance].solving["gap"])

    def scenario(self, instance: str) -> dict[str, Any]:
        """What the step `scenario` makes of its source."""
        case = self.instances[instance]
        settings = self.config.settings if instance == BASELINE else {}
        return {"study": self.title, "scenario": case.name, "edits": case.edits, "settings": settings}

    @property
    def description(self) -> dict[str, Any]:
        """What its database says of each run."""
        cases = list(self.instances.values())
        curves = [
            {"sweep": sweep, "parameter": parameter}
            | {"points": [(at, case.value) for at, case in enumerate(cases) if case.sweep == sweep]}
            for sweep, parameter in self.curves.items()
        ]
        return {"cases": self.runs, "curves": curves}

    @property
    def greenfield(self) -> dict[str, Any]:
        """The keywords of `scnd.greenfield`."""
        if self.config.greenfield is None:
            raise KeyError("greenfield")
        asked = self.config.greenfield.model_dump(exclude_none=True)
        if "sites" in asked:
            asked["sites"] = "{}-{}".format(*asked["sites"])
        return {"time_limit": self.config.time_limit, "seed": self.config.seed} | asked

    @property
    def about(self) -> dict[str, Any]:
        """What the report says of it."""
        page = paths.link(paths.REPORT, paths.STUDY_PAGE.format(experiment=self.name))
        return {"title": self.title, "is_study": True, "inputs": [self.config.input], "page": page}
