"""Solving processes that wait for a job, so that a search need not wait for Python and its libraries."""

import atexit
import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from scnd.cores import usable_cores
from scnd.search.child import Child, environment
from scnd.search.process import COMPILED

_IDLE_SECONDS = 300.0
_MOST_BYTES = 500e6  # about twice a new process; what a large network took is seldom given back


class _Idle(NamedTuple):
    child: Child
    inherited: object
    expiry: threading.Timer


_idle: list[_Idle] = []  # the latest last
_lock = threading.Lock()


def inheritance() -> object:
    """What a new process would take from this one. One that took something else cannot stand for it."""
    try:
        folder: object = Path.cwd()
    except OSError:
        folder = object()  # it was deleted, and equals nothing
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return environment(), folder, cores


@contextlib.contextmanager
def head_start(compiled: bool) -> Iterator[None]:
    """Let the next search's process load its libraries while this one reads the input."""
    keep(Child(*[COMPILED] * compiled), None)
    try:
        yield
    finally:
        close()


def take(inherited: object, unused: bool) -> Child:
    """A waiting process if one fits, or else a new one. With `unused`, one that has had no job."""
    for each in _idle.copy():
        # A head start fits in any case, though the libraries that we load meanwhile set variables.
        if each.inherited not in (inherited, None):
            _end(each.child)
    for each in _idle[::-1]:
        fits = each.inherited in (inherited, None) and not (unused and each.child.jobs)
        if fits and _remove(each.child):
            return each.child
    return Child()


def keep(child: Child, inherited: object) -> None:
    with contextlib.suppress(psutil.Error):
        if child.usage.memory_info().rss > _MOST_BYTES:
            return child.end()
    expiry = threading.Timer(_IDLE_SECONDS, _end, [child])
    expiry.daemon = True
    with _lock:
        _idle.append(_Idle(child, inherited, expiry))
    expiry.start()
    for each in _idle[: -usable_cores()]:
        _end(each.child)


@atexit.register
def close() -> None:
    for each in _idle.copy():
        _end(each.child)


def _remove(child: Child) -> bool:
    """False if another thread was first."""
    with _lock:
        for each in _idle:
            if each.child is child:
                _idle.remove(each)
                each.expiry.cancel()
                return True
    return False


def _end(child: Child) -> None:
    if _remove(child):
        child.end()


def _forget() -> None:
    """The processes are the parent's."""
    global _lock
    _lock = threading.Lock()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
