"""A file that Excel holds open on Windows can be read, but not written, moved, replaced or deleted."""

import io
import json
import os
import signal
import sys
from pathlib import Path

import pytest

import scnd
from scnd.cli import main
from scnd.files import MANIFEST, replace_file
from tests.interruptions.processes import contents
from tests.support import TINY_EXPANSION, network_of, solve_here, write_csv


@pytest.fixture
def held(monkeypatch):
    """The paths that are open in Excel."""
    paths = set()

    def guard(module, name, touched):
        real = getattr(module, name)

        def guarded(*arguments, **options):
            if any(Path(each) in paths for each in touched(*arguments) if not isinstance(each, int)):
                raise PermissionError(13, "The process cannot access the file")
            return real(*arguments, **options)

        monkeypatch.setattr(module, name, guarded)

    for name in ("rename", "replace", "unlink"):
        guard(os, name, lambda *files: files)
    guard(io, "open", lambda file, mode="r", *_: [file] if set(mode) & set("wa+") else [])
    return paths


@pytest.fixture(scope="module")
def result():
    return solve_here(network_of(TINY_EXPANSION), solver="highs")


@pytest.fixture
def out(tmp_path):
    solve_here(network_of(TINY_EXPANSION, {"discount_rate": 1}), solver="highs").write(tmp_path / "out", True)
    return tmp_path / "out"


@pytest.fixture
def solve(tmp_path, out, monkeypatch, capsys):
    """Runs the command with `search` in place of the search, and returns its exit code and errors."""
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # pytest keeps its own Ctrl-C
    monkeypatch.setattr(sys, "argv", ["scnd", "solve", str(tiny), "--out", str(out), "--method", "exact"])

    def call(search):
        monkeypatch.setattr(scnd, "solve", lambda *_, **__: search())
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().err

    return call


def test_an_open_workbook_is_refused_before_the_search(solve, out, held):
    before = contents(out)
    held.add(out / "plan.xlsx")
    code, said = solve(lambda: pytest.fail("the search began"))
    assert (code, "plan.xlsx: it is open in another program" in said, contents(out)) == (2, True, before)


@pytest.mark.parametrize("is_edited", [False, True])
def test_one_opened_or_edited_during_the_search_costs_neither_result(solve, out, held, result, is_edited):
    before, spare = contents(out), out.with_name("out-3")
    out.with_name("out-2").write_text("mine")

    def search():
        if is_edited:
            (out / "plan.xlsx").write_bytes(before["plan.xlsx"] + b" ")
            before["plan.xlsx"] += b" "
        else:
            held.add(out / "plan.xlsx")
        return result

    code, said = solve(search)
    assert (code, f"The new result is in {spare}" in said, contents(out)) == (2, True, before)
    assert json.loads((spare / "summary.json").read_bytes())["objective"] == pytest.approx(260)
    assert contents(spare).keys() == before.keys()


@pytest.mark.parametrize("name", ["summary.json", "plan.xlsx", "trace.parquet", MANIFEST])
def test_a_file_that_only_fails_to_move_leaves_the_earlier_result_whole(out, held, result, name, monkeypatch):
    monkeypatch.setattr("scnd.files._is_held", lambda *_: False)
    monkeypatch.setattr("scnd.files._PAUSES", [0])
    before = contents(out)
    held.add(out / name)
    with pytest.raises(scnd.ScndError, match=f"{name}: it is open"):
        result.write(out, report=True)
    assert contents(out) == before
    held.clear()
    result.write(out, report=True)
    assert contents(out).keys() == before.keys() and contents(out) != before


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, held, monkeypatch):
    held.add(path := tmp_path / "table.csv")
    monkeypatch.setattr("scnd.files.time.sleep", lambda seconds: seconds and held.clear())
    with replace_file(path) as aside:
        aside.write_text("new")
    assert contents(tmp_path) == {"table.csv": b"new"}
