"""The config's JSON schema, for the workflow catalog and for editors.

To write it: python -m ssa.plan.schema > workflow/schemas/config.schema.yaml
"""

from typing import Any

import yaml
from pydantic.json_schema import GenerateJsonSchema

from ssa.plan.keys import StudyKeys
from ssa.plan.kinds import KINDS


class _AsWritten(GenerateJsonSchema):
    """In a config, one value may stand for a list of it, and a number for text."""

    def list_schema(self, schema: Any) -> dict[str, Any]:
        as_list = super().list_schema(schema)
        return {"anyOf": [as_list, as_list["items"]]}

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def config_schema() -> dict[str, Any]:
    schema = StudyKeys.model_json_schema(schema_generator=_AsWritten)
    schema["$defs"]["AssayKeys"]["allOf"] = [
        {
            "if": {"properties": {"kind": {"const": name}}},
            "then": {
                "propertyNames": {"enum": list(kind.keys)},
                "properties": {key: {"enum": list(values)} for key, values in kind.choices.items()},
            },
        }
        for name, kind in KINDS.items()
    ]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


if __name__ == "__main__":
    print("# Generated from ssa/plan/keys.py by `python -m ssa.plan.schema`.")
    print(yaml.safe_dump(config_schema(), sort_keys=False, width=100), end="")
