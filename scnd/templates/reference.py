"""The manual's page of input tables, written from the schemas."""

from collections.abc import Iterable, Iterator, Sequence

from scnd.models import MODELS, get_model
from scnd.tables.parsing.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS
from scnd.tables.schema import LARGEST, Key, Number, Schema, Table, Text, Value

RENEW = "python -m scnd.templates.reference > docs/planning/tables.md"

_OPENING = f"""# Input tables

This page lists each model's tables, columns and settings. It is generated from the schemas, by
`{RENEW}`.

**Bold** columns are the keys, which say what a row is about. A key in **[brackets]**
[may be left out or hold `*`](input.md#keys-and-wildcards). A number is 0 or more
unless its range is given. Tables not marked as required may be left out, but a network needs lanes,
from `lanes` or [from rates](rates.md)."""

_MODEL = Text("model", "Which model the tables are for.", MODELS, MODELS[0])


def page() -> str:
    return "\n\n".join(_blocks()) + "\n"


def _blocks() -> Iterator[str]:
    yield _OPENING
    yield "Models: " + ", ".join(f"[{model}](#{model})" for model in MODELS) + "."
    yield "## Every model"
    yield (
        "The table `settings` has the columns **setting** and `value`, and takes these rows besides the "
        "model's own."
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
    folder = "" if schema.model == MODELS[0] else "../papers/"
    rules = f"{folder}{schema.model.replace('_', '-')}.md"
    yield f"[The model's page]({rules}) has its rules. Lanes run from {lanes}."
    yield _grid("setting", schema.settings)
    for table in schema.tables:
        yield from _table(table)


def _table(table: Table) -> Iterator[str]:
    keys = [column for column in table.columns.values() if isinstance(column, Key)]
    values = [column for column in table.columns.values() if not isinstance(column, Key)]
    yield f"### `{table.name}`"
    required = " Required." if table.required else ""
    yield f"{table.doc}{required} Keys: {', '.join(map(_key, keys))}."
    if values:
        yield _grid("column", values)


def _key(key: Key) -> str:
    notes = []
    if key.roles and key.roles != (key.name,):
        notes.append(f"a {_either(key.roles)}" if key.axis == "site" else _either(key.roles))
    if key.aliases:
        notes.append(f"also headed {_either(key.aliases)}")
    if key.may_be_blank:
        notes.append("may be blank")
    name = f"**[{key.name}]**" if key.wildcard else f"**{key.name}**"
    return f"{name} ({'; '.join(notes)})" if notes else name


def _grid(heading: str, columns: Iterable[Value]) -> str:
    rows = [(heading, "default", "meaning"), ("---",) * 3, *map(_row, columns)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _row(column: Value) -> tuple[str, str, str]:
    meaning = [column.doc.replace("*", "`*`")]
    if isinstance(column, Text):
        if column.choices:
            meaning.append(f"One of {_either(column.choices)}.")
    else:
        if (allowed := _range(column)) != "number":
            meaning.append(f"{allowed.removeprefix('number, ').capitalize()}.")
        if column.roles:
            meaning.append(f"For a {_either(column.roles)}.")
    is_key = isinstance(column, Number) and column.is_key
    return f"**{column.name}**" if is_key else f"`{column.name}`", _default(column), " ".join(meaning)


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
