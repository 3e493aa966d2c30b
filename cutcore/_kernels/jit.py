"""The marks that turn functions into kernels and their helpers. Marking one compiles nothing, and imports no numba.

A kernel is called from Python. Its arguments are numbers, the types of `arrays`, and named tuples of those. A helper
is compiled as a part of each kernel that calls it, and stays a plain function for Python code.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from .runtime.loader import LOADER
from .runtime.source import HELPER_OPTIONS, KernelSource

F = TypeVar("F", bound=Callable[..., Any])


def _block_until_loaded(kernel: KernelSource) -> None:
    LOADER.wait(lambda: LOADER.hurry(kernel), lambda: kernel.compiled is not None)


WAIT_FOR_KERNEL = ContextVar[Callable[[KernelSource], None]]("wait for kernel", default=_block_until_loaded)
"""This is called with a kernel that is not loaded yet. A solve sets its own, to stop its clock while it waits."""


class Kernel(KernelSource):
    """Runs the machine code of a function, and at the first call waits until there is some."""

    def __call__(self, *arguments: Any) -> Any:
        while self.compiled is None:
            WAIT_FOR_KERNEL.get()(self)
        return self.compiled(*arguments)


def kernel(function: F) -> F:
    """Mark a function as a kernel."""
    return cast(F, Kernel(function, {}))


def lean_kernel(function: F) -> F:
    """Mark a kernel that allocates no array, which spares its loops the counting of references."""
    return cast(F, Kernel(function, {"_nrt": False}))


def helper(function: F, **options: object) -> F:
    """Mark a function that kernels may call. It must allocate no array."""
    setattr(function, HELPER_OPTIONS, {"_nrt": False, "no_cpython_wrapper": True, **options})
    return function


def inlined(function: F) -> F:
    """Mark a helper that is copied into its callers. A call would pass each array of a named tuple as ten words."""
    return helper(function, forceinline=True)


def vector_helper(function: F) -> F:
    """Mark a helper whose sums may be reordered, so that they vectorise."""
    return helper(function, fastmath={"reassoc", "contract"})
