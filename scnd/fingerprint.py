"""Hashes of source code, for caches and reruns that must notice when code changes."""

import ast
import hashlib
import re
import sys
from collections.abc import Iterator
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


def own_files(path: str | Path) -> list[Path]:
    """A user's method file, then the modules beside it that it needs. None of them is run."""
    first = Path(path).resolve()
    found = [first]
    for file in found:  # the list grows meanwhile
        found += [each for each in dict.fromkeys(_imported_beside(file, first.parent)) if each not in found]
    return found


def own_hash(path: str | Path) -> str:
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in own_files(path))).hexdigest()[:16]


def is_reserved(module: str) -> bool:
    """Whether no file of a user's may stand for this module."""
    return module == "scnd" or module in sys.stdlib_module_names


def _imported_beside(file: Path, folder: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return  # running it will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            level, names = 0, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            level, names = node.level, [f"{node.module or ''}.{alias.name}" for alias in node.names]
        else:
            continue
        base = file.parents[min(level, len(file.parents)) - 1] if level else folder
        for parts in (name.strip(".").split(".") for name in names):
            for end in range(len(parts) + 1) if level or not is_reserved(parts[0]) else ():
                module = base.joinpath(*parts[:end])
                files = [module / "__init__.py"] * (module != folder) + [Path(f"{module}.py")] * (end > 0)
                yield from filter(Path.is_file, files)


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
