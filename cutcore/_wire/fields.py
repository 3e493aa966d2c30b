"""Enums as the library's words, and fields that this version does not know."""

from typing import Any

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from .._errors import OrderError


def constant(prefix: str, word: str) -> str:
    """The name of an enum value: `constant("STOP", "time_limit")` is "STOP_TIME_LIMIT"."""
    return f"{prefix}_{word.upper()}"


def word(message: Message, name: str) -> Any:
    """An enum field as the library spells it: None if unspecified, the number if unknown."""
    number, enum = getattr(message, name), message.DESCRIPTOR.fields_by_name[name].enum_type
    assert enum is not None
    if number not in enum.values_by_number:
        return number
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return enum.values_by_number[number].name.removeprefix(prefix).lower() if number else None


def optional(message: Message, name: str) -> Any:
    """A field's value, or None if it is absent."""
    return getattr(message, name) if message.HasField(name) else None


def refuse_unknown(message: Message, path: str) -> None:
    """A newer client's field may be a rule, and a plan that ignores it may be useless."""
    unknown: Any = UnknownFieldSet(message)
    if len(unknown):
        raise OrderError(f"has a field (number {unknown[0].field_number}) that this version does not know", path)
