"""What can be known of a study's input without reading all of it."""

from collections.abc import Mapping
from pathlib import Path

from scnd.models import MODELS, get_model
from scnd.tables.load import open_source
from scnd.tables.schema import Schema, Table


def schema_of(model: str) -> Schema:
    return get_model(model).module("schema").SCHEMA


def key_headings(table: Table) -> dict[str, str]:
    """Each heading that a key column may have, and that key's name."""
    return {heading: key.name for key in table.keys for heading in (key.name, *key.aliases)}


def model_of(source: Path, settings: Mapping[str, str]) -> str:
    return open_source(source, MODELS, settings).model


def number(text: str) -> float:
    """Raises `ValueError` if it is none. YAML writes infinity as .inf."""
    return float(text.lower().replace(".inf", "inf"))
