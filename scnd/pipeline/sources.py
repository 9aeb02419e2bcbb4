"""The files that the workflow reads."""

from dataclasses import dataclass
from pathlib import Path

from scnd.pipeline.config import Experiment


@dataclass(frozen=True)
class Sources:
    """Looks for a relative path in the working directory, then beside the Snakefile in `root`."""

    root: Path

    def find(self, path: str) -> Path:
        own, shipped = Path(path).expanduser(), self.root / path
        return shipped if shipped.exists() and not own.exists() else own

    def network_files(self, path: str) -> list[Path]:
        """A folder's files one by one, since editing one leaves the folder's own time unchanged."""
        source = self.find(path)
        if not source.is_dir():
            return [source]
        return sorted(file for file in source.iterdir() if file.is_file() and not file.name.startswith("."))

    def queries(self, name: str, experiment: Experiment) -> dict[str, Path]:
        """Each table's SQL file. Every experiment lists its runs, those without a plan too."""
        files = {table: table for table in experiment.tables} | {f"{name}_runs": "runs"}
        return {table: self.find(f"workflow/sql/{file}.sql") for table, file in files.items()}

    def printed(self, name: str) -> dict[str, Path]:
        """An experiment's published figures, by the name of their table in the database."""
        folder = self.find(f"resources/printed/{name}")
        files = sorted(folder.rglob("*.csv"))
        return {"_".join([name, *file.relative_to(folder).with_suffix("").parts]): file for file in files}
