"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba
from numba import types
from numba.core import event

from .cache import enable_cache

F = TypeVar("F", bound=Callable[..., Any])

_PLAIN = {int: types.int64, float: types.float64, bool: types.boolean, bytearray: numba.typeof(bytearray(1))}
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _types_of(annotated: Any) -> list[object]:
    """numba's types for a function's arguments, or for the fields of a named tuple."""
    hints = get_type_hints(annotated, include_extras=True)
    return [_type_of(hint) for name, hint in hints.items() if name != "return"]


def _type_of(hint: Any) -> object:
    if get_origin(hint) is Annotated:
        element, dimensions = hint.__metadata__
        return types.Array(getattr(types, element), dimensions, "C")
    return _PLAIN[hint] if hint in _PLAIN else types.BaseTuple.from_types(_types_of(hint), hint)


def kernel(function: F, **options: object) -> F:
    """Compile now, or load from the cache. Arguments are numbers, the types of `arrays`, and named tuples of those."""
    compiled = numba.njit(**options, **_OPTIONS)(function)
    enable_cache(compiled)
    compiled.compile(tuple(_types_of(function)))
    compiled.disable_compile()
    return cast(F, compiled)


def lean_kernel(function: F) -> F:
    """A kernel that does not allocate, which spares its loops the counting of references to their arrays."""
    return kernel(function, _nrt=False)


def helper(function: F, **options: object) -> F:
    """A part of a kernel. It must not allocate, which spares it reference counting."""
    compiled = numba.njit(_nrt=False, no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    resolve = compiled.get_call_template  # left alone, it compiles again for each constant that it is passed
    compiled.get_call_template = lambda args, kws: resolve(tuple(map(numba.types.unliteral, args)), kws)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A helper that is copied into its callers. A call would pass each array of a named tuple as some ten words."""
    return helper(function, forceinline=True)


def vector_helper(function: F) -> F:
    """A helper whose sums may be reordered, so that they vectorise."""
    return helper(function, fastmath={"reassoc", "contract"})


def watch_compiler(callback: Callable[[], None]) -> AbstractContextManager[object]:
    """Call back before each compiler pass; loading from the cache has none."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            callback()

        def on_end(self, _: object) -> None:
            pass

    return cast(AbstractContextManager[object], event.install_listener("numba:run_pass", Listener()))
