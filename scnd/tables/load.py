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


def load_dataset(given: Input, schema: Schema) -> Dataset:
    """Read and cross-check the other tables."""
    return validate(parse_input(given, schema), schema, given.findings)
