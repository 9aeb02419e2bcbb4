import json
import os
import pty
import re
import subprocess
import sys

import polars as pl
import pytest

from tests.support import CASES, TINY_EXPANSION, write_csv


def scnd(*arguments, **settings):
    done = subprocess.run(
        [sys.executable, "-m", "scnd", *map(str, arguments)], capture_output=True, text=True, **settings
    )
    assert "Traceback" not in done.stderr
    return done


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


@pytest.fixture
def tiny(tmp_path):
    return write_csv(TINY_EXPANSION, tmp_path / "tiny")


@pytest.mark.slow
def test_solve_then_check_an_edited_plan(tiny, tmp_path):
    out = tmp_path / "out"
    assert scnd("solve", tiny, "--out", out, "--gap", 0, "--set", "discount_rate=1").returncode == 0
    summary = summary_of(out)
    assert (summary["status"], summary["gap"], summary["format_version"]) == ("optimal", 0, 1)
    assert summary["objective"] == summary["bound"] == pytest.approx(147.5)
    assert pl.read_parquet(out / "production.parquet").columns == ["site", "product", "period", "quantity"]
    checked = scnd("check", tiny, out)
    assert (checked.returncode, "260.00" in checked.stdout) == (0, True)

    flows = pl.read_parquet(out / "flows.parquet")
    (out / "flows.parquet").unlink()
    flows.with_columns(pl.col("quantity") * 2).write_csv(out / "flows.csv")
    checked = scnd("check", tiny, out)
    assert (checked.returncode, "demand: customer C" in checked.stdout) == (1, True)


@pytest.mark.slow
def test_infeasible_replaces_an_earlier_result_and_spares_other_files(tiny, tmp_path):
    out = tmp_path / "out"
    scnd("solve", tiny, "--out", out)
    (out / "notes.txt").write_text("mine")
    assert scnd("solve", tiny, "--out", out, "--set", "min_warehouses=2").returncode == 3
    assert [summary_of(out)[key] for key in ("status", "objective", "bound", "gap")] == [
        "infeasible",
        *[None] * 3,
    ]
    assert {path.name for path in out.glob("[!.]*")} == {
        "summary.json",
        "trace.parquet",
        "report.html",
        "notes.txt",
    }


def test_a_file_of_the_same_name_is_not_overwritten(tiny, tmp_path):
    (tmp_path / "flows.parquet").write_text("mine")
    assert scnd("solve", tiny, "--out", tmp_path).returncode == 2
    assert (tmp_path / "flows.parquet").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "exct"], "did you mean 'exact'"),
        (["--time-limit", "0"], "time_limit must be"),
        (["--gap", "nan"], "gap must be"),
        (["--set", "tax_rate"], "NAME=VALUE"),
        (["--set", "tax_rate=high"], "'high' is not a number"),
        (["--option", "speed=1"], "no option 'speed'"),
    ],
)
def test_bad_arguments_write_nothing(tiny, tmp_path, arguments, words):
    done = scnd("solve", tiny, "--out", tmp_path / "out", *arguments)
    assert (done.returncode, words in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.slow
def test_a_broken_licence_falls_back_unless_gurobi_was_asked_for(tiny, tmp_path):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    environment = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    done = scnd("solve", tiny, "--out", tmp_path / "a", env=environment)
    assert (summary_of(tmp_path / "a")["solver"], "no usable licence" in done.stderr) == ("highs", True)
    done = scnd("solve", tiny, "--out", tmp_path / "b", "--solver", "gurobi", env=environment)
    assert (done.returncode, "no usable licence" in done.stderr) == (2, True)


@pytest.mark.slow
def test_a_terminal_shows_live_progress(tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "scnd", "solve", CASES / "expansion_small", "--out", tmp_path]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            pass  # the other end closed
    os.close(ours)
    assert re.search(rb"s +best plan [\d,.]+ +bound [\d,.]+ +gap [\d.]+ %", shown)
