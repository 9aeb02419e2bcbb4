"""The arguments that several commands take."""

import json
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scnd
from scnd.errors import ScndError
from scnd.files import (
    edited_files,
    refuse_to_overwrite,
)
from scnd.models import MODELS

if TYPE_CHECKING:
    from scnd.results.network import Network

Input = Annotated[
    Path, typer.Argument(metavar="INPUT", help="A workbook, or a folder of CSV or Parquet tables.")
]
ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=f"One of {', '.join(MODELS)}.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Threads = Annotated[int | None, typer.Option(help="Default: all cores, within a container's quota.")]
Seed = Annotated[int, typer.Option(help="For the method's random choices.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="SETTING=VALUE", help="Override a setting; repeatable.")
]


def require_room(out: Path, source: Path, files: set[str]) -> None:
    """Before the search, rather than after it."""
    from scnd.tables.storage import SUMMARY

    if os.path.realpath(out) == os.path.realpath(source):
        raise ScndError(f"cannot write to {out}: it is the input. Choose another folder.")
    refuse_to_overwrite(out, files, SUMMARY)


def load_input(source: Path, settings: list[str] | None) -> "Network":
    network = scnd.load(source, pairs("--set", settings))
    for warning in network.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return network


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise ScndError(f"{flag} takes NAME=VALUE, not '{text}'")
        pairs[name.strip()] = value.strip()
    return pairs


def value_of(name: str, text: str, may_be_text: bool = False) -> Any:
    """A number, or any value as JSON spells it."""
    if may_be_text and re.fullmatch(r"0\d+|.*_.*|(?i:nan|infinity)", text) and text[0] not in '"[{':
        return text  # Python would read a number, but these are more likely names
    for read in (json.loads, float):
        with suppress(ValueError):
            return read(text)
    if may_be_text:
        return text
    raise ScndError(f"{name} must be a number, not '{text}'")


def warn_of_edits(plan: Path | None, verb: str) -> None:
    from scnd.results.result import WORKBOOK

    if plan and WORKBOOK in edited_files(plan):
        print(
            f"Warning: this {verb}s the folder's tables. To {verb} your edits, name {plan}/{WORKBOOK}.",
            file=sys.stderr,
        )
