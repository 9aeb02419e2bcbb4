"""The files that the workflow reads."""

from dataclasses import dataclass, field
from pathlib import Path

from scnd.pipeline.config import Experiment, Study
from scnd.pipeline.studies.inputs import model_of
from scnd.tables.sources import table_files

STUDY_TABLES = ("totals", "costs", "sites", "service")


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
            self._models[key] = model_of(self.find(study.input), study.settings)
        return self._models[key]

    def study_queries(self, name: str) -> dict[str, Path]:
        return {f"{name}_{table}": self.find(f"workflow/sql/study_{table}.sql") for table in STUDY_TABLES}

    def queries(self, name: str, experiment: Experiment) -> dict[str, Path]:
        """Each table's SQL file. Every experiment lists its runs, those without a plan too."""
        files = {table: table for table in experiment.tables} | {f"{name}_runs": "runs"}
        return {table: self.find(f"workflow/sql/{file}.sql") for table, file in files.items()}

    def printed(self, name: str) -> dict[str, Path]:
        """An experiment's published figures, by the name of their table in the database."""
        folder = self.find(f"resources/printed/{name}")
        files = sorted(folder.rglob("*.csv"))
        return {"_".join([name, *file.relative_to(folder).with_suffix("").parts]): file for file in files}
