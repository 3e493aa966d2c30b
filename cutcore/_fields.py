"""The field types and the base class of orders, and the wording of their errors."""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import core_schema

from ._errors import OrderError
from ._exact import plain, six_places

MOST_NAMED = 5
"""One message names so many ids."""
MAX_NUMBER = 10**9
MAX_PRICE = 10**18
MAX_TEXT = 1000
MAX_TAGS = 60
"""The most different names among the tags of an order's items, and of its stocks. Each is a column of the tables."""
MAX_TAG_NAME = 100
_ALWAYS_STATED = frozenset({"kind", "objective", "kerf", "trim", "min_used", "rotate", "first_cut", "exact"})
"""The JSON form has these fields even at their defaults. It leaves out any other field that is at its default, so that
a reader from before that field still takes the order."""

_V = TypeVar("_V")


class FrozenMap(Mapping[str, _V]):
    """A read-only mapping that, unlike a mapping proxy, can be hashed and pickled."""

    def __init__(self, entries: Mapping[str, _V] | Iterable[tuple[str, _V]] = ()) -> None:
        self._entries: dict[str, _V] = dict(entries)

    def __getitem__(self, key: str) -> _V:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)

    def __eq__(self, other: object) -> bool:
        return self._entries == other._entries if isinstance(other, FrozenMap) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> core_schema.CoreSchema:
        """Pydantic dumps it as a dict, as it must where one is a field's default in a JSON schema."""
        as_dict = core_schema.plain_serializer_function_ser_schema(lambda entries: dict(entries))
        return core_schema.is_instance_schema(cls, serialization=as_dict)


def brief(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "a huge number"
    if not isinstance(value, str | Real | Decimal | None):
        return f"a {type(value).__name__}"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def first_few(names: Sequence[str]) -> str:
    """Return a list for a message, which says how many it leaves out."""
    rest = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def number(value: Any, most: int = MAX_NUMBER) -> float:
    """A number from 0 to `most`, read to six places."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"must be a number, not {brief(value)}")
    given: Any = value
    if not isinstance(value, int) and not (value.is_finite() if isinstance(value, Decimal) else abs(given) < math.inf):
        raise ValueError(f"must be a finite number, not {value}")
    if given < -5e-7:
        raise ValueError(f"must not be negative, but is {brief(value)}")
    if given > most:
        raise ValueError(f"must be at most {most:,}, but is {brief(value)}")
    return six_places(given) if given > 5e-7 else 0.0


def _size(value: Any) -> float:
    size = number(value)
    if size == 0:
        raise ValueError(f"must be at least 0.000001, but is {brief(value)}")
    return size


def whole(value: Any, most: int = MAX_NUMBER) -> int:
    """A whole number from 0 to `most`; 4.0 counts as one."""
    number(value, most)
    if value != int(value):
        raise ValueError(f"must be a whole number, not {brief(value)}")
    return int(value)


def _signed_whole(value: Any) -> int:
    negative = isinstance(value, Real | Decimal) and value == value and value < 0
    try:
        return -whole(-value) if negative else whole(value)
    except ValueError:
        raise ValueError(f"must be a whole number within ±{MAX_NUMBER:,}, not {brief(value)}") from None


def text(value: Any) -> str:
    """A label that every format can carry."""
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {brief(value)}")
    if len(value) > MAX_TEXT:
        raise ValueError(f"must be at most {MAX_TEXT:,} characters long")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError("is not valid Unicode text") from None
    return str(value)


def label(value: Any) -> str:
    """An id: text, or a whole number such as an article number."""
    return str(value) if type(value) is int and abs(value) < 10**40 else text(value)


def _tags(given: Any) -> FrozenMap[str]:
    """Read an entry's tags.

    As in an id, a whole number counts as text; and as everywhere, a null counts as left out.
    """
    if not isinstance(given, Mapping):
        raise ValueError(f"must be an object of texts by name, not {brief(given)}")
    if len(given) > MAX_TAGS:
        raise ValueError(f"has more than the limit of {MAX_TAGS} tags")
    tags = {}
    for name, value in given.items():
        if not isinstance(name, str) or not 0 < len(name) <= MAX_TAG_NAME:
            raise ValueError(f"a tag's name must be text of 1 to {MAX_TAG_NAME} characters, not {brief(name)}")
        try:
            if value is not None:
                tags[text(name)] = label(value)
        except ValueError as error:
            raise ValueError(f"the tag {brief(name)} {error}") from None
    return FrozenMap(tags)


_TAGS_SCHEMA = {
    "type": "object",
    "maxProperties": MAX_TAGS,
    "propertyNames": {"minLength": 1, "maxLength": MAX_TAG_NAME},
    "additionalProperties": {"type": ["string", "integer", "null"], "maxLength": MAX_TEXT},
}

Size = Annotated[float, Field(gt=0, le=MAX_NUMBER), BeforeValidator(_size)]
Margin = Annotated[float, Field(ge=0, le=MAX_NUMBER), BeforeValidator(lambda value: number(value))]
Price = Annotated[float, Field(ge=0, le=MAX_PRICE), BeforeValidator(lambda value: number(value, MAX_PRICE))]
Count = Annotated[int, Field(ge=0, le=MAX_NUMBER), BeforeValidator(lambda value: whole(value))]
Rank = Annotated[int, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), BeforeValidator(_signed_whole)]
Text = Annotated[str, Field(max_length=MAX_TEXT), BeforeValidator(text)]
Id = Annotated[str, Field(max_length=MAX_TEXT), BeforeValidator(label)]
Flag = Annotated[bool, Field(strict=True)]
Tags = Annotated[
    Mapping[str, str], PlainValidator(_tags), PlainSerializer(lambda tags: dict(tags)), WithJsonSchema(_TAGS_SCHEMA)
]
NO_TAGS: Mapping[str, str] = FrozenMap()
_UNKNOWN = "unknown field"


class Model(BaseModel):
    """Immutable, closed to unknown fields, and raising `OrderError`. A null counts as left out.

    A field's docstring is also its text in the JSON Schema, in the flags' help and in forms.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=True)

    if not TYPE_CHECKING:  # type checkers derive the keywords from the fields

        def __init__(self, /, **data: Any) -> None:
            known = type(self).model_fields
            try:
                super().__init__(**{k: v for k, v in data.items() if v is not None or k not in known})
            except ValidationError as error:
                raise _explain(type(self), error, data) from None

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the newer fields, which get their defaults."""
        stored = state["__dict__"]
        fields = {
            name: stored[name] if name in stored else field.get_default(call_default_factory=True)
            for name, field in type(self).model_fields.items()
        }
        super().__setstate__({**state, "__dict__": fields})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, without the fields that are unset."""
        known = type(self).model_fields
        stated = ((name, value) for name, value in self if name in _ALWAYS_STATED or value != known[name].default)
        return {name: _dump(value) for name, value in stated if name != "notes"}


