"""Cities by name and by position, offline, from GeoNames (geonames.org, CC BY 4.0)."""

from scnd.tables.cities.nearest import nearest_cities

__all__ = ["nearest_cities"]
