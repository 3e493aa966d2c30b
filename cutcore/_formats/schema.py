"""The JSON Schema of orders, derived from the model."""

from typing import Any

from pydantic import TypeAdapter

from .._fields import MAX_TEXT
from .._order import LinearOrder, SheetOrder

_MEANINGS = {
    "kind": "linear for bars, rolls and coils; sheets for guillotine cuts.",
    "name": "A title.",
    "unit": "A label. Sizes are never converted.",
    "objective": "What is optimised.",
    "kerf": "Lost between neighbouring pieces and strips, not after the last.",
    "stocks": "What there is to cut from.",
    "items": "What to cut.",
    "max_pieces": "The most pieces in a pattern.",
    "max_sizes": "The most different lengths in a pattern.",
    "setup_cost": "Added to the cost or the trim for each knife setting.",
    "min_stocks": "The fewest stocks to cut.",
    "max_stocks": "The most stocks to cut.",
    "first_cut": "Which way the strips run; any chooses per sheet.",
    "exact": "No piece needs a trimming cut.",
    "stages": "2: strips, then pieces. 3: strips, blocks, then pieces.",
    "min_offcut": "A leftover at least this long is an offcut to keep. By default none is.",
    "min_offcut_width": "An offcut's shorter side is at least this. By default min_offcut.",
    "notes": "Remarks to show with the plan. One that begins 'Caution: ' stands in the verdict.",
    "material": "A pattern holds one material, cut from stock of that material or of none.",
    "shortage_cost": "Under the cost objective: pieces may stay uncut, each adding this much.",
    "priority": "Patterns with pieces of a higher priority run first.",
    "tags": "Texts by name, such as a barcode or a shelf. They change no plan, and reach the outputs.",
    "trim_start": "The trim at the end where offsets along the length begin. By default trim.",
    "trim_end": "The trim at the far end of the length. By default trim.",
    "trim_width_start": "The trim at the edge where offsets across the width begin. By default trim.",
    "trim_width_end": "The trim at the far edge of the width. By default trim.",
    "machine": "The machine that cuts it. Each has its own list of patterns, and its own totals.",
    "grip": "The clamp holds this much of a bar's far end, and no piece reaches into it.",
    "min_edge_piece": "The first and the last piece of a pattern are at least this long.",
    "min_strip": "The least size of a strip. A narrower piece lies in a wider strip.",
    "max_strip": "The greatest size of a strip.",
    "id": "Unique within its list.",
    "length": "Read to six decimal places.",
    "width": "Read to six decimal places.",
    "cost": "For all stocks or none. By default 1 for a lone stock, else its length or area.",
    "available": "How many are on hand. By default no limit.",
    "trim": "Unusable at each end or edge, its own cut included.",
    "min_used": "The least sum of piece lengths in a pattern.",
    "quantity": "Exactly this many are cut; under the value objective, at most this many.",
    "max_quantity": "The most that the customer accepts. By default the quantity.",
    "rotate": "It may be turned by 90 degrees.",
    "value": "For the value objective. By default its area.",
}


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
    field = {"description": _MEANINGS[name], **generated.pop("anyOf", [{}])[0], **generated}
    del field["title"]
    if field.get("default", "") in (None, "", [], {}):
        field.pop("default", None)
    if name in ("id", "material", "machine"):
        field.update(type=["string", "integer", "null"], maxLength=MAX_TEXT)
    elif optional:  # a null counts as left out
        field["type"] = [field["type"], "null"]
        if "enum" in field:
            field["enum"].append(None)
    return field
