"""Imports a user's file and the modules beside it, and says where in them an error arose."""

import importlib.util
import inspect
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from scnd.errors import MethodError, ScndError
from scnd.fingerprint import is_reserved, own_files, own_hash

_importing: list[Path] = []


class _Beside:
    """Finds the modules beside the file first, as Python does for a script, but never in place of its own."""

    def __init__(self, folder: Path) -> None:
        self._folder = str(folder)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        found = None if path is not None or is_reserved(name) else PathFinder.find_spec(name, [self._folder])
        return found if found and found.loader else None  # a bare folder must not hide a library


def require_file(name: str) -> Path:
    path = Path(name).resolve()
    if not path.is_file():
        raise ScndError(f"cannot find the method's file {name}")
    if closed := [file for file in own_files(path) if not os.access(file, os.R_OK)]:
        raise ScndError(f"cannot read {_shown(closed[0])}")
    if _importing:  # or each process would start another
        raise ScndError(
            'a method\'s file must not solve as it is imported; put that under if __name__ == "__main__":'
        )
    return path


def import_method(path: Path) -> ModuleType:
    """Raises `MethodError` if the file fails, or has no `run(network, search)`."""
    sys.dont_write_bytecode = True  # Python would take it for current after an edit within the same second
    sys.meta_path.insert(0, _Beside(path.parent))
    sys.path.append(str(path.parent))  # for the processes that the method may spawn
    if uses_numba(path):
        import numba

        from scnd.search.compiled import cache_root

        # Numba would not notice an edit of a kernel that another file's kernel calls.
        numba.config.CACHE_DIR = str(cache_root() / f"own-{own_hash(path)}")
    is_taken = is_reserved(path.stem) or path.stem in sys.modules or "." in path.stem
    name = f"own_{path.stem.replace('.', '_')}" if is_taken else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    _importing.append(path)
    try:
        with located(path):
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        _importing.pop()
    try:
        inspect.signature(module.run).bind("network", "search")
    except (AttributeError, TypeError):
        raise MethodError(f"{_shown(path)} must define run(network, search)") from None
    if inspect.iscoroutinefunction(module.run) or inspect.isgeneratorfunction(module.run):
        raise MethodError(f"{_shown(path)}: run must be a plain function, which calls search.offer(tables)")
    return module


def uses_numba(path: Path) -> bool:
    return any(b"numba" in file.read_bytes() for file in own_files(path))


@contextmanager
def located(path: Path) -> Iterator[None]:
    """Turn whatever the user's code raises into a `MethodError` that names its file and line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        theirs = {str(file) for file in own_files(path)}
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename in theirs]
        places, said = [(each.filename, each.lineno) for each in frames], str(error).strip()
        if isinstance(error, SyntaxError) and error.filename in theirs:
            places, said = [*places, (error.filename, error.lineno)], error.msg
        last, *callers = [f"{_shown(Path(file))}, line {line}" for file, line in places[::-1]] or [
            _shown(path)
        ]
        through = f" (reached from {callers[-1]})" if callers else ""
        what = [said] if isinstance(error, ScndError) else [type(error).__name__, said]
        raise MethodError(": ".join(filter(None, [last + through, *what]))) from None


def _shown(path: Path) -> str:
    here = Path.cwd()
    return os.fspath(path.relative_to(here) if path.is_relative_to(here) else path)
