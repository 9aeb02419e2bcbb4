"""Files and folders that appear whole or not at all."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scnd.errors import ScndError

# Lists what we wrote in a folder, so that a later run replaces those files and no others.
MANIFEST = ".scnd-files.json"


@contextmanager
def replace_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield aside
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)


def our_files(folder: Path) -> set[str]:
    """A workbook that the user has edited since is theirs."""
    return set(_read_manifest(folder)) - edited_files(folder)


def edited_files(folder: Path) -> set[str]:
    written = _read_manifest(folder)
    return {
        name for name, digest in written.items() if digest and _digest(folder / name) not in (None, digest)
    }


def _read_manifest(folder: Path) -> dict[str, str | None]:
    try:
        files = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"]
        return {name: digest for name, digest in files.items() if name == Path(name).name}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _digest(path: Path) -> str | None:
    return (
        hashlib.sha256(path.read_bytes()).hexdigest() if path.suffix == ".xlsx" and path.is_file() else None
    )


def refuse_to_overwrite(folder: Path, names: set[str]) -> None:
    """Fail if writing `names` into `folder` would destroy a file that we did not write."""
    if folder.exists() and not folder.is_dir():
        raise ScndError(f"cannot write to {folder}: it is a file, not a folder")
    foreign = sorted(name for name in names - our_files(folder) if os.path.lexists(folder / name))
    if foreign:
        raise ScndError(
            f"cannot write to {folder}: it holds {', '.join(foreign)}, which scnd did not write or "
            "you have edited. Choose another folder, or move that away."
        )


@contextmanager
def replace_files(folder: Path, last: str) -> Iterator[Path]:
    """Yield a staging folder whose files then replace our earlier ones in `folder`.

    The file named `last` vouches for the others: it goes first and comes back last.
    """
    refuse_to_overwrite(folder, {last})
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield stage
            _move_in(stage, folder, last)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise ScndError(f"cannot write to {folder}: {error.strerror or error}") from error


def _move_in(stage: Path, folder: Path, last: str) -> None:
    new, old = {path.name for path in stage.iterdir()}, our_files(folder)
    refuse_to_overwrite(folder, new)
    _write_manifest(folder, {name: _digest(folder / name) for name in old | new})
    for name in sorted(old, key=lambda name: name != last):
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, {name: _digest(stage / name) for name in new})
    for name in sorted(new, key=lambda name: name == last):
        (stage / name).replace(folder / name)


def _write_manifest(folder: Path, digests: dict[str, str | None]) -> None:
    with replace_file(folder / MANIFEST) as path:
        path.write_text(json.dumps({"files": digests}, sort_keys=True), encoding="utf-8")
