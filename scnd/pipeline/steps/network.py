"""Reads or imports one instance, and stores it as Parquet."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd import api, importers
from scnd.errors import ScndError
from scnd.files import new_folder, scratch_folder


def run(
    model: str,
    source: str,
    out: str,
    threads: int,
    settings: Mapping[str, str] = {},
    replace: Mapping[str, str] = {},
    format: str | None = None,
    option: Mapping[str, Any] = {},
) -> None:
    """`format` is that of a public file, which may take options."""
    if format:
        network = api.load(importers.read(format, source, **option))
    else:
        network = _read(Path(out), source, replace, settings)
    if network.model != model:
        raise ScndError(f"The experiment's model is {model}, but this network's is {network.model}.")
    with new_folder(Path(out)) as folder:
        network.write(folder)


def _read(out: Path, source: str, replace: Mapping[str, str], settings: Mapping[str, str]) -> api.Network:
    if not replace:
        return api.load(source, settings=settings)
    # Swapping files, not frames, gives a replacement the same reader and checks as any other table.
    with scratch_folder(beside=out) as folder:
        for file in Path(source).iterdir():
            if file.is_file() and file.stem.lower() not in replace:
                shutil.copyfile(file, Path(folder, file.name))
        for table, replacement in replace.items():
            shutil.copyfile(replacement, Path(folder, table + Path(replacement).suffix))
        return api.load(folder, settings=settings)
