"""What the public dataclasses share: they open from earlier releases' pickles, and serialise through pydantic."""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, PydanticSerializationUnexpectedValue, core_schema, to_jsonable_python

_T = TypeVar("_T")
JsonSchema = dict[str, Any]


def growable(cls: type[_T]) -> type[_T]:
    """Let a dataclass with slots gain fields at its end: a pickle that lacks them gets their defaults."""

    def restore(self: Any, state: Sequence[object]) -> None:
        known = fields(self)
        lacking = [
            one.default if one.default_factory is MISSING else one.default_factory() for one in known[len(state) :]
        ]
        for one, value in zip(known, [*state, *lacking], strict=False):
            object.__setattr__(self, one.name, value)

    cls.__setstate__ = restore  # type: ignore[attr-defined]
    return cls


def serialisable(**derived: JsonSchema) -> Callable[[type[_T]], type[_T]]:
    """Have pydantic dump a frozen dataclass as its `to_dict()` does.

    Validation and the JSON schema follow from its fields.
    `derived` has the JSON schemas of what `to_dict()` states beside the fields. Validation passes over those.
    A field without `repr` is internal, and stays out of the JSON schema.
    """

    def decorate(cls: Any) -> Any:
        def dump(value: Any, options: Any) -> Any:
            if not isinstance(value, cls):  # which tells a union to try its next member
                raise PydanticSerializationUnexpectedValue(f"expected a {cls.__name__}")
            if options.include is None and options.exclude is None:
                return value.to_dict()
            return to_jsonable_python(value.to_dict(), include=options.include, exclude=options.exclude)

        def schema(_: type, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
            generated = handler(source)
            definition: Any = handler.resolve_ref_schema(generated)
            definition["serialization"] = core_schema.plain_serializer_function_ser_schema(dump, info_arg=True)
            return generated

        def json_schema(_: type, source: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchema:
            generated = handler(source)
            properties = handler.resolve_ref_schema(generated)["properties"]
            for internal in (one.name for one in fields(cls) if not one.repr):
                properties.pop(internal, None)
            properties.update({name: {**form, "readOnly": True} for name, form in derived.items()})
            return generated

        cls.__deepcopy__ = lambda self, memo: self  # it is immutable, and a copy would spell out its runs of pieces
        cls.__get_pydantic_core_schema__ = classmethod(schema)
        cls.__get_pydantic_json_schema__ = classmethod(json_schema)
        return cls

    return decorate
