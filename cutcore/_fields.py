"""The field types and the base class of orders, and the wording of their errors."""

import difflib
import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ._errors import OrderError
from ._exact import plain, six_places

MAX_NUMBER = 10**9
MAX_PRICE = 10**18
MAX_TEXT = 1000
_QUIET = {"stages": 2, "setup_cost": 0, "priority": 0}
"""Defaults that the JSON form leaves out, so that a reader from before those fields still takes it."""


def brief(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "a huge number"
    if not isinstance(value, str | Real | Decimal | None):
        return f"a {type(value).__name__}"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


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


Size = Annotated[float, Field(gt=0, le=MAX_NUMBER), BeforeValidator(_size)]
Margin = Annotated[float, Field(ge=0, le=MAX_NUMBER), BeforeValidator(lambda value: number(value))]
Price = Annotated[float, Field(ge=0, le=MAX_PRICE), BeforeValidator(lambda value: number(value, MAX_PRICE))]
Count = Annotated[int, Field(ge=0, le=MAX_NUMBER), BeforeValidator(lambda value: whole(value))]
Rank = Annotated[int, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), BeforeValidator(_signed_whole)]
Text = Annotated[str, Field(max_length=MAX_TEXT), BeforeValidator(text)]
Id = Annotated[str, Field(max_length=MAX_TEXT), BeforeValidator(label)]
Flag = Annotated[bool, Field(strict=True)]


class Model(BaseModel):
    """Immutable, closed to unknown fields, and raising `OrderError`. A null counts as left out."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    if not TYPE_CHECKING:  # type checkers derive the keywords from the fields

        def __init__(self, /, **data: Any) -> None:
            known = type(self).model_fields
            try:
                super().__init__(**{k: v for k, v in data.items() if v is not None or k not in known})
            except ValidationError as error:
                raise _explain(type(self), error, data) from None

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the newer fields."""
        stored = state["__dict__"]
        fields = {name: stored.get(name, field.default) for name, field in type(self).model_fields.items()}
        super().__setstate__({**state, "__dict__": fields})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, without the fields that are unset."""
        stated = ((name, value) for name, value in self if value not in (None, "", _QUIET.get(name)))
        return {name: _dump(value) for name, value in stated if name != "notes"}


def _dump(value: Any) -> Any:
    if isinstance(value, tuple):
        return [entry.to_dict() for entry in value]
    return plain(value) if isinstance(value, float) else value


def _explain(model: type[Model], error: ValidationError, data: Mapping[str, Any]) -> OrderError:
    """One error, naming its field. A misspelt field explains a missing one, so it goes first."""
    fault = min(error.errors(include_url=False), key=lambda fault: fault["type"] != "extra_forbidden")
    location, context = fault["loc"], fault.get("ctx", {})
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in location)[1:]
    cause = context.get("error")
    if isinstance(cause, OrderError):
        reason, path = cause.reason, ".".join(filter(None, [path, cause.field]))
    elif fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(path, model.model_fields, 1)
        hint = f"did you mean {near[0]!r}?" if near else "the fields here are " + ", ".join(model.model_fields)
        reason, path = f"unknown field; {hint}", path if path.isprintable() else ascii(path)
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
