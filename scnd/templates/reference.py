"""The manual's page of input tables, written from the schemas."""

from collections.abc import Iterable, Iterator, Sequence

from scnd.models import MODELS, get_model
from scnd.tables.parsing.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS
from scnd.tables.schema import LARGEST, Key, Number, Schema, Table, Text, Value

RENEW = "python -m scnd.templates.reference > docs/tables.md"

_OPENING = f"""# Input tables

The tables, columns and settings of each model. [Input](input.md) has the rules that hold for all of them.
This page is generated from the schemas, by `{RENEW}`.

**Bold** columns are keys. A key in **[brackets]** may be left out or hold `*`; the row then applies to all.
A number is 0 or more unless its range is given. Tables not marked as required may be left out, but a network
needs lanes: from `lanes`, or [from coordinates](rates.md)."""

_MODEL = Text("model", "Which model the tables are for.", MODELS, MODELS[0])


def page() -> str:
    return "\n\n".join(_blocks()) + "\n"


def _blocks() -> Iterator[str]:
    yield _OPENING
    yield "Models: " + ", ".join(f"[{model}](#{model})" for model in MODELS) + "."
    yield "## Every model"
    yield (
        "The table `settings` has the columns **setting** and `value`, and takes these rows besides the "
        "model's own. [Files as you save them](files.md) says when you need them, and "
        "[Your own sheets](own-sheets.md) explains `period_length`."
    )
    yield _grid("setting", (_MODEL, *FILE_SETTINGS, DATE_ORDER))
    yield from _table(COLUMNS)
    for model in MODELS:
        yield from _model(get_model(model).module("schema").SCHEMA)


def _model(schema: Schema) -> Iterator[str]:
    yield f"## {schema.model}"
    lanes = ", ".join(f"`{origin}` to `{destination}`" for origin, destination in schema.lanes)
    if schema.role_order:
        lanes = f"any site but a `{schema.role_order[-1]}` to any but a `{schema.role_order[0]}`"
    yield f"[The model's page]({schema.model.replace('_', '-')}.md) has its rules. Lanes run from {lanes}."
    yield _grid("setting", schema.settings)
    for table in schema.tables:
        yield from _table(table)


def _table(table: Table) -> Iterator[str]:
    yield f"### `{table.name}`"
    yield f"{table.doc} Required." if table.required else table.doc
    yield _grid("column", table.columns.values())


def _grid(heading: str, columns: Iterable[Key | Value]) -> str:
    rows = [(heading, "values", "default", "meaning"), ("---",) * 4, *map(_row, columns)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _row(column: Key | Value) -> tuple[str, str, str, str]:
    meaning = column.doc.replace("*", "`*`")
    if isinstance(column, Key):
        names = _either(column.roles) if column.axis == "role" else "a name"
        if column.axis == "site" and column.roles:
            names = f"a {_either(column.roles)}"
        if column.aliases:
            meaning += f" The heading may also be {_either(column.aliases)}."
        if column.wildcard:
            return f"**[{column.name}]**", names, "`*`", meaning
        return f"**{column.name}**", names, "blank" if column.may_be_blank else "required", meaning
    if isinstance(column, Text):
        return f"`{column.name}`", _either(column.choices) or "text", _default(column), meaning
    if column.roles:
        meaning += f" For a {_either(column.roles)}."
    return (
        f"**{column.name}**" if column.is_key else f"`{column.name}`",
        _range(column),
        _default(column),
        meaning,
    )


def _default(column: Value) -> str:
    if column.required:
        return "required"
    if isinstance(column, Number) and column.fallback:
        return column.fallback
    if column.default is None:
        return "none"
    if isinstance(column, Text):
        return f"`{column.default}`"
    return "unlimited" if column.is_limit else f"{column.default:g}"


def _range(number: Number) -> str:
    parts = ["whole number" if number.whole else "number"]
    if number.maximum < LARGEST:
        parts.append(f"{number.minimum:g} to {number.maximum:g}{', ends excluded' if number.strict else ''}")
    elif number.minimum <= -LARGEST:
        parts.append("any sign")
    elif number.strict:
        parts.append(f"above {number.minimum:g}")
    elif number.minimum:
        parts.append(f"{number.minimum:g} or more")
    return ", ".join(parts)


def _either(names: Sequence[str]) -> str:
    quoted = [f"`{name}`" for name in names]
    return f"{', '.join(quoted[:-1])} or {quoted[-1]}" if len(quoted) > 1 else "".join(quoted)


if __name__ == "__main__":
    print(page(), end="")
