"""One job, and the collection in which the rules look theirs up."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from scnd.fingerprint import code_hash
from scnd.pipeline.config.problems import ConfigError, refuse
from scnd.pipeline.sources import Sources


@dataclass(frozen=True)
class Job:
    """Snakemake reruns a job when `arguments` (its slice of the config, as JSON) or `code` changes."""

    arguments: str
    code: str
    inputs: list[str] = field(default_factory=list)
    # For what a run asks of a cluster.
    threads: int = 1
    model: str = ""
    # For `snakemake --report`.
    category: str = ""
    caption: str = ""

    def reading(self, files: Iterable[Path]) -> "Job":
        """Adds files that no job writes. Their content counts and their time does not, so that touching
        one reruns nothing, and putting an older one in its place does."""
        files = list(files)
        code = " ".join([self.code, *map(_digest, files)])
        return replace(self, code=code, inputs=[*self.inputs, *(ancient(str(file)) for file in files)])

    def filling_page(self) -> "Job":
        """For a step that uses the plan report's template and scripts, which no import names."""
        return replace(self, code=f"{self.code} {_page_assets()}")


class _RuleJobs(dict[Any, Job]):
    """A study whose input cannot be read has no jobs, and stops only the targets that ask for one."""

    def __init__(self, unreadable: Mapping[str, ConfigError]) -> None:
        self._unreadable = unreadable

    def __missing__(self, key: str | tuple[str, ...]) -> Job:
        if error := self._unreadable.get(key if isinstance(key, str) else key[0]):
            refuse(error)
        raise KeyError(key)


class Jobs:
    """An attribute per rule, keyed by its wildcards, and the files that each target asks for."""

    benchmark_database: Job
    combine: Job
    report: Job
    default_tables: list[str]
    databases: list[str]

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.unreadable_studies: dict[str, ConfigError] = {}
        self.network: dict[tuple[str, str], Job] = {}
        self.scenario: dict[tuple[str, str], Job] = _RuleJobs(self.unreadable_studies)
        self.warm_up: dict[tuple[str, str], Job] = {}
        self.solve: dict[tuple[str, str, str], Job] = _RuleJobs(self.unreadable_studies)
        self.database: dict[str, Job] = {}
        self.study_database: dict[str, Job] = _RuleJobs(self.unreadable_studies)
        self.study_baseline: dict[str, Job] = _RuleJobs(self.unreadable_studies)
        self.study_greenfield: dict[str, Job] = _RuleJobs(self.unreadable_studies)
        self.study_plan: dict[tuple[str, str], Job] = _RuleJobs(self.unreadable_studies)
        self.study_page: dict[str, Job] = _RuleJobs(self.unreadable_studies)
        self.table: dict[str, Job] = {}
        self.figure: dict[str, Job] = {}
        self.targets: dict[str, list[str]] = {}
        self.sections: dict[str, dict[str, Any]] = {}  # of the report


def job_of(step: str, arguments: Mapping[str, Any], modules: Iterable[str] = (), **fields: Any) -> Job:
    """`modules` are those that the step imports by name, which the hash of its code would miss."""
    # Sorted, so that reordering keys in the config reruns nothing.
    text = json.dumps(arguments, sort_keys=True, default=str)
    # `snakemake --report` copies a job's params into a script element as they are.
    return Job(text.replace("<", r"\u003c"), _code(step, *modules), **fields)


@cache
def _code(step: str, *modules: str) -> str:
    return code_hash(f"scnd.pipeline.steps.{step}", *modules)


@cache
def _page_assets() -> str:
    files = sorted(Path(__file__).parents[2].glob("report/plan/assets/*.*"))
    return hashlib.sha256(" ".join(map(_digest, files)).encode()).hexdigest()[:16]


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()[:16]
    except OSError as error:
        raise ConfigError([f"cannot read {file}: {error.strerror}"]) from error
