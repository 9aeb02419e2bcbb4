"""Random networks in random forms read back equal, and no input makes the readers fall over."""

import contextlib
import math
import os

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scnd
from scnd.tables.parsing.numbers import read_numbers
from scnd.tables.parsing.periods import evident_order, holes
from tests.tables.saving import assert_same, write_csv, write_workbook
from tests.tables.test_forms import CLEAN

pytestmark = pytest.mark.slow

CLASSES = [
    ("expansion", "P1", {}),
    ("location_inventory", "set1", {"customers": 4, "warehouses": 3}),
    ("production_distribution", "S1", {"customers": 3}),
    ("hub_routing", "top10", {"terminals": 3, "hubs": 2}),
]
ODD_NAMES = ["007", "NA", "1.0", "Köln, Süd", 'the "Hub"', "a;b", "null", "1e3", "TRUE", "Saint-Étienne"]
SITE_COLUMNS = ("site", "origin", "destination", "customer", "supplier")
PIECES = [b",", b";", b'"', b"\n", b"\r", b"\t", b"*", b"%", b"", b"Total", b"\xff", b"NA", b"Jan"]
fuzzing = settings(
    max_examples=int(os.environ.get("SCND_FUZZ_EXAMPLES", 60)), deadline=None, derandomize=True
)


def written(number, mark, gap, sign):
    whole, _, fraction = np.format_float_positional(number, trim="-").partition(".")
    return f"{int(whole):,}".replace(",", gap) + (mark + fraction if fraction else "") + sign


def as_matrix(rows):
    if [heading for heading in rows[0] if heading not in ("origin", "destination")] not in (
        ["time"],
        ["quantity"],
    ):
        return rows
    cells = {(origin, destination): value for origin, destination, value in rows[1:]}
    origins, destinations = (list(dict.fromkeys(ends)) for ends in zip(*cells, strict=True))
    return [
        [None, *destinations],
        *([each, *(cells.get((each, to)) for to in destinations)] for each in origins),
    ]


@pytest.mark.parametrize("seed", range(24))
def test_a_random_network_in_a_random_form_reads_back_equal(tmp_path, seed):
    random = np.random.default_rng(seed)
    model, name, sizes = CLASSES[seed % len(CLASSES)]
    tables = scnd.generate(model, name, seed, **sizes).tables
    names = dict(zip(random.permutation(tables["sites"]["site"].to_list()), ODD_NAMES, strict=False))
    tables = {
        key: t.with_columns(pl.col(c).replace(names) for c in SITE_COLUMNS if c in t.columns)
        for key, t in tables.items()
    }
    mark, gap = [(".", ""), (".", ","), (",", "."), (",", "\u00a0")][random.integers(4)]
    sign, as_text = random.choice(["", " €"]), random.random() < 0.7
    spell = [str.upper, lambda heading: heading.replace("_", " ").title(), lambda heading: f"{heading} (kg)"][
        seed % 3
    ]
    saved = {}
    for key, table in tables.items():
        rows = [
            [written(c, mark, gap, sign) if as_text and isinstance(c, float) else c for c in row]
            for row in table.rows()
        ]
        rows = (
            as_matrix([table.columns, *rows])
            if random.random() < 0.5
            else [list(map(spell, table.columns)), *rows]
        )
        saved[key.title()] = [["A title"], []] * random.integers(2) + rows
    ending = random.choice(["", "", "", ".xlsx", ".xls", ".ods"])
    if ending:
        source = write_workbook(saved, tmp_path / f"network{ending}")
    else:
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        source = write_csv(
            saved, tmp_path / "network", str(random.choice([",", ";", "\t"])), encoding, "\r\n"
        )
    settled = {"decimal_mark": "comma" if as_text and mark == "," else "point"}
    assert_same(scnd.load(source, settled), scnd.load(tables))


@fuzzing
@given(st.lists(st.floats(0, 1e12), min_size=1, max_size=40), st.sampled_from(["", " ", "'", "other"]))
def test_a_number_is_never_misread(numbers, gap):
    for mark, other, reading in ((".", ",", "point"), (",", ".", "comma")):
        readings = read_numbers(
            pl.Series([written(n, mark, gap.replace("other", other), "") for n in numbers])
        )
        assert getattr(readings, reading).to_list() == numbers
        assert all(value in (None, n) for value, n in zip(readings.values(None), numbers, strict=True))


@fuzzing
@given(st.lists(st.text("0123456789.,' -+eE%$€()\u00a0") | st.text(), min_size=1, max_size=40))
def test_any_text_is_a_number_or_none(cells):
    for cell, value in zip(cells, read_numbers(pl.Series(cells, dtype=pl.String)).point, strict=True):
        with contextlib.suppress(ValueError):
            assert value is None or math.isnan(value) or value == float(cell)


@fuzzing
@given(st.lists(st.text("0123456789-/. JanFebQWm") | st.text(), min_size=1, max_size=4, unique=True))
def test_any_labels_have_an_order_or_none(labels):
    ordered = evident_order(labels)
    assert ordered is None or (sorted(ordered) == sorted(labels) and len(holes(ordered)) < len(labels))


@fuzzing
@given(
    st.sampled_from(list(CLEAN)),
    st.lists(
        st.tuples(st.integers(0, 150), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=4)),
        max_size=4,
    ),
)
def test_a_mangled_file_loads_or_is_refused(tmp_path_factory, name, edits):
    path = write_csv(CLEAN, tmp_path_factory.mktemp("mangled")) / f"{name}.csv"
    data = path.read_bytes()
    for start, length, replacement in edits:
        data = data[:start] + replacement + data[start + length :]
    path.write_bytes(data)
    try:
        network = scnd.load(path.parent)
    except scnd.InputError as error:
        assert all(problem.table and problem.cause for problem in error.problems)
    else:
        assert np.isfinite(network._arrays.demand).all()
