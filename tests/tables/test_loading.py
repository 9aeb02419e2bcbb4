import polars as pl
import pytest

import scnd
from tests.support import CASES, frames, network_of, problems_of, write_csv
from tests.support import TINY_EXPANSION as TINY
from tests.tables.saving import assert_same


def places(problems):
    return {(problem.table, problem.row, problem.column) for problem in problems}


def test_more_specific_rows_win_and_blanks_fall_through():
    network = network_of(
        TINY, demand="customer,product,period,quantity,price; C,*,*,5,10; C,A,2,7,; C,*,3,,12"
    )
    assert network._arrays.demand.ravel().tolist() == [5, 7, 5]
    assert network._arrays.price.ravel().tolist() == [10, 10, 12]


def test_equally_specific_rows_must_agree_unless_a_third_settles_it():
    rows = "customer,product,period,quantity,price; C,A,*,5,10; C,*,2,6,10"
    [problem] = problems_of(TINY, demand=rows)
    assert (problem.row, problem.column) == (3, "quantity")
    assert "row 2" in problem.cause
    assert network_of(TINY, demand=rows + "; C,A,2,8,10")._arrays.demand.ravel().tolist() == [5, 8, 5]


def test_repeated_demand_is_an_error_unless_told_to_add():
    rows = "customer,quantity,price; C,4,10; C,4,10"
    assert "repeats row 2" in problems_of(TINY, demand=rows)[0].cause
    assert network_of(TINY, {"repeated_rows": "sum"}, demand=rows)._arrays.demand.max() == 8
    assert places(problems_of(TINY, {"repeated_rows": "sum"}, demand=rows + "; C,1,11")) == {
        ("demand", 4, "price")
    }


def test_all_mistakes_are_reported_at_once(tmp_path):
    mistakes = {
        "settings": "setting,value; model,expansion; tax_rat,0.1; dividend_share,40",
        "sites": "site,role,capacity; S,supplier,5; P,plant,-1; W,warehouse,many; C,customer,; D,custmer,",
        "lanes": "origin,destination; S,P; P,Wx; W,C; C,W; ,C",
        "demand": "customer,period,quantity; C,1,10; C,9,1",
    }
    with pytest.raises(scnd.InputError) as caught:
        scnd.load(write_csv(TINY | mistakes, tmp_path))
    assert places(caught.value.problems) == {
        ("settings.csv", 3, "setting"),
        ("settings.csv", 4, "value"),
        ("sites.csv", 2, "capacity"),
        ("sites.csv", 3, "capacity"),
        ("sites.csv", 4, "capacity"),
        ("sites.csv", 6, "role"),
        ("lanes.csv", 3, "destination"),
        ("lanes.csv", 5, "destination"),
        ("lanes.csv", 6, "origin"),
        ("demand.csv", 2, "price"),
        ("demand.csv", 3, "period"),
    }
    assert "did you mean 'tax_rate'?" in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supply": "supplier,material,capacty; S,m,1"}, "did you mean 'capacity'"),
        ({"storge": "site,holding_cost; W,1"}, "did you mean 'storage'"),
        ({"lanes": None}, "the table is missing"),
        ({"settings": "setting,value; tax_rate,0"}, "tax_rate"),
        ({"settings": "setting,value; model,expansoin"}, "did you mean 'expansion'"),
        ({"demand": "customer,price; C,1"}, "the column is missing"),
        ({"demand": "customer,quantity,price; *,1,1"}, "* is not allowed"),
        ({"demand": "customer,product,quantity,price; C,,1,1"}, "is blank"),
        ({"demand": "customer,quantity,price; C,nan,1"}, "not a number"),
        ({"demand": "customer,quantity,price; C,inf,1"}, "must be finite"),
        ({"demand": "customer,quantity,price; W,1,1"}, "is a warehouse, not a customer"),
        ({"storage": "site,product,holding_cost; W,B,1"}, "'B' is not in the demand table"),
        ({"lanes": "origin,destination,deliveries; S,P,2; P,W,; W,C,"}, "does not apply"),
        ({"lanes": "origin,destination,deliveries; S,P,; P,W,0; W,C,"}, "must be above 0"),
        ({"lanes": "origin,destination,unit_cost; S,P,1; S,P,2"}, "disagrees with 1 in row 2"),
        ({"periods": None, "demand": "customer,period,quantity,price; C,wet,1,1; C,dry,1,1"}, "not evident"),
        (
            {"sites": "site,role,capacity; S,supplier,; P,plant,1; W,warehouse,; C,customer,; P,plant,2"},
            "disagrees",
        ),
    ],
)
def test_mistake_is_named(changes, words):
    assert any(words in problem.cause for problem in problems_of(TINY, **changes))


@pytest.mark.parametrize("settings", [None, "setting,value; discount_rate,0.1", "setting,value; model,"])
def test_without_a_model_the_network_is_a_supply_chain(settings):
    assert network_of(TINY, settings=settings).model == "supply_chain"


def test_unknown_columns_and_tables_only_warn():
    network = network_of(TINY, notes="a; b", supply="supplier,material,comment; S,m,cheap")
    assert places(network.warnings) == {("notes", None, None), ("supply", None, "comment")}


def test_names_are_text(tmp_path):
    tables = TINY | {
        "sites": "site,role; S,supplier; 7,plant; 007,warehouse; NA,customer",
        "lanes": "origin,destination; S,7; 7,007; 007,NA",
        "demand": "customer,quantity,price; NA,1,1",
    }
    arrays = scnd.load(write_csv(tables, tmp_path))._arrays
    assert (arrays.plants, arrays.warehouses, arrays.customers) == (("7",), ("007",), ("NA",))


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        (b"origin,destination\nS,P\n\nP,X\n", 4, "'X' is not in the sites table"),
        (b'origin,destination\n"S",P\n\nP,X\n', 4, "'X' is not in the sites table"),
        (b"origin,destination,unit_cost\nS,P,1\nP,W,1,5\n", 3, "'5' stands under no heading"),
        (b'origin,destination\nS,P\n"P,W\n', 3, "quotation mark"),
        (b"origin,destination,origin\nS,P,S\n", None, "appears twice"),
        (b"", None, "is empty"),
    ],
)
def test_malformed_csv(tmp_path, text, row, words):
    (write_csv(TINY, tmp_path) / "lanes.csv").write_bytes(text)
    with pytest.raises(scnd.InputError) as caught:
        scnd.load(tmp_path)
    assert [(problem.row, words in problem.cause) for problem in caught.value.problems] == [(row, True)]


def test_parquet_round_trip(tmp_path):
    first = scnd.load(CASES / "expansion_small", {"tax_rate": 0.25})
    first.write(tmp_path / "a [b]")
    second = scnd.load(tmp_path / "a [b]")
    assert second._digest() == first._digest()
    assert_same(second, first)


def test_a_newer_format_is_refused(tmp_path):
    network_of(TINY).write(tmp_path)
    frames(TINY)["lanes"].write_parquet(tmp_path / "lanes.parquet", metadata={"scnd_format_version": "99"})
    with pytest.raises(scnd.InputError, match="format version 99"):
        scnd.load(tmp_path)


def test_typed_frames_load_like_text():
    demand = pl.DataFrame({"customer": ["C"], "period": [2], "quantity": [3], "price": [1.5]})
    assert scnd.load(frames(TINY) | {"demand": demand})._arrays.demand.ravel().tolist() == [0, 3, 0]


def test_demand_without_subperiods_warns():
    network = network_of(TINY, supply="supplier,material,subperiod; S,m,1; S,m,2")
    assert ["subperiod" in warning.cause for warning in network.warnings] == [True]
