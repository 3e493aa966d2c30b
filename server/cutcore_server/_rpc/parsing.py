"""Requests from their bytes. A few bytes can stand for a large object, so a large request is weighed first."""

from collections import Counter
from typing import Any, TypeVar

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import DecodeError, Message

from cutcore import OrderError
from cutcore._inside import MAX_ITEMS, MAX_NOTES, MAX_STOCKS

from .._errors import BadRequest

_M = TypeVar("_M", bound=Message)
SMALL = 1 << 16
"""Bytes. A request up to this size can do no harm."""
_MOST_FIELDS = 2_200_000
"""In a request: about the pieces that 32 MiB can list. Each takes some 50 bytes when parsed."""
_MOST_ENTRIES = {
    "cutcore.v1.Order.items": MAX_ITEMS,
    "cutcore.v1.Order.stocks": MAX_STOCKS,
    "cutcore.v1.Order.notes": MAX_NOTES,
    "cutcore.v1.Order.started": MAX_ITEMS,
}
_WEIGHTS = {"Pattern": 8, "PackedPattern": 4, "Strip": 3, "PackedRow": 3}
"""In fields. These take more memory, and more time to look into."""
_FIELD_WEIGHT = 2
"""Added for any field but a piece, as it takes that much longer to weigh."""
_LEAST_ENTRY, _STUB_WEIGHT = 3, 100
"""A shorter entry of a list names nothing, and so comes in numbers only by accident or malice."""
_NUMBERS_PER_FIELD = 5
_CONTINUED = bytes(range(0x80, 0x100))
_VARINT, _FIXED64, _DELIMITED, _FIXED32 = 0, 1, 2, 5


def parse(kind: type[_M], data: bytes) -> _M:
    """Raises `BadRequest` or `OrderError`."""
    try:
        if len(data) > SMALL:
            _Scales(data).weigh(kind.DESCRIPTOR, 0, len(data))
        return kind.FromString(data)
    except (DecodeError, IndexError):
        raise BadRequest(f"is no valid {kind.DESCRIPTOR.name} message", "request") from None


class _Scales:
    def __init__(self, data: bytes) -> None:
        self._data, self._left, self._entries = data, _MOST_FIELDS, Counter[str]()

    def _varint(self, at: int) -> tuple[int, int]:
        number = 0
        for shift in range(0, 70, 7):
            number, at = number | (self._data[at] & 0x7F) << shift, at + 1
            if self._data[at - 1] < 0x80:
                return number, at
        raise DecodeError

    def weigh(self, message: Any, at: int, end: int) -> None:
        data, fields, flat = self._data, message.fields_by_number, -1
        while at < end and self._left >= 0:
            self._left -= 1
            if (
                data[at] == flat and _LEAST_ENTRY <= (size := data[at + 1]) < 0x80
            ):  # one more of the same: the usual case
                at += 2 + size
                continue
            tag, at = self._varint(at)
            if tag & 7 in (_FIXED64, _FIXED32):
                self._left -= _FIELD_WEIGHT
                at += 8 if tag & 7 == _FIXED64 else 4
                continue
            if tag & 7 not in (_VARINT, _DELIMITED):
                raise DecodeError
            size, at = self._varint(at)
            field = fields.get(tag >> 3)
            self._left -= _FIELD_WEIGHT if field and (tag & 7 == _DELIMITED or not field.is_repeated) else _STUB_WEIGHT
            if tag & 7 == _DELIMITED:
                if field is not None:
                    self._weigh_field(field, at, at + size)
                    flat = tag if field.message_type and field.message_type.name == "Piece" else flat
                at += size
        if self._left < 0:
            raise BadRequest("holds too many patterns, pieces or fields; send large plans packed", "request")

    def _weigh_field(self, field: Any, at: int, end: int) -> None:
        if most := _MOST_ENTRIES.get(field.full_name):
            self._entries[field.name] += 1
            if self._entries[field.name] > most:
                raise OrderError(f"has more than the limit of {most:,} entries", field.name)
            if field.message_type:  # an item or a stock, which may hold any number of tags
                self.weigh(field.message_type, at, end)
        elif field.type == FieldDescriptor.TYPE_MESSAGE:
            self._left -= _STUB_WEIGHT if end - at < _LEAST_ENTRY else _WEIGHTS.get(field.message_type.name, 0)
            if field.message_type.name != "Piece":  # which holds no list
                self.weigh(field.message_type, at, end)
        elif field.type == FieldDescriptor.TYPE_STRING:
            self._left -= _STUB_WEIGHT * field.is_repeated
        else:
            self._left -= len(self._data[at:end].translate(None, _CONTINUED)) // _NUMBERS_PER_FIELD
