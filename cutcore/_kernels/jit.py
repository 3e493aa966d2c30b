"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Index = NDArray[np.uint32]
"""Unsigned, so that numba need not test for negative indices."""
Flag = NDArray[np.uint8]

_TYPES = {
    "i": "int64",
    "f": "float64",
    "I": "int64[::1]",
    "F": "float64[::1]",
    "U": "uint32[::1]",
    "B": "uint8[::1]",
    "II": "int64[:,::1]",
    "FF": "float64[:,::1]",
    "ROWS": "Tuple((int64[::1], int64[::1], float64[:,::1], int64[:,::1], float64[:,::1], float64[:,::1]))",
}
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(arguments: str) -> Callable[[F], F]:
    """Compile now, for these argument types, and cache the result wherever numba may write."""
    signature = "(" + "".join(_TYPES[name] + "," for name in arguments.split()) + ")"

    def build(function: F) -> F:
        try:
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # neither the install nor the user's cache folder is writable
            compiled = numba.njit(**_OPTIONS)(function)
        compiled.compile(signature)
        compiled.disable_compile()
        return cast(F, compiled)

    return build


def helper(function: F, **options: object) -> F:
    """A part of a kernel. It must not allocate, which spares it reference counting."""
    compiled = numba.njit(_nrt=False, no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    resolve = compiled.get_call_template  # left alone, it compiles again for each constant that it is passed
    compiled.get_call_template = lambda args, kws: resolve(tuple(map(numba.types.unliteral, args)), kws)
    return cast(F, compiled)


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
