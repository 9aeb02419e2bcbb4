"""A user's Snakefile that builds on ours, through the real Snakemake."""

import re
import subprocess
import sys

import duckdb
import polars as pl
import pytest
import yaml

from tests.support import TINY_EXPANSION, write_csv

pytestmark = pytest.mark.slow

OFF = dict.fromkeys(
    ("example", "expansion", "hub_routing", "location_inventory", "production_distribution"), False
)
MINE = {
    "model": "expansion",
    "instances": {"tiny": {"input": "tiny"}},
    "methods": {"exact": {"solver": "highs"}},
}
CONFIG = {"experiments": OFF | {"mine": MINE}, "studies": {"fridges_and_washers": False, "pet_food": False}}
WAYS_IN = {
    "include": "include: scnd.snakefile()",
    "module": "module design:\n    snakefile: scnd.snakefile()\n    config: config\n"
    "use rule * from design as scnd_*",
}
# The first rule reads one of our tables, and the last makes a table of our input.
SNAKEFILE = """
import scnd
configfile: "config.yaml"
rule best:
    input: "results/tables/mine_runs.csv"
    output: "results/tables/best.csv"
    shell: "tail -n 1 {{input}} > {{output}}"
{}
rule demand:
    output: "tiny/demand.csv"
    params: price=config["price"]
    shell: "printf 'customer,product,quantity,price\\\\nC,A,10,{{params.price}}\\\\n' > {{output}}"
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.mark.parametrize("way", WAYS_IN)
def test_own_rules_feed_and_read_ours_and_their_config_wins(way, tmp_path):
    write_csv(TINY_EXPANSION | {"demand": None}, tmp_path / "tiny")
    (tmp_path / "Snakefile").write_text(SNAKEFILE.format(WAYS_IN[way]))
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(CONFIG | {"price": 10}))
    done = snakemake(tmp_path)
    assert done.returncode == 0, done.stdout
    assert ",260" in (tmp_path / "results/tables/best.csv").read_text()
    assert pl.read_csv(tmp_path / "results/benchmarks/solve/mine/tiny/exact.tsv", separator="\t")["s"][0] > 0
    assert "Nothing to be done" in snakemake(tmp_path).stdout

    planned = snakemake(tmp_path, "-n", "--config", "price=11").stdout
    rules = re.findall(r"^rule (?:scnd_)?(\w+):", planned, re.MULTILINE)
    assert rules == ["demand", "network", "solve", "database", "table", "best"]
    assert "did you mean 'scale'" in snakemake(tmp_path, "-n", "--config", "scael=paper").stdout


def test_broken_inputs_stop_only_their_own_targets(tmp_path, root):
    write_csv(TINY_EXPANSION, tmp_path / "tiny")
    write_csv(TINY_EXPANSION | {"demand": "customer,quantity; C,many"}, tmp_path / "slip")
    others = {name: MINE | {"instances": {"a": {"input": name}}} for name in ("gone", "slip")}
    config = {
        "experiments": CONFIG["experiments"] | others,
        "studies": CONFIG["studies"] | {"s": {"input": "no"}},
    }
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))
    ours = ["--snakefile", root / "Snakefile", "--configfile", "own.yaml", "--keep-going"]
    done = snakemake(tmp_path, *ours)
    assert done.returncode == 1
    for cause in ("instances.a: there is no file or folder gone", "studies.s.input: there is no", "'many'"):
        assert cause in done.stdout
    with duckdb.connect(tmp_path / "results/results.duckdb", read_only=True) as connection:
        assert connection.sql("SELECT objective FROM mine_runs").fetchall() == [(260,)]

    # Nor does another experiment in the config give this one anything to do.
    config["experiments"] |= {"gone": False, "slip": False}
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))
    assert "Nothing to be done" in snakemake(tmp_path, "mine", *ours).stdout
