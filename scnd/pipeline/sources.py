"""The files that the workflow reads."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from scnd.errors import ScndError
from scnd.pipeline.config.keys import Experiment, Study
from scnd.pipeline.studies.inputs import model_of
from scnd.tables.reading.sources import table_files

STUDY_TABLES = ("totals", "costs", "sites", "service")
STATISTICS = ("summary", "pairs")
_COMMENT_OR_TEXT = re.compile(r"--[^\n]*|/\*.*?\*/|'[^']*'|\"[^\"]*\"", re.DOTALL)
_CALL = re.compile(r"\b(\w+)\s*\(")


@dataclass(frozen=True)
class Sources:
    """Looks for a relative path in the working directory, then beside the Snakefile in `root`."""

    root: Path
    _models: dict[tuple[object, ...], str] = field(default_factory=dict)

    def find(self, path: str) -> Path:
        own, shipped = Path(path).expanduser(), self.root / path
        return shipped if shipped.exists() and not own.exists() else own

    def network_files(self, path: str) -> list[Path]:
        """A folder's files one by one, since editing one leaves the folder's own time unchanged."""
        source = self.find(path)
        return table_files(source) if source.is_dir() else [source]

    def model(self, study: Study) -> str:
        """Read before any job, since it decides which methods, tables and code the study has."""
        key = (study.input, *study.settings.items())
        if key not in self._models:
            if not self.find(study.input).exists():
                raise ScndError(f"there is no file or folder {study.input}")
            self._models[key] = model_of(self.find(study.input), study.settings)
        return self._models[key]

    def query(self, name: str) -> Path:
        return self.find(f"workflow/sql/{name}.sql")

    def layout(self, query: Path) -> list[Path]:
        """Its layout, if it has one. A user's copy of a query may have other columns, so ours is not used."""
        file = query.parent / "layouts" / query.name
        return [file] if file.is_file() else []

    def macros(self, query: Path) -> list[Path]:
        """The files of the macros that a query or its layout calls, each after those that it calls itself."""
        seen, ordered = set(), []

        def visit(file: Path) -> None:
            sql = _COMMENT_OR_TEXT.sub(" ", file.read_text(encoding="utf-8", errors="replace"))
            for name in _CALL.findall(sql.lower()):
                if name not in seen:
                    seen.add(name)
                    if (macro := self.query(f"macros/{name}")).is_file():
                        visit(macro)
                        ordered.append(macro)

        for file in (query, *self.layout(query)):
            visit(file)
        return ordered

    def study_queries(self, name: str, has_curves: bool) -> dict[str, Path]:
        tables = (*STUDY_TABLES, "curves") if has_curves else STUDY_TABLES
        return {f"{name}_{table}": self.query(f"study_{table}") for table in tables}

    def queries(self, name: str, experiment: Experiment) -> dict[str, Path]:
        """Each table's SQL file. Every experiment lists its runs, those without a plan too."""
        files = {table: table for table in experiment.tables}
        for table in STATISTICS:  # unless the experiment has its own of that name
            files.setdefault(f"{name}_{table}", f"experiment_{table}")
        return {table: self.query(file) for table, file in (files | {f"{name}_runs": "runs"}).items()}

    def figure(self, name: str) -> Path:
        return self.find(f"workflow/figures/{name}.py")

    def printed(self, name: str) -> dict[str, Path]:
        """An experiment's published figures, by the name of their table in the database."""
        folder = self.find(f"resources/printed/{name}")
        files = sorted(folder.rglob("*.csv"))
        return {"_".join([name, *file.relative_to(folder).with_suffix("").parts]): file for file in files}
