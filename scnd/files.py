"""Files and folders that appear whole or not at all."""

import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scnd.errors import ScndError

# Lists what we wrote in a folder, so that a later run replaces those files and no others.
MANIFEST = ".scnd-files.json"
# Starts the name of whatever is still being written. The writer's process id follows.
UNFINISHED = ".scnd-writing-"
_UNFINISHED_BY = re.compile(re.escape(UNFINISHED) + r"(\d{1,9})-")
_PAUSES = (0.0, 0.1, 0.4)  # seconds before each try at a rename


class FileInTheWayError(ScndError):
    """A file in the folder cannot be replaced, so nothing was. Another folder would do."""


@contextmanager
def replace_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block succeeds."""
    aside = path.with_name(_prefix() + path.name)
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield aside
            _rename(aside, path, shown=path)
        finally:
            remove(aside)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield a folder that appears at `path` if the block succeeds. One that exists is written in place."""
    if os.path.lexists(path):
        yield path
        return
    with replace_file(path) as aside:
        remove(aside)  # process ids recur
        aside.mkdir()
        yield aside


@contextmanager
def scratch_folder(beside: Path) -> Iterator[Path]:
    """A temporary folder on the output's own disk, where the next run finds it after a kill."""
    with writing_to(beside):
        beside.parent.mkdir(parents=True, exist_ok=True)
        folder = _make_unfinished(beside.parent)
        try:
            yield folder
        finally:
            remove(folder)


@contextmanager
def replace_files(folder: Path, last: str) -> Iterator[Path]:
    """Yield a staging folder whose files then replace our earlier ones in `folder`.

    The file named `last` vouches for the others: it goes first and comes back last.
    """
    refuse_to_overwrite(folder, {last}, last)
    is_new = not folder.exists()
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(folder)
        stage = _make_unfinished(folder)
        try:
            yield stage
            _move_in(stage, folder, last)
        finally:
            remove(stage)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()  # succeeds only if nothing was written


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn a full disk, or any other refusal of the system's, into a message."""
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error.strerror or error) from error


def cannot_write(path: Path, cause: object) -> ScndError:
    return ScndError(_UNFINISHED_BY.sub("", f"cannot write to {path}: {cause}"))


def remove(path: Path) -> None:
    """Remove a file, link or folder, if possible."""
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def refuse_to_overwrite(folder: Path, names: set[str], last: str) -> None:
    """Fail if `names` cannot go into `folder`, or would destroy anything but an earlier version of them."""
    with writing_to(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise cannot_write(folder, f"{'it' if nearest == folder else nearest} is not a folder")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise cannot_write(folder, f"{'it' if nearest == folder else nearest} is read-only")
        ours = our_files(folder)
        held = [name for name in _read_manifest(folder) if _is_held(folder / name, name in ours)]
    if held:
        raise _in_use(folder / held[0])
    if ours and last not in _read_manifest(folder):
        raise cannot_write(
            folder, "a network and a result cannot share a folder, and it holds one. Choose another folder."
        )
    if foreign := sorted(name for name in names - ours if os.path.lexists(folder / name)):
        raise FileInTheWayError(
            f"cannot write to {folder}: it holds {', '.join(foreign)}, which scnd did not write or you have "
            "edited. Choose another folder, or move that away."
        )


def our_files(folder: Path) -> set[str]:
    """A file that the user has edited since, or replaced by a link, is theirs."""
    return {
        name
        for name, digest in _read_manifest(folder).items()
        if (folder / name).is_file()
        and not (folder / name).is_symlink()
        and digest in (None, _digest(folder / name))
    }


def edited_files(folder: Path) -> set[str]:
    return {name for name in _read_manifest(folder).keys() - our_files(folder) if (folder / name).is_file()}


def _read_manifest(folder: Path) -> dict[str, str | None]:
    try:
        files = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"]
        return {name: digest for name, digest in files.items() if name == Path(name).name}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        return "unreadable"


def _move_in(stage: Path, folder: Path, last: str) -> None:
    new = {path.name: _digest(path) for path in stage.iterdir()}
    refuse_to_overwrite(folder, set(new), last)
    # All that takes space comes before the first removal, so a full disk spares the earlier files.
    (stage / MANIFEST).write_text(json.dumps({"files": new}, sort_keys=True), encoding="utf-8")
    old = sorted(our_files(folder), key=lambda name: name != last)
    old += [MANIFEST] if (folder / MANIFEST).exists() else []
    # The earlier files are set aside, not deleted, so that they can come back if one of them will not move.
    earlier = _make_unfinished(folder)
    moves = [(folder / name, earlier / name) for name in old]
    moves += [
        (stage / name, folder / name) for name in (MANIFEST, *sorted(new, key=lambda name: name == last))
    ]
    done = []
    try:
        for source, target in moves:
            _rename(source, target, shown=folder / source.name)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        remove(earlier)  # only now that it is empty
        raise
    remove(earlier)


def _rename(source: Path, target: Path, shown: Path) -> None:
    """Windows neither moves nor replaces an open file. A virus scanner soon lets go, so it is tried again."""
    for pause in _PAUSES:
        time.sleep(pause)
        with suppress(PermissionError):
            source.replace(target)
            return
    raise _in_use(shown)


def _is_held(path: Path, is_ours: bool) -> bool:
    """Whether a program has locked a file that we would replace, as Excel does on Windows."""
    if not path.is_file() or not os.access(path, os.R_OK | os.W_OK):
        return False
    try:
        path.open("r+b" if is_ours else "rb").close()
    except PermissionError:
        return True
    return False


def _in_use(path: Path) -> FileInTheWayError:
    return FileInTheWayError(
        f"cannot write to {path}: it is open in another program, or protected. Close it and try again."
    )


def _make_unfinished(parent: Path) -> Path:
    # Not mkdtemp: on Windows, files moved out of its folder stay unreadable to other users.
    folder = parent / f"{_prefix()}{os.urandom(4).hex()}"
    folder.mkdir()
    return folder


def _prefix() -> str:
    return f"{UNFINISHED}{os.getpid()}-"


def _remove_abandoned(folder: Path) -> None:
    """What a killed writer left."""
    for path in folder.glob(f"{UNFINISHED}*"):
        import psutil  # rarely needed, and every command imports this module

        if (writer := _UNFINISHED_BY.match(path.name)) and not psutil.pid_exists(int(writer[1])):
            remove(path)
