"""How many cores and how much memory this process can use. `python -m scnd.cores` prints the cores.

A container sees all of its host's cores and memory, but its control group may grant it only a part.
The libraries that know this read the topmost group alone, and so miss the quota of a nested one.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_SYSTEM = Path("/")
THREAD_VARIABLES = (
    *("POLARS_MAX_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"),
    *("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


def cap_libraries(threads: int | None) -> None:
    """The libraries size their pools when they are imported, so this must come before."""
    if threads and threads > 0:
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(threads)))


def usable_cores() -> int:
    """The cores that we may run on, or the tightest quota rounded up if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *filter(None, map(_quota, _groups("cpu")))])


def usable_memory_mb() -> int:
    """The machine's memory, or the tightest limit of a control group if that is less."""
    import psutil

    names = ("memory.max", "memory.limit_in_bytes")  # of version 2, which writes `max` for none, and 1
    limits = [_read(group / name).strip() for group in _groups("memory") for name in names]
    return min([psutil.virtual_memory().total, *map(int, filter(str.isdecimal, limits))]) // 10**6


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups and of those above them, whose quotas bind it too."""
    for version, usual_point in ((2, "/sys/fs/cgroup"), (1, f"/sys/fs/cgroup/{controller}")):
        own = _own_group(version, controller)
        for shown, point in _mounts(version, controller) or [("/", usual_point)]:
            below = own.relative_to(shown) if own.is_relative_to(shown) else PurePosixPath()
            for group in (below, *below.parents):
                yield _SYSTEM / point.lstrip("/") / group


def _own_group(version: int, controller: str) -> PurePosixPath:
    for line in _read(_SYSTEM / "proc/self/cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if ("" if version == 2 else controller) in controllers.split(","):
            return PurePosixPath(group)
    return PurePosixPath("/")


def _mounts(version: int, controller: str) -> list[tuple[str, str]]:
    """The group that each mount shows, and its mount point."""
    found = []
    for line in _read(_SYSTEM / "proc/self/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if kind == "cgroup2" if version == 2 else kind == "cgroup" and controller in options:
            shown, point = mount.split()[3:5]
            found.append((shown, point))
    return found


def _quota(group: Path) -> int | None:
    """In cores. Version 2 writes `max` for no quota, and version 1 writes -1."""
    text = _read(group / "cpu.max") or " ".join(
        _read(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")
    )
    with suppress(ValueError):
        quota, period = map(int, text.split())
        if quota > 0 and period > 0:
            return math.ceil(quota / period)
    return None


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return ""


if __name__ == "__main__":
    print(usable_cores())
