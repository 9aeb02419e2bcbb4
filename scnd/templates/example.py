"""An example network, widened to show its model's columns and settings unless it is the minimal one."""

from dataclasses import dataclass

import polars as pl

from scnd.errors import ScndError
from scnd.models import MODELS, get_model
from scnd.resources import project_root
from scnd.tables.parsing.settings import SETTINGS
from scnd.tables.schema import WILDCARD, Key, Schema, Table

_HOW_TO = (
    "Replace the rows with your own. A blank value takes its default; * in a product or period means all.",
    "Lanes come from the rates table and the sites' coordinates. A row in lanes adds or overrides one.",
    "Run scnd check on this input to see every mistake at once, then scnd solve.",
)


@dataclass(frozen=True)
class Example:
    schema: Schema
    title: str
    notes: tuple[str, ...]
    tables: dict[str, pl.DataFrame]  # all text

    def table(self, name: str) -> Table:
        return SETTINGS if name == "settings" else self.schema.table(name)


def load_example(model: str, minimal: bool = False) -> Example:
    schema: Schema = get_model(model).module("schema").SCHEMA
    if minimal and model != MODELS[0]:
        raise ScndError(f"only {MODELS[0]} has a minimal template")
    folder = project_root() / "resources" / "networks" / f"{model}_{'minimal' if minimal else 'example'}"
    if not folder.is_dir():
        raise ScndError(f"this installation lacks its example networks: there is no {folder}")
    given = {path.stem: pl.read_csv(path.read_bytes(), infer_schema=False) for path in folder.glob("*.csv")}
    if minimal:
        tables = {table.name: given[table.name] for table in schema.tables if table.name in given}
    else:
        tables = _in_full(given, schema)
    title, *story = (folder / "README.md").read_text(encoding="utf-8").split("\n\n")
    notes = (*(" ".join(paragraph.split()) for paragraph in story), *_HOW_TO)
    return Example(schema, title.removeprefix("# "), notes, tables)


def _in_full(given: dict[str, pl.DataFrame], schema: Schema) -> dict[str, pl.DataFrame]:
    values = dict(given["settings"].iter_rows())
    names = ["model", *(setting.name for setting in schema.settings)]
    settings = pl.DataFrame({"setting": names, "value": [values.get(name) for name in names]})
    # Other tables are not added empty, since that can mean something: no production, or no products.
    given = {"lanes": pl.DataFrame(schema={"origin": pl.String})} | given
    return {"settings": settings} | {
        table.name: _widened(given[table.name], table) for table in schema.tables if table.name in given
    }


def _widened(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    # Few networks have outcomes, and the others would have to fill that key in every row.
    names = [name for name in table.columns if name != "outcome" or name in frame.columns]
    added = (
        pl.lit(WILDCARD if isinstance(column, Key) and column.wildcard else None, pl.String).alias(name)
        for name, column in table.columns.items()
        if name not in frame.columns
    )
    return frame.with_columns(added).select(names)
