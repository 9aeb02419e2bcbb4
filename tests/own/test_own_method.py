"""A method in a user's file, run as `scnd.solve` runs it."""

import contextlib
import json
import subprocess
import sys
import textwrap
import time

import psutil
import pytest

import scnd
from scnd.fingerprint import own_files
from scnd.models import MODELS, get_model, is_own_method
from scnd.own.method import OwnSearch
from scnd.search.enclosing import Enclosing
from scnd.search.limits import Limits
from scnd.search.record import Record
from scnd.search.state import Search
from scnd.search.stopwatch import Stopwatch
from tests.support import ROOT, SMALL_CASES, TINY_EXPANSION, network_of, solve_here, write_csv

EXAMPLE = ROOT / "resources" / "methods" / "add_drop.py"


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="mine.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(text).lstrip())
        return name

    return write


@pytest.fixture
def tiny(tmp_path):
    """Its best plan, with a profit of 260, is in the folder `plan`."""
    network = network_of(TINY_EXPANSION)
    solve_here(network).write(tmp_path / "plan")
    return network


READ = """import polars as pl, pathlib
PLAN = {f.stem: pl.read_parquet(f) for f in pathlib.Path("plan").glob("*.parquet")}
"""


@pytest.mark.parametrize("name", MODELS)
def test_offers_go_through_the_checker_and_bounds_have_the_models_sense(name):
    network, model, sent = scnd.load(SMALL_CASES[name]), get_model(name), {}
    best = solve_here(network)

    def check(plan):
        return model.module("plan").check(network._arrays, plan)

    inner = Search(Limits(), check, best.goal == "profit", 60, sent.__setitem__)
    search = OwnSearch(network, inner, {})
    assert (search.objective, search.best) == (None, None)
    assert search.offer({}) is False
    assert "missing" in search.rejection
    assert search.offer(best.tables | {"open_sites": best.tables["open_sites"].clear()}) is False
    assert "open" in search.rejection or "room for 0" in search.rejection
    assert "plan" not in sent
    assert (search.offer(best.tables), search.rejection) == (True, None)
    assert search.objective == pytest.approx(best.objective) == scnd.check(network, search.best).objective
    beyond = (1 if best.goal == "profit" else -1) * abs(best.objective) / 10
    search.prove(best.objective + beyond)
    assert (sent["bound"], search.done()) == (best.objective + beyond, False)
    search.prove(best.objective - beyond)
    assert sent["false_bound"] == best.objective - beyond


