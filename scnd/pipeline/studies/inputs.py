"""What can be known of a study's input without reading all of it."""

from collections.abc import Mapping
from pathlib import Path

from scnd.models import MODELS, get_model
from scnd.tables.load import load_dataset
from scnd.tables.schema import Schema


class _ModelKnown(Exception):
    """Ends the loading, which asks for a schema as soon as it has read the settings."""


def schema_of(model: str) -> Schema:
    return get_model(model).module("schema").SCHEMA


def model_of(source: Path, settings: Mapping[str, str]) -> str:
    def stop(model: str) -> Schema:
        raise _ModelKnown(model)

    try:
        return load_dataset(source, MODELS, stop, settings).schema.model
    except _ModelKnown as known:
        return str(known)


def number(text: str) -> float:
    """Raises `ValueError` if it is none. YAML writes infinity as .inf."""
    return float(text.lower().replace(".inf", "inf"))
