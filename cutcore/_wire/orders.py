"""Orders. The messages have the field names of the JSON form, so `parse_order` does the checking."""

from itertools import islice
from typing import Any

from google.protobuf.message import Message

from .._fields import MAX_TAGS
from .._order import MAX_ITEMS, MAX_NOTES, Order, parse_order, with_notes
from ..v1 import order_pb2
from .fields import constant, refuse_unknown, word

_ENUMS = {"kind": "ORDER_KIND", "objective": "OBJECTIVE", "first_cut": "FIRST_CUT", "running_order": "RUNNING_ORDER"}


def order_to_wire(order: Order) -> order_pb2.Order:
    data = with_notes(order)
    data.update({name: constant(prefix, data[name]) for name, prefix in _ENUMS.items() if name in data})
    return order_pb2.Order(**data)


def order_from_wire(message: order_pb2.Order) -> Order:
    """Raises `OrderError`."""
    data = _given(message, "order")
    data.update({name: word(message, name) for name in _ENUMS if name in data})
    for name in ("stocks", "items"):
        entries = islice(getattr(message, name), MAX_ITEMS + 1)  # enough to be refused
        data[name] = [_entry(entry, f"{name}[{place}]") for place, entry in enumerate(entries)]
    data["notes"] = message.notes[: MAX_NOTES + 1]
    data["started"] = message.started[: MAX_ITEMS + 1]
    for item in data["items"]:
        item.setdefault("quantity", 0)
    return parse_order(data)


def _entry(message: Message, path: str) -> dict[str, Any]:
    """Return the fields of a stock or an item. A protobuf map has no order, so its tags are sorted by name."""
    data = _given(message, path)
    if "tags" in data:
        data["tags"] = dict(sorted(islice(data["tags"].items(), MAX_TAGS + 1)))  # enough to be refused
    return data


def _given(message: Message, path: str) -> dict[str, Any]:
    refuse_unknown(message, path)
    return {field.name: value for field, value in message.ListFields()}
