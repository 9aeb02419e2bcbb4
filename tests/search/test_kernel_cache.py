"""The cache of compiled code, as nodes that share a file system meet it."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from scnd.search import compiled

ELSEWHERE = """
from tests.search.test_kernel_cache import run
print(run(21), run(1.5))
"""


def double(number):
    return 2 * number


double.__module__ = "scnd.search.compiled"  # the folder is named by a hash of one of our modules


def run(number):
    """What a new process would answer, and whether it would have to compile."""
    compiled._cache_folder.cache_clear()
    function = compiled.lean_kernel(double)
    compiled._cache_folder.cache_clear()
    return function(number), "compiled" if function.stats.cache_misses else "cached"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SCND_CACHE_DIR", str(tmp_path))
    return tmp_path


def entries(cache):
    return sorted(path for path in cache.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[:900] + b"\xff" * 9 + old[909:]],
)
def test_a_damaged_entry_is_compiled_again_and_replaced(cache, damage):
    run(21)
    for entry in entries(cache):
        entry.write_bytes(damage(entry.read_bytes()))
    assert [run(21), run(21)] == [(42, "compiled"), (42, "cached")]


def test_a_read_only_cache_serves_what_it_holds(cache, monkeypatch):
    run(21)
    before = entries(cache)

    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    # Permissions would not stop root.
    for name in ("mkdir", "write_bytes", "unlink"):
        monkeypatch.setattr(Path, name, refuse)
    assert [run(21), run(1.5), run(1.5)] == [(42, "cached"), (3, "compiled"), (3, "compiled")]
    assert entries(cache) == before


def test_a_cache_that_cannot_be_made_stops_nothing(cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setenv("SCND_CACHE_DIR", str(cache / "file" / "below"))
    assert run(21) == (42, "compiled")


def test_writers_that_did_not_see_each_other_lose_and_mix_nothing(cache, monkeypatch):
    """The worst race: each starts from an empty cache, and the files of one land on the other's."""
    for number, node in ((21, "a"), (1.5, "b")):
        monkeypatch.setenv("SCND_CACHE_DIR", str(cache / node))
        run(number)
    for entry in entries(cache / "a"):
        entry.replace(cache / "b" / entry.relative_to(cache / "a"))
    assert [run(21), run(1.5)] == [(42, "cached"), (3, "cached")]


@pytest.mark.slow
def test_nodes_with_another_cpu_write_at_once_and_keep_their_own_code(cache):
    command = [sys.executable, "-c", ELSEWHERE]
    options = {
        "cwd": Path(__file__).parents[2],
        "env": os.environ | {"NUMBA_CPU_NAME": "generic"},
        "stdout": subprocess.DEVNULL,
    }
    nodes = [subprocess.Popen(command, **options) for _ in range(2)]
    assert [node.wait() for node in nodes] == [0, 0]
    assert len(entries(cache)) == 2
    assert [run(21), run(21)] == [(42, "compiled"), (42, "cached")]
    assert len(entries(cache)) == 3
