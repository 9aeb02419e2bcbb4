"""From a user's source to a validated dataset, in two steps, since the source names its own schema."""

from collections.abc import Mapping, Sequence

from scnd.tables.dataset import Dataset
from scnd.tables.parsing.frames import parse_input
from scnd.tables.parsing.opening import Input, open_input
from scnd.tables.reading.sources import Source, find_tables
from scnd.tables.schema import Schema
from scnd.tables.validation.validate import validate


def open_source(source: Source, models: Sequence[str], overrides: Mapping[str, object]) -> Input:
    """Read only as far as to know which of `models` the source is for. The first is the default."""
    return open_input(find_tables(source), models, overrides)


def load_dataset(given: Input, schema: Schema, without: str = "") -> Dataset:
    """Read and cross-check the other tables. The one named `without` is left out of the dataset."""
    parsed = parse_input(given, schema)
    parsed.frames.pop(without, None)
    return validate(parsed, schema, given.findings)
