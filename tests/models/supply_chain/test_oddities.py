"""A plan that meets a minimum in a silly way says so, wherever the user meets it."""

import json
import subprocess
import sys

import pytest

import scnd
from tests.models.supply_chain.small import CIRCLE, LOT, SEASON
from tests.support import network_of, solve_here, write_csv

ODD = [
    (CIRCLE, "sends goods round a circle, between A, B"),
    (LOT, "ends with 480 units in stock that it never sells, at P"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("tables", "words"), ODD)
def test_the_warning_reaches_the_console_the_summary_and_the_check(tables, words, tmp_path):
    def printed(*arguments):
        done = subprocess.run([sys.executable, "-m", "scnd", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    network, out = write_csv(tables, tmp_path / "network"), tmp_path / "out"
    assert words in printed("solve", network, "--out", out, "--method", "exact")
    assert words in json.loads((out / "summary.json").read_text())["message"]
    assert words in printed("check", network, out)


@pytest.mark.parametrize("storage", ["site,min_stock; P,3", "site,initial_stock; P,50"])
def test_safety_stock_and_what_is_left_of_initial_stock_are_no_oddity(storage):
    network = network_of(SEASON, storage=storage, sites="site,role,status; P,plant,open; C,customer,")
    result = solve_here(network)
    assert result.tables["stock"].filter(period="2")["quantity"].item() > 0
    assert "Warning" not in result.message
    assert scnd.check(network, result).warnings == ()
