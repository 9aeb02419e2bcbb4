"""The files that rules read but that are not ours to write, and the hashes that decide reruns."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from scnd.fingerprint import code_hash
from scnd.pipeline.sources import Sources


class Inputs:
    """A file counts by its content and not by its time, so that touching it reruns nothing, and putting an
    older one in its place does. One that a user's own rule makes is an ordinary input."""

    def __init__(self, sources: Sources, rules: Iterable[Any] = ()) -> None:
        self.sources, self._rules = sources, rules  # a view, which will also hold the rules that follow ours
        self._made: dict[Path, list[Path]] = {}

    def made(self, path: Path) -> list[Path]:
        """What rules make of this file or folder: itself, or files in it."""
        if path not in self._made:
            outputs = (
                Path(str(each)) for rule in self._rules for each in rule.output if "{" not in str(each)
            )
            is_whole = any(rule.is_producer(path.as_posix()) for rule in self._rules)
            self._made[path] = [path] if is_whole else [each for each in outputs if each.parent == path]
        return self._made[path]

    def of_network(self, path: str) -> list[Path]:
        source = self.sources.find(path)
        if (made := self.made(source)) == [source]:
            return made
        return sorted({*made, *self.sources.network_files(path)}) if source.exists() else made or [source]

    def problems(self, files: Iterable[Path]) -> list[str]:
        found = []
        for file in (each for each in files if not self.made(each)):
            try:
                _digest(file)
            except FileNotFoundError:
                found.append(f"there is no file or folder {file}")
            except OSError as error:
                found.append(f"cannot read {file}: {error.strerror}")
        return found

    def declared(self, files: Iterable[Path]) -> list[str]:
        """For a rule's `input`."""
        return [file.as_posix() if self.made(file) else ancient(str(file)) for file in files]

    def content(self, files: Iterable[Path]) -> str:
        """For its `params`."""
        return " ".join(_digest(file) for file in files if not self.made(file))


@cache
def code(step: str, *modules: str) -> str:
    """A hash for `params`. `modules` are those that the step imports by name, which it would else miss."""
    return code_hash(f"scnd.pipeline.steps.{step}", *modules)


@cache
def code_of_command(*modules: str) -> str:
    """The same for a public command. Its flags are left out, since their module imports everything."""
    return code_hash("scnd.api", *modules)


@cache
def page_assets() -> str:
    """A hash of the plan report's template and scripts, which no import names."""
    files = sorted(Path(__file__).parents[2].glob("report/plan/assets/*.*"))
    return hashlib.sha256(" ".join(map(_digest, files)).encode()).hexdigest()[:16]


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:16]
