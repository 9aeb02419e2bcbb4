"""A model's example network, written out for the user to edit."""

import os
from pathlib import Path

from scnd.errors import ScndError
from scnd.files import replace_file, scratch_folder
from scnd.templates.example import Example, load_example
from scnd.templates.workbook import write_workbook


def write_template(model: str, path: Path, minimal: bool = False) -> None:
    """A workbook if `path` ends in .xlsx, else a CSV folder. Nothing that exists is replaced."""
    example, suffix = load_example(model, minimal), path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods", ".csv"):
        raise ScndError(f"cannot write {path}: a template is a workbook ending in .xlsx, or a folder")
    try:
        if os.path.lexists(path) and (suffix == ".xlsx" or not path.is_dir() or any(path.iterdir())):
            raise ScndError(f"cannot write to {path}: it exists already. Choose another name.")
        if suffix == ".xlsx":
            with replace_file(path) as aside:
                write_workbook(example, aside)
        else:
            _write_folder(example, path)
    except OSError as error:
        raise ScndError(f"cannot write to {path}: {error.strerror or error}") from error


def _write_folder(example: Example, folder: Path) -> None:
    # No manifest is left, since that would let a later command replace files that the user has edited.
    is_new = not folder.exists()
    with scratch_folder(beside=folder if is_new else folder / "settings.csv") as stage:
        readme = "\n\n".join([f"# {example.title}", *example.notes])
        (stage / "README.md").write_text(f"{readme}\n", encoding="utf-8")
        for name, frame in example.tables.items():
            frame.write_csv(stage / f"{name}.csv", include_bom=True)  # or Excel would garble accents
        if is_new:
            stage.rename(folder)
        else:
            # The folder may be the user's working one, so it stays. Nothing loads until sites is there.
            for file in sorted(stage.iterdir(), key=lambda file: file.name == "sites.csv"):
                file.rename(folder / file.name)
