"""The config's JSON schema, for editors. To publish it:

python -m scnd.pipeline.config.json_schema > workflow/schemas/config.schema.json
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from scnd.pipeline.config.keys import Change, Config
from scnd.pipeline.config.values import JsonSchema


class _AsWritten(GenerateJsonSchema):
    """Describes one YAML file, where pydantic would describe the merged config after its validators."""

    def str_schema(self, schema: Any) -> JsonSchema:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def model_schema(self, schema: Any) -> JsonSchema:
        described = super().model_schema(schema)
        if schema["cls"] is not Change:  # mappings merge, so another file may hold a required key
            described.pop("required", None)
        return described

    def function_plain_schema(self, schema: Any) -> JsonSchema:
        return {}  # `Written` describes each of these

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def config_schema() -> JsonSchema:
    return {"$schema": _AsWritten.schema_dialect} | Config.model_json_schema(schema_generator=_AsWritten)


if __name__ == "__main__":
    print(json.dumps(config_schema(), indent=1))