def _dump(value: Any) -> Any:
    if isinstance(value, tuple):
        return [entry if isinstance(entry, str) else entry.to_dict() for entry in value]
    if isinstance(value, FrozenMap):
        return dict(value)
    return plain(value) if isinstance(value, float) else value


def _misplaced(model: type[Model], name: str) -> str:
    """Say where a field belongs, if an order or the entries of one of its lists have it. Else return nothing."""
    homes = ["the order"] * (name in model.model_fields)
    for key, field in model.model_fields.items():
        if any(name in getattr(entry, "model_fields", ()) for entry in get_args(field.annotation)):
            homes.append(f"each of the {key}")
    return f"{_UNKNOWN}; it belongs to {' or to '.join(homes)}" if homes else ""


def _explain(model: type[Model], error: ValidationError, data: Mapping[str, Any]) -> OrderError:
    """One error, naming its field. A misspelt field explains a missing one, so it goes first."""
    fault = min(error.errors(include_url=False), key=lambda fault: fault["type"] != "extra_forbidden")
    location, context = fault["loc"], fault.get("ctx", {})
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in location)[1:]
    cause = context.get("error")
    if isinstance(cause, OrderError):
        reason, path = cause.reason, ".".join(filter(None, [path, cause.field]))
        if reason.startswith(_UNKNOWN):
            reason = _misplaced(model, cause.field or "") or reason
    elif fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(path, model.model_fields, 1)
        hint = f"did you mean {near[0]!r}?" if near else "the fields here are " + ", ".join(model.model_fields)
        reason, path = _misplaced(model, path) or f"{_UNKNOWN}; {hint}", path if path.isprintable() else ascii(path)
    else:
        given = brief(fault["input"])
        reason = {
            "value_error": str(cause),
            "missing": "is required",
            "too_long": f"has more than the limit of {context.get('max_length', 0):,} entries",
            "too_short": "must not be empty",
            "tuple_type": f"must be a list, not {given}",
            "model_type": f"must be an object with fields, not {given}",
            "bool_type": f"must be true or false, not {given}",
            "literal_error": f"must be {context.get('expected')}, not {given}",
        }.get(fault["type"], fault["msg"])
    if data.get("id") and isinstance(data["id"], str | int) and "id" in model.model_fields:
        reason += f" (id {brief(data['id'])})"
    return OrderError(reason, path)
