"""Sets the tables and figures in one HTML page that needs no other file."""

import json
from base64 import b64encode
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from scnd.files import replace_file
from scnd.pipeline import paths
from scnd.pipeline.layout import Layout
from scnd.tables.storage import read_stored_table

FINDING_COLUMNS = {"claim", "holds_if", "ours", "instances", "needed", "verdict"}


def run(
    template: str,
    scale: str,
    sections: list[dict[str, Any]],
    profiles: dict[str, str],
    out: str,
    threads: int,
    reference: str | None = None,
) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    shipped = json.loads(Path(reference).read_text(encoding="utf-8")) if reference else {}
    page = environment.from_string(Path(template).read_text(encoding="utf-8")).render(
        scale=scale,
        reference=shipped.get("about", ""),
        sections=[_section(section, shipped) for section in sections],
        profiles=[_figure(*profile) for profile in profiles.items()],
    )
    with replace_file(Path(out)) as aside:
        aside.write_text(page, encoding="utf-8")


def read_layout(table: str) -> Layout:
    return Layout.of_json(json.loads(Path(paths.LAYOUT.format(table=table)).read_text(encoding="utf-8")))


def read_findings(table: str) -> list[dict[str, Any]]:
    """None, unless the table has the columns of findings."""
    found = read_stored_table(paths.TABLE.format(table=table) + ".parquet")
    return found.rows(named=True) if set(found.columns) >= FINDING_COLUMNS else []


def _section(section: dict[str, Any], shipped: dict[str, Any]) -> dict[str, Any]:
    experiment = section["name"]
    tables, findings, about_findings, conditions = [], [], "", ""
    for name in section["tables"]:
        claims, layout = read_findings(name), read_layout(name)
        conditions = layout.conditions
        if claims and name == f"{experiment}_findings":
            findings, about_findings = claims, layout.caption
        elif layout.rows or name != f"{experiment}_pairs":  # one method has no pairs
            known = shipped.get("tables", {}).get(name)
            names = {"name": name, "title": name.removeprefix(f"{experiment}_")}
            tables.append(names | _grid(layout) | {"reference": known and _grid(Layout.of_json(known))})
    by_claim = {each["claim"]: each for each in shipped.get("findings", {}).get(experiment, [])}
    findings = [each | {"reference": by_claim.get(each["claim"])} for each in findings]
    return section | {
        "tables": tables,
        "figures": [_figure(*figure) for figure in section["figures"]],
        "findings": findings,
        "about_findings": about_findings,
        "conditions": conditions,
        "verdicts": Counter(each["verdict"] for each in findings),
        "reference_verdicts": Counter(each["reference"]["verdict"] for each in findings if each["reference"]),
    }


def _grid(layout: Layout) -> dict[str, Any]:
    words = (max(map(len, column.name.replace("_", " ").split()), default=0) for column in layout.columns)
    return vars(layout) | {
        "groups": layout.groups,
        "rows": [{"cells": row, "is_printed": layout.is_printed(row)} for row in layout.rows],
        # On paper nothing scrolls, so the type shrinks until this many characters fit. Long text wraps.
        "characters": sum(
            1 + max(min(cell, 24), word) for cell, word in zip(layout.widths, words, strict=True)
        ),
    }


def _figure(name: str, caption: str) -> dict[str, str]:
    # As an image: the ids and styles of several inline SVG elements would clash.
    svg = Path(paths.FIGURE.format(figure=name) + ".svg").read_bytes()
    return {"name": name, "caption": caption, "base64": b64encode(svg).decode()}
