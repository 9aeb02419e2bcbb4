"""How many cores this process can keep busy. `python -m scnd.cores` prints the number.

A container sees all of its host's cores, but its control group may grant it the time of only a few.
The libraries that know this read the topmost group alone, and so miss the quota of a nested one.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_SYSTEM = Path("/")
# The group that a mount shows, and its mount point: for cgroup v2, then v1.
_USUAL_MOUNTS = (("/", "/sys/fs/cgroup"), ("/", "/sys/fs/cgroup/cpu"))
_THREAD_VARIABLES = (
    *("POLARS_MAX_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"),
    *("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


def cap_libraries(threads: int | None) -> None:
    """The libraries size their pools when they are imported, so this must come before."""
    if threads and threads > 0:
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))


def usable_cores() -> int:
    """The cores that we may run on, or the tightest quota rounded up if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *filter(None, map(_quota, _groups()))])


def _groups() -> Iterator[Path]:
    """The folders of this process's control groups and of those above them, whose quotas bind it too."""
    for version, usual in zip((2, 1), _USUAL_MOUNTS, strict=True):
        own = _own_group(version)
        for shown, point in _mounts(version) or [usual]:
            below = own.relative_to(shown) if own.is_relative_to(shown) else PurePosixPath()
            for group in (below, *below.parents):
                yield _SYSTEM / point.lstrip("/") / group


def _own_group(version: int) -> PurePosixPath:
    for line in _read(_SYSTEM / "proc/self/cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if ("" if version == 2 else "cpu") in controllers.split(","):
            return PurePosixPath(group)
    return PurePosixPath("/")


def _mounts(version: int) -> list[tuple[str, str]]:
    found = []
    for line in _read(_SYSTEM / "proc/self/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if kind == "cgroup2" if version == 2 else kind == "cgroup" and "cpu" in options:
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
