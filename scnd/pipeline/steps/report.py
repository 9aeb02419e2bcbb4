"""Sets the tables and figures in one HTML page that needs no other file."""

from base64 import b64encode
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import polars as pl

from scnd.files import replace_file
from scnd.pipeline import paths
from scnd.pipeline.captions import opening_comment
from scnd.pipeline.formats import cells
from scnd.tables.storage import read_stored_table

FINDING_COLUMNS = {"claim", "holds_if", "ours", "instances", "needed", "verdict"}


def run(
    template: str,
    scale: str,
    sections: list[dict[str, Any]],
    profiles: dict[str, str],
    out: str,
    threads: int,
) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(Path(template).read_text(encoding="utf-8")).render(
        scale=scale,
        sections=[_section(section) for section in sections],
        profiles=[_figure(*profile) for profile in profiles.items()],
    )
    with replace_file(Path(out)) as aside:
        aside.write_text(page, encoding="utf-8")


def _section(section: dict[str, Any]) -> dict[str, Any]:
    tables, findings, about_findings = [], [], ""
    for name, query in section["tables"]:
        table = read_stored_table(paths.TABLE.format(table=name) + ".parquet")
        caption = opening_comment(Path(query).read_text(encoding="utf-8"))
        if name == f"{section['name']}_findings" and set(table.columns) >= FINDING_COLUMNS:
            findings, about_findings = table.rows(named=True), caption
        elif table.height or name != f"{section['name']}_pairs":  # one method has no pairs
            short_name = name.removeprefix(f"{section['name']}_")
            tables.append({"name": name, "title": short_name, "caption": caption} | _grid(table))
    return section | {
        "tables": tables,
        "figures": [_figure(*figure) for figure in section["figures"]],
        "findings": findings,
        "about_findings": about_findings,
        "verdicts": Counter(finding["verdict"] for finding in findings),
    }


def _grid(table: pl.DataFrame) -> dict[str, Any]:
    """The cells as text. A query marks the paper's figures by a heading, or by a cell in their row."""
    rows = list(zip(*map(cells, table), strict=True))
    marks = [number for number, name in enumerate(table.columns) if name in ("source", "network")]
    return {
        "columns": [
            {"name": name, "is_number": dtype.is_numeric(), "is_printed": name.split("_")[-1] == "printed"}
            for name, dtype in table.schema.items()
        ],
        "rows": [{"cells": row, "is_printed": any(row[mark] == "printed" for mark in marks)} for row in rows],
    }


def _figure(name: str, caption: str) -> dict[str, str]:
    # As an image: the ids and styles of several inline SVG elements would clash.
    svg = Path(paths.FIGURE.format(figure=name) + ".svg").read_bytes()
    return {"name": name, "caption": caption, "base64": b64encode(svg).decode()}
