"""The fields that can be set beside a file, derived from the model. Flags, keywords and forms follow this list."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from .._fields import Count, Flag, Id, Margin, Model, Price, Size, Text
from .._order import LinearItem, LinearOrder, LinearStock, SheetItem, SheetOrder, SheetStock

Owner = Literal["order", "stocks", "items"]
ValueType = Literal["size", "price", "count", "switch", "choice", "text"]

_MODELS: dict[Owner, dict[str, type[Model]]] = {
    "order": {"linear": LinearOrder, "sheets": SheetOrder},
    "stocks": {"linear": LinearStock, "sheets": SheetStock},
    "items": {"linear": LinearItem, "sheets": SheetItem},
}
_VALUE_TYPES: dict[ValueType, tuple[Any, ...]] = {
    "size": (Size, Margin),
    "price": (Price,),
    "count": (Count,),
    "switch": (Flag,),
    "text": (Text, Id),
}
_INDIVIDUAL = {"kind", "id", "material", "length", "width", "cost", "available", "quantity", "max_quantity", "value"}
"""These say what an order, a stock or an item is, so one value for all would make no sense."""


class Setting(NamedTuple):
    """A field of the model that holds a single value."""

    name: str
    of: Owner
    """A setting of the stocks or the items goes to each one that does not state it."""
    kinds: tuple[str, ...]
    """The kinds of order that have it."""
    type: ValueType
    choices: tuple[str, ...]
    meaning: str
    """The field's docstring, as plain text."""


@cache
def settings_of(owner: Owner) -> Mapping[str, Setting]:
    """Return, by name, all the fields of orders, of stocks or of items that hold a single value."""
    found: dict[str, Setting] = {}
    for kind, model in _MODELS[owner].items():
        hints = get_type_hints(model, include_extras=True)
        for name, field in model.model_fields.items():
            choices = tuple(map(str, _choices(hints[name])))
            if (value_type := "choice" if choices else _value_type(hints[name])) is None:
                continue
            setting = Setting(name, owner, (kind,), value_type, choices, as_plain_text(field.description or ""))
            found[name] = _for_both_kinds(found[name], setting) if name in found else setting
    return found


def order_settings() -> tuple[Setting, ...]:
    """Return what a flag, a keyword or a form can set for a whole order.

    A name that its stocks have too is the order's.
    """
    found: dict[str, Setting] = {}
    for owner in _MODELS:
        found |= {name: own for name, own in settings_of(owner).items() if name not in {*found, *_INDIVIDUAL}}
    return tuple(found.values())


def as_plain_text(docstring: str) -> str:
    """Return a field's docstring on one line, without markup."""
    return " ".join(docstring.replace("`", "").split())


def _choices(hint: Any) -> tuple[object, ...]:
    bare = get_args(hint)[0] if get_origin(hint) is Annotated else hint
    return get_args(bare) if get_origin(bare) is Literal else ()


def _value_type(hint: Any) -> ValueType | None:
    stated = (name for name, aliases in _VALUE_TYPES.items() for alias in aliases if hint in (alias, alias | None))
    return next(stated, None)


def _for_both_kinds(linear: Setting, sheets: Setting) -> Setting:
    meaning = linear.meaning
    if sheets.meaning != meaning:
        meaning = f"Linear: {linear.meaning} Sheets: {sheets.meaning}"
    choices = tuple(dict.fromkeys(linear.choices + sheets.choices))
    return linear._replace(kinds=linear.kinds + sheets.kinds, choices=choices, meaning=meaning)
