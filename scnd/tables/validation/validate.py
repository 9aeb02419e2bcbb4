"""Checks typed frames one by one and against each other, and makes a dataset of them."""

from scnd.tables.cities.locating import locate
from scnd.tables.dataset import Dataset
from scnd.tables.findings import HEADING, Findings
from scnd.tables.parsing.conventions import DATE_ORDER
from scnd.tables.parsing.frames import Parsed
from scnd.tables.schema import Schema
from scnd.tables.validation.axes import find_axes
from scnd.tables.validation.blanks import supplied_blanks, warn_of_blanks
from scnd.tables.validation.magnitudes import reject_far_apart
from scnd.tables.validation.references import check_sites, site_roles
from scnd.tables.validation.repeats import merge_repeats


def validate(parsed: Parsed, schema: Schema, findings: Findings) -> Dataset:
    """Errors that leave the tables usable stay in `findings`, so that a model can add its own to them."""
    frames, settings = {"settings": parsed.frames["settings"]}, parsed.settings
    tables = [table for table in schema.tables if table.name in parsed.frames]
    for table in tables:
        frame = parsed.frames[table.name]
        warn_of_blanks(frame, table, findings, supplied_blanks(table, schema, parsed.frames, settings))
        frame = merge_repeats(frame, table, settings.get("repeated_rows") == "sum", findings)
        if table.holds_quantities:
            reject_far_apart(frame, table, findings)
        frames[table.name] = frame.drop(HEADING, strict=False)
    if "sites" not in frames:
        findings.raise_errors()
    cities = locate(frames["sites"], findings, schema.must_find_cities or "lanes" not in frames)
    frames["sites"] = cities.sites
    roles = site_roles(frames["sites"])
    for table in tables:
        check_sites(frames[table.name], table, schema, roles, findings)
    axes = find_axes(frames, schema, roles, findings, settings.get(DATE_ORDER.name))
    if not parsed.is_complete:
        findings.raise_errors()
    return Dataset(schema, frames, settings, axes, findings, cities)
