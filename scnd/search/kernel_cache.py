"""Stores compiled kernels where many machines may read and write at once.

Numba's own cache numbers a function's entries in one index, so two writers can file one CPU's code
under another's key. It also fails on a damaged file, and ignores a folder that it cannot write.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from scnd.fingerprint import code_hash

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """A file for each signature and CPU, named by both, with no index and so no need of locks."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        stored_for, parts = pickle.loads(payload)
        # Tuple classes from different modules can print alike.
        return CompileResult._rebuild(context, *parts) if stored_for == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        payload = dumps((signature, compiled._reduce()))
        path = self._path(signature, compiled.codegen)
        aside = path.with_name(f".{uuid.uuid4().hex}")  # process ids repeat across nodes
        # On a read-only or full disk the run goes on, and the next one compiles again.
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                aside.write_bytes(hashlib.sha256(payload).digest() + payload)
                aside.replace(path)
            finally:
                aside.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        closure = [_identity(cell.cell_contents) for cell in function.__closure__ or ()]
        versions = (sys.implementation.cache_tag, numba.__version__, np.__version__)
        key = (function.__qualname__, function.__code__.co_code, closure, signature, versions)
        digest = hashlib.sha256(repr((key, codegen.magic_tuple())).encode()).hexdigest()
        return self._folder / f"{function.__name__}-{digest[:32]}"


def _identity(value: Any) -> object:
    """A kernel that another closes over counts by its source, since its pickle differs in each process."""
    if (function := getattr(value, "py_func", None)) is None:
        return dumps(value)
    module = function.__module__
    return (
        module,
        function.__qualname__,
        code_hash(module) if module.startswith("scnd.") else uuid.uuid4().hex,
    )
