"""Getting every kernel ready ahead of the solves that need it."""

import importlib
import sys
from contextlib import suppress

from ._kernels.runtime.loader import LOADER
from ._late import SEARCH_MODULES
from ._problems.methods import all_kernel_modules


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Blocks until that is done; later calls are free."""
    LOADER.wait(_request_everything, lambda: LOADER.finished)


def begin_warm_up() -> None:
    """Load the kernels that are cached, and leave the others compiling in the background."""
    LOADER.wait(_request_everything, lambda: LOADER.has_read_cache)


def cache_lasts() -> bool:
    """Return whether later processes will find what this one has compiled."""
    return LOADER.cache.lasts


def _request_everything() -> None:
    for backend in {"asyncio", "trio"} & sys.modules.keys():  # else the first stream imports it on the event loop
        with suppress(ImportError):
            importlib.import_module(f"anyio._backends._{backend}")
    LOADER.request([*all_kernel_modules(), *SEARCH_MODULES])
