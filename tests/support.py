"""Small networks written inline, and methods run in this process for speed."""

import io
import os
from functools import partial
from pathlib import Path

import polars as pl
import pytest

import scnd
import scnd.api
from scnd.models import get_model
from scnd.results.check import read_plan
from scnd.results.conclude import conclude
from scnd.search.limits import Limits
from scnd.search.record import Record
from scnd.search.state import Search

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SMALL_CASES = {
    "supply_chain": CASES / "supply_chain_mixed_08",
    **{
        model: CASES / f"{model}_small"
        for model in ("expansion", "location_inventory", "production_distribution", "hub_routing")
    },
}


def frames(tables):
    """Tables from text in which `;` ends a row. A table set to None is left out."""
    return {
        name: pl.read_csv(io.StringIO("\n".join(row.strip() for row in text.split(";"))), infer_schema=False)
        for name, text in tables.items()
        if text is not None
    }


def write_csv(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, frame in frames(tables).items():
        frame.write_csv(folder / f"{name}.csv")
    return folder


def network_of(base, overrides=None, **changes):
    return scnd.load(frames(base | changes), overrides)


def problems_of(base, overrides=None, **changes):
    with pytest.raises(scnd.InputError) as caught:
        network_of(base, overrides, **changes)
    return caught.value.problems


def solve_here(network, method="exact", time_limit=60.0, gap=0.0, start=None, **limits):
    """Like `scnd.solve`, but in this process, so that exceptions surface."""
    model, record, limits = get_model(network.model), Record(), Limits(time_limit, gap, **limits)
    module = model.module(method)
    scnd.api.warm_up(network.model, method)
    check = partial(model.module("plan").check, network._arrays)
    search = Search(
        limits, check, model.maximises(network._arrays), time_limit, partial(record.take, seconds=0.0)
    )
    if start is not None:
        search.start = read_plan(network, start)[0]
        search.offer(search.start)
    module.run(network._arrays, search)
    search.flush()
    return conclude(network, model, method, limits, record, 0.0)


def broken_rules(network, plan, **changes):
    """The rules that a plan breaks, after replacing some of its tables with inline text."""
    tables = (plan.tables if isinstance(plan, scnd.Result) else frames(plan)) | frames(changes)
    return {violation.rule for violation in scnd.check(network, tables).violations}


def public_folder(name):
    """Other people's benchmark files are not ours to ship; tests of them skip where they are absent."""
    folder = Path(os.environ.get("SCND_PUBLIC_DATA", ROOT.parent / "shared" / "public")) / name
    if not folder.is_dir():
        pytest.skip(f"the public set {name} is not here; set SCND_PUBLIC_DATA")
    return folder


# Sells 10 units a period at a margin of 9, and pays 10 to open the plant: 260 in all.
TINY_EXPANSION = {
    "settings": "setting,value; model,expansion",
    "sites": "site,role,opening_cost; S,supplier,; P,plant,10; W,warehouse,; C,customer,",
    "periods": "period; 1; 2; 3",
    "bom": "product,material,quantity; A,m,1",
    "supply": "supplier,material,price; S,m,1",
    "demand": "customer,product,quantity,price; C,A,10,10",
    "lanes": "origin,destination; S,P; P,W; W,C",
}
