"""Hashes of source code, for caches and reruns that must notice when code changes."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
# A pattern rather than a parser: this runs at every start of a compiled method.
_IMPORT = re.compile(r"^\s*(?:from (scnd[\w.]*) import (\([^)]*\)|.*)|import (scnd[\w.]*))", re.MULTILINE)


def code_hash(*modules: str) -> str:
    """Hash the named scnd modules and every scnd module that they import."""
    for module in modules:
        if _source_path(module) is None:
            raise ValueError(f"no module named {module}")
    seen: set[str] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in seen:
            seen.add(module)
            waiting += _imports(module)
    digest = hashlib.sha256()
    for module in sorted(seen):
        digest.update(f"{module}\0{_source(module)}\0".encode())
    return digest.hexdigest()[:16]


@cache
def _source_path(module: str) -> Path | None:
    base = _ROOT.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)


@cache
def _source(module: str) -> str:
    path = _source_path(module)
    return path.read_text(encoding="utf-8") if path else ""


@cache
def _imports(module: str) -> list[str]:
    found = []
    for package, names, plain in _IMPORT.findall(_source(module)):
        if plain:
            found.append(plain)
            continue
        members = [f"{package}.{name}" for name in re.findall(r"\w+", names)]
        submodules = [member for member in members if member.islower() and _source_path(member)]
        found += submodules if len(submodules) == len(members) else [package, *submodules]
    return found
