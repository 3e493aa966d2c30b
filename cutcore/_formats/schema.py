"""The JSON Schema of orders, derived from the model."""

from typing import Any

from pydantic import TypeAdapter

from .._fields import MAX_TEXT
from .._order import LinearOrder, SheetOrder
from .settings import as_plain_text


def order_schema() -> dict[str, Any]:
    """It checks the form. Rules that span fields, such as that an item fits a stock, are `parse_order`'s."""
    models = TypeAdapter(LinearOrder | SheetOrder).json_schema()["$defs"]
    for model in models.values():
        if "kind" in model["properties"]:
            model["required"].insert(0, "kind")
            del model["properties"]["kind"]["default"]
        for name, generated in model["properties"].items():
            model["properties"][name] = _field(name, generated, optional=name not in model["required"])
        if "kind" in model["properties"]:
            model["properties"]["$schema"] = {"type": "string"}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A cutcore order",
        "oneOf": [{"$ref": "#/$defs/LinearOrder"}, {"$ref": "#/$defs/SheetOrder"}],
        "$defs": models,
    }


def _field(name: str, generated: dict[str, Any], *, optional: bool) -> dict[str, Any]:
    meaning = as_plain_text(generated.pop("description", ""))
    field = {"description": meaning, **generated.pop("anyOf", [{}])[0], **generated}
    del field["title"]
    if field.get("default", "") in (None, "", [], {}):
        field.pop("default", None)
    if name in ("id", "material", "machine", "stack"):
        field.update(type=["string", "integer", "null"], maxLength=MAX_TEXT)
    elif optional:  # a null counts as left out
        field["type"] = [field["type"], "null"]
        if "enum" in field:
            field["enum"].append(None)
    return field
