"""Stores a study's baseline as Parquet, or makes a scenario's network from that."""

import json
import sys
from pathlib import Path
from typing import Any

from scnd import api
from scnd.errors import ScndError
from scnd.files import new_folder
from scnd.pipeline.paths import SCENARIO_FILE
from scnd.pipeline.studies.cells import written_out
from scnd.pipeline.studies.changes import ContradictionError, apply
from scnd.pipeline.studies.inputs import schema_of


def run(
    study: str,
    scenario: str,
    source: str,
    settings: dict[str, str],
    edits: dict[str, Any],
    out: str,
    threads: int,
) -> None:
    facts: dict[str, Any] = {"study": study, "scenario": scenario, "edits": edits}
    try:
        network = api.load(source, settings=settings)
        network = apply(network, **edits) if edits else network
    except ContradictionError as error:
        # It is a row of the study, with this reason, and has no network.
        with new_folder(Path(out)) as folder:
            _write_facts(folder, facts | {"model": network.model, "contradiction": "; ".join(error.causes)})
        return
    except ScndError as error:
        raise ScndError(f"Study {study!r}, scenario {scenario!r}: {error}") from None
    for warning in network.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    with new_folder(Path(out)) as folder:
        network.write(folder)
        _write_facts(folder, facts | {"demand": _total_demand(network)})


def _write_facts(folder: Path, facts: dict[str, Any]) -> None:
    (folder / SCENARIO_FILE).write_text(json.dumps(facts, indent=2) + "\n", encoding="utf-8")


def _total_demand(network: api.Network) -> float:
    if network.model == "supply_chain":  # with outcomes, closed customers and materials that * leaves out
        n = network._arrays
        return float(n.probability @ n.spread(n.demand.quantity, len(n.demand.site)).sum(axis=(1, 2)))
    schema = schema_of(network.model)
    table = next(table for table in schema.tables if table.holds_quantities)
    cells = written_out(network.tables[table.name], table, table.keys, {}, network.tables, schema)
    return float(cells["quantity"].sum())
