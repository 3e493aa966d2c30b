"""A kernel before it is compiled: its function, numba's options, and a digest of all that it is made of."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from importlib.util import resolve_name
from typing import Any

KERNELS = __name__.rsplit(".", 2)[0]
"""The package that holds all kernels."""
HELPER_OPTIONS = "numba_options"
"""The attribute that marks a plain function as a helper of kernels, and holds numba's options for it."""

_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*) import", re.MULTILINE)


class KernelSource:
    """A function that is compiled for the one signature that its annotations give."""

    def __init__(self, function: Callable[..., Any], options: dict[str, object]) -> None:
        self.function, self.options = function, options
        self.module = function.__module__.removeprefix(f"{KERNELS}.")
        self.name = f"{self.module}.{function.__name__}"
        self.digest = _source_digest(function.__module__)
        """This is None where the sources are not installed, as in a frozen program. Nothing is cached then."""
        self.compiled: Callable[..., Any] | None = None


def short_digest(*parts: object) -> str:
    """Return a hash of plain values that is short enough for a file's name."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _source_of(module: str) -> str:
    path = module.removeprefix(f"{KERNELS}.").replace(".", "/")
    return files(KERNELS).joinpath(f"{path}.py").read_text(encoding="utf-8")


def _source_digest(module: str) -> str | None:
    """Hash a module with every kernel module that it draws on, so that a changed helper or constant outdates it."""
    sources, waiting = dict[str, str](), [module]
    try:
        while waiting:
            name = waiting.pop()
            if name not in sources and not name.startswith(__package__):
                sources[name] = _source_of(name)
                package = name.rpartition(".")[0]
                waiting += [resolve_name(imported, package) for imported in _RELATIVE_IMPORT.findall(sources[name])]
        return short_digest(sorted(sources.values()), _source_of(f"{__package__}.compiler"))
    except OSError:
        return None
