import numpy as np
import pytest

from scnd.tables.cities import nearest_cities

pytestmark = pytest.mark.slow  # the first test compiles the gazetteer


def test_a_position_is_named_after_a_town_rather_than_its_suburb():
    found = nearest_cities(np.array([53.58, 48.84, 50.9]), np.array([10.08, 2.29, 9.7]))
    assert found.drop("distance_km").rows() == [
        ("Hamburg", "Hamburg", "DE"),
        ("Paris", "Île-de-France", "FR"),
        ("Bad Hersfeld", "Hesse", "DE"),
    ]
    assert found["distance_km"].to_list() == pytest.approx([6.6, 4.6, 3.2], abs=1)
