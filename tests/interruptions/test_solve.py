"""Signals, crashes and full disks under the real `scnd solve`."""

import json
import os
import signal
import sys

import pytest

import scnd
from scnd.files import UNFINISHED
from tests.interruptions.processes import contents, ending, hanging_worker, is_gone, run, started, wait_until
from tests.support import TINY_EXPANSION, solve_here, write_csv


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def solve(tmp_path, out):
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    return "scnd", "solve", tiny, "--out", out, "--method", "exact", "--solver", "highs", "--no-report"


@pytest.fixture
def earlier(solve, out):
    solve_here(scnd.load(solve[2], {"discount_rate": 1}), solver="highs").write(out)
    return contents(out)


def outcome(out):
    summary = json.loads((out / "summary.json").read_text())
    return summary["stopped_by"], round(summary["objective"])


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_request_to_stop_writes_the_best_plan(solve, out, tmp_path, number):
    with started(*solve, fault=f"hang {tmp_path / 'mark'}") as process:
        worker = hanging_worker(tmp_path / "mark", process)
        os.killpg(process.pid, number)
        wait_until(lambda: is_gone(worker))
        process.send_signal(signal.SIGINT)  # an impatient second one
        assert ending(process)[0] == 0
    assert outcome(out) == ("interrupt", 260)


def test_ctrl_c_before_any_plan_spares_the_earlier_result(solve, out, earlier, tmp_path):
    with started(*solve, fault=f"hang-early {tmp_path / 'mark'}") as process:
        worker = hanging_worker(tmp_path / "mark", process)
        os.killpg(process.pid, signal.SIGINT)
        code, said = ending(process)
    assert (code, "nothing was written" in said, is_gone(worker)) == (130, True, True)
    assert contents(out) == earlier


@pytest.mark.parametrize("module", ["typer", "polars"])
def test_ctrl_c_while_starting_or_loading(solve, out, module):
    code, said = run(*solve, fault=f"ctrl-c {module}")
    assert (code, said.strip(), out.exists()) == (130, "Interrupted.", False)


@pytest.mark.slow
def test_ctrl_c_while_writing_lets_the_writing_end(solve, out, earlier):
    assert run(*solve, fault="ctrl-c flows.parquet")[0] == 0
    assert outcome(out) == ("finished", 260)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the solver must first release the GIL")
@pytest.mark.slow
def test_a_killed_command_takes_its_solver_along(solve, tmp_path):
    with started(*solve, fault=f"hang {tmp_path / 'mark'}") as process:
        worker = hanging_worker(tmp_path / "mark", process)
        process.kill()
        wait_until(lambda: is_gone(worker))


@pytest.mark.slow
def test_a_kill_while_writing_leaves_no_summary_and_the_next_solve_tidies_up(solve, out, earlier):
    assert run(*solve, fault="kill flows.parquet")[0] == -signal.SIGKILL
    assert not (out / "summary.json").exists()
    assert list(out.glob(f"{UNFINISHED}*"))
    solve_here(scnd.load(solve[2]), solver="highs").write(out)
    assert contents(out).keys() == earlier.keys()


@pytest.mark.slow
def test_a_crash_before_the_end_is_told_and_keeps_its_plan(solve, out):
    code, said = run(*solve, fault="crash")
    assert (code, "Segmentation fault" in said, outcome(out)) == (0, True, ("crash", 260))


@pytest.mark.slow
def test_when_no_file_can_be_written_the_earlier_result_survives(solve, out, earlier):
    code, said = run(*solve, most_bytes=0)  # nor in the temporary folder
    assert (code, f"Error: cannot write to {out}: File too large" in said) == (2, True)
    assert contents(out) == earlier
