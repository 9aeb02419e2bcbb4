import numpy as np
import polars as pl
import pytest

import scnd
from scnd.tables.cities import compiling, nearest_cities, search
from scnd.tables.cities.gazetteer import gazetteer
from scnd.tables.reading.sheet import BROKEN
from tests.tables.networks import places

pytestmark = pytest.mark.slow  # the first test compiles the gazetteer


def test_a_position_is_named_after_a_town_rather_than_its_suburb():
    found = nearest_cities(np.array([53.58, 48.84, 50.9]), np.array([10.08, 2.29, 9.7]))
    assert found.drop("distance_km").rows() == [
        ("Hamburg", "Hamburg", "DE"),
        ("Paris", "Île-de-France", "FR"),
        ("Bad Hersfeld", "Hesse", "DE"),
    ]
    assert found["distance_km"].to_list() == pytest.approx([6.6, 4.6, 3.2], abs=1)


def network(*addresses, **tables):
    """A warehouse in Kassel, and a customer at each city, region and country."""
    rows = [("DC", "warehouse", "Kassel", None, "DE")]
    rows += [(f"c{n}", "customer", *(*each.split("|"), None, None)[:3]) for n, each in enumerate(addresses)]
    return {
        "sites": pl.DataFrame(rows, ["site", "role", "city", "region", "country"], orient="row"),
        "demand": {"customer": [row[0] for row in rows[1:]], "quantity": [1] * len(addresses)},
        "rates": {"origin": ["warehouse"], "destination": ["customer"], "cost_per_distance": [1]},
    } | tables


def problems(tables):
    with pytest.raises(scnd.InputError) as caught:
        scnd.load(tables)
    return caught.value.problems


def test_cities_are_found_in_any_spelling():
    cologne, springfield = (50.9, 7.0), (39.8, -89.6)
    expected = {
        **dict.fromkeys(["Köln", "Koeln||DEU", "Cologne", "KOLN|NW|Deutschland"], cologne),
        **dict.fromkeys(["Springfield|IL|USA", "Springfield|Illinois", "Springfield, IL"], springfield),
        "Springfield|Sangamon|United States": springfield,
        "Neustadt|Niedersachsen|Germany": (52.5, 9.5),
        "Muenchen": (48.1, 11.6),
        "Lodz||PL": (51.8, 19.5),
        "Saint Louis|MO": (38.6, -90.2),
        "Cambridge||UK": (52.2, 0.1),
        "London|Ontario": (43.0, -81.2),
        "Porto": (41.1, -8.6),
        "Windhoek||NA": (-22.6, 17.1),
        "北京": (39.9, 116.4),
        "Wasbek||DE": (54.1, 9.9),
    }
    found = scnd.load(network(*expected)).tables["sites"].select("latitude", "longitude")[1:]
    np.testing.assert_allclose(found.to_numpy(), list(expected.values()), atol=0.1)


def test_a_city_in_doubt_is_an_error_that_lists_the_choices():
    expected = {
        "Springfield||US": ("city", "give its region", "Missouri", "Illinois"),
        "Cambridge": ("city", "give its country", "England, GB", "Massachusetts, US"),
        "Hambrug||DE": ("city", "not found", "Hamburg, Hamburg, DE"),
        "Lyon||DE": ("city", "not found in 'DE'", "FR"),
        "Hamburg|Bayern|DE": ("city", "not found in 'Bayern'"),
        "Ulm-Jungingen||DE": ("city", "could be Ulm"),
        "Lyon||Frnace": ("country", "did you mean 'France'"),
    }
    found = problems(network(*expected))
    assert places(found) == [("sites", row, column) for row, (column, *_) in enumerate(expected.values(), 3)]
    for problem, (_, *phrases) in zip(found, expected.values(), strict=True):
        assert all(phrase in problem.cause for phrase in phrases), problem


def test_a_large_namesake_and_a_sales_region_get_warnings():
    warnings = scnd.load(network("Frankfurt||DE", "Frankfurt|Hessen|DE", "Kiel|Area North|DE")).warnings
    assert sorted(places(warnings)) == [("sites", 3, "city"), ("sites", 5, "region")]


def test_given_coordinates_win_and_found_ones_are_stored(tmp_path, monkeypatch):
    tables = network("Nowhere at all", "Koeln")
    tables["sites"] = tables["sites"].with_columns(
        latitude=pl.Series([None, 50.0, None]), longitude=pl.Series([None, 8.0, None])
    )
    loaded = scnd.load(tables)
    assert loaded._matched_cities.select("site", "city", "matched_city").rows() == [
        ("DC", "Kassel", "Kassel"),
        ("c1", "Koeln", "Köln"),
    ]
    assert loaded.tables["sites"]["latitude"].to_list() == pytest.approx([51.3, 50, 50.9], abs=0.1)
    loaded.write(tmp_path)
    monkeypatch.setattr(search, "gazetteer", None)
    stored = scnd.load(tmp_path)
    assert stored._matched_cities is None
    assert stored.tables["sites"].equals(loaded.tables["sites"])


def test_the_papers_models_need_a_city_only_where_they_need_coordinates():
    tables = network("Köln", "Xyzzyq", settings={"setting": ["model"], "value": ["location_inventory"]})
    tables["levels"] = {"site": ["DC"], "level": ["one"]}
    tables["lanes"] = {"origin": ["DC", "DC"], "destination": ["c0", "c1"], "unit_cost": [1, 2]}
    rates = tables.pop("rates")
    assert places(scnd.load(tables).warnings) == [("sites", 4, "city")]
    tables["rates"] = {"origin_role": rates["origin"], "destination_role": rates["destination"]}
    tables["rates"]["cost_per_distance"] = [1]
    tables["lanes"] = {"origin": ["DC"], "destination": ["c0"], "unit_cost": [1]}
    assert places(problems(tables)) == [("sites", 4, "city")]


def test_cities_are_only_labels_on_a_plane_and_a_county_is_no_misspelt_country():
    tables = network("Xyzzyq")
    tables["sites"] = tables["sites"].rename({"country": "county"}).with_columns(x=pl.Series([1, 4]), y=2)
    loaded = scnd.load(tables)
    assert "latitude" not in loaded.tables["sites"].columns
    assert places(loaded.warnings) == [("sites", None, "county")]


def test_a_damaged_cache_is_compiled_again(tmp_path, monkeypatch):
    tables = {name: frame.head(3) for name, frame in vars(gazetteer()).items()}
    compiled = []
    monkeypatch.setattr(compiling, "compile_tables", lambda: compiled.append(1) or tables)
    monkeypatch.setenv("SCND_CACHE_DIR", str(tmp_path))
    for _ in range(2):
        assert gazetteer.__wrapped__().places.equals(tables["places"])
    assert len(compiled) == 1
    next(tmp_path.glob("*/places.parquet")).write_bytes(b"PAR1")
    assert gazetteer.__wrapped__().places.equals(tables["places"])
    assert len(compiled) == 2


def test_a_broken_formula_or_a_second_column_of_regions_is_only_a_warning():
    tables = network(f"Kiel|{BROKEN}shows #N/A|DE")
    tables["sites"] = tables["sites"].with_columns(pl.lit("North").alias("Region (sales)"))
    assert places(scnd.load(tables).warnings) == [("sites", None, "Region (sales)"), ("sites", 3, "region")]