@pytest.mark.slow
def test_the_command_takes_a_file_with_a_helper_options_and_prints(written, tiny, tmp_path):
    written(READ, "methods/helper.py")
    written("raise SystemExit('this must not hide the standard library')", "methods/colorsys.py")
    method = written(
        """
        import colorsys
        from helper import PLAN
        def run(network, search):
            print(search.options, search.seed, sorted(network.tables)[0])
            assert search.offer(PLAN)
            search.prove(260)
        """,
        "methods/random.py",
    )
    arguments = ["solve", write_csv(TINY_EXPANSION, tmp_path / "in"), "--out", "out", "--method", method]
    arguments += ["--seed", "7", "--option", "iterations=many", "--option", "k=2", "--option", "site=007"]
    done = subprocess.run([sys.executable, "-m", "scnd", *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        0,
        "{'iterations': 'many', 'k': 2, 'site': '007'} 7 bom\n",
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [summary[key] for key in ("method", "status", "objective")] == [method, "optimal", 260]
    assert summary["provenance"]["options"] == {"iterations": "many", "k": 2, "site": "007"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x = 1\ndef run(:", "mine.py, line 2: SyntaxError"),
        ("\nx = 1\nimport absent_module", "mine.py, line 2: ModuleNotFoundError"),
        ("def run(network): pass", "mine.py must define run(network, search)"),
        (
            "import scnd\nscnd.solve(scnd.generate('expansion', 'P1'), __file__)",
            "line 2: a method's file must",
        ),
    ],
)
def test_a_file_that_cannot_be_imported_is_an_error(written, tiny, text, said):
    with pytest.raises(scnd.ScndError) as caught:
        scnd.solve(tiny, written(text))
    assert said in str(caught.value)


def test_an_error_in_the_search_names_its_line_and_keeps_the_plan(written, tiny, capfd):
    written("def fail():\n    return {}['x']", "helper.py")
    method = written(READ + "import helper\ndef run(network, search):\n search.offer(PLAN)\n helper.fail()")
    result = scnd.solve(tiny, method)
    assert (result.objective, result.stopped_by) == (260, "crash")
    assert "helper.py, line 2 (reached from mine.py, line 6): KeyError: 'x'" in result.message
    assert capfd.readouterr().err == ""


def test_a_run_without_a_plan_says_why_its_offers_were_rejected(written, tiny, tmp_path):
    written(READ + "def run(network, search): search.offer(PLAN | {'open_sites': PLAN['open_sites'][:1]})")
    result = scnd.solve(tiny, tmp_path / "mine.py")
    assert (result.status, result.details["rejected"]) == ("no_plan", 1)
    assert f"The last: {result.details['last_rejection']}" in result.message


@pytest.mark.slow
def test_an_inner_solve_that_begins_in_time_keeps_to_the_run_and_hands_in_its_plan(written, tiny):
    method = written(
        """
        import time, scnd
        def run(network, search):
            time.sleep(max(search.remaining() - 0.4, 0))
            inner = scnd.solve(network, "exact", time_limit=600)
            assert inner.provenance["time_limit"] < 1 and inner.provenance["threads"] == 1
            search.offer(inner)
            time.sleep(600)
        """
    )
    result = scnd.solve(tiny, method, time_limit=1, threads=1, solver="highs")
    assert (result.objective, result.stopped_by, result.solver) == (260, "time_limit", "highs")


@pytest.mark.slow
def test_an_inner_solve_dies_with_the_run(written, tiny, tmp_path):
    written("import os, time\ndef run(*_):\n os.mkdir(f'pid{os.getpid()}')\n time.sleep(600)", "slow.py")
    method = written(
        """
        import glob, threading, time, scnd
        def run(network, search):
            threading.Thread(target=scnd.solve, args=(network, "slow.py")).start()
            while not glob.glob("pid*"):
                time.sleep(0.01)
        """
    )
    assert scnd.solve(tiny, method).stopped_by == "finished"
    with contextlib.suppress(psutil.NoSuchProcess):
        inner = psutil.Process(int(next(tmp_path.glob("pid*")).name[3:]))
        for _ in range(1000):
            if inner.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.01)
        pytest.fail("the inner solve lives on")


@pytest.mark.slow
def test_kernels_compile_outside_the_limit_and_again_after_a_helpers_edit(
    written, tiny, tmp_path, monkeypatch
):
    monkeypatch.setenv("SCND_CACHE_DIR", str(tmp_path / "cache"))
    method = written(
        """
        import numba
        from helper import inner
        @numba.njit(cache=True)
        def bound():
            return inner()
        def warm_up():
            bound()
        def run(network, search):
            search.prove(bound())
        """
    )
    for bound, compiles in ((300, True), (300, False), (400, True)):
        written(f"import numba\n@numba.njit\ndef inner():\n    return {bound}", "helper.py")
        seen = []
        result = scnd.solve(tiny, method, on_progress=seen.append)
        assert (result.bound, any("Compiling" in (each.note or "") for each in seen)) == (bound, compiles)
        assert result.provenance["compile_seconds"] > 0


def test_an_inner_solves_compiling_extends_the_limit_even_if_its_search_never_starts():
    sent, search = [], Search(Limits(), print, False, 60, print)
    around = Enclosing(Limits(), lambda *message: sent.append(message), Stopwatch(print), search)
    with around.inner_process(Record(), 30):
        around.hear("compiling", None)
        around.compiling_since -= 1000
    assert sent[-1][0] == "started"
    assert min(search.remaining(), *sent[-1][1]) >= 1000


@pytest.mark.slow
def test_the_example_improves_on_its_first_plan():
    network = scnd.generate("location_inventory", "set1")
    result = scnd.solve(network, EXAMPLE, options={"steps": 10})
    assert (result.status, result.stopped_by) == ("feasible", "finished")
    assert result.objective < result.tables["trace"]["objective"][0]


def test_the_files_of_a_method_are_found_without_running_them(written, tmp_path):
    files = {
        "mine.py": "raise SystemExit\nimport json, numpy, a\ndef f():\n    from pack.b import thing",
        "a.py": "import mine",
        "pack/__init__.py": "",
        "pack/b.py": "from . import c",
        "pack/c.py": "not Python at all",
    }
    for name, text in (files | {"unused.py": "", "json.py": "", "__init__.py": ""}).items():
        written(text, name)
    assert own_files("mine.py") == [tmp_path / name for name in files]
    assert [is_own_method(name) for name in ("mine.py", tmp_path / "a.py", "auto")] == [True, True, False]
    assert get_model("expansion").describe("mine.py").checked({"any": "text"}) == {"any": "text"}


def test_bad_arguments(written, tiny):
    with pytest.raises(scnd.ScndError, match=r"cannot find the method's file absent\.py"):
        scnd.solve(tiny, "absent.py")
    with pytest.raises(scnd.ScndError, match="the option f must be a number, text"):
        scnd.solve(tiny, written(""), options={"f": print})
