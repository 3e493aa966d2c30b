"""The one seam through which numba, HiGHS and other heavy libraries load late. A first plan waits for none."""

import importlib
from typing import Any

COMPILED: list[str] = []
"""The modules that need kernels. `warm_up` loads them all."""


class _Late:
    def __init__(self, name: str) -> None:
        self.__name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(importlib.import_module(self.__name), attribute)


def late(name: str, *, compiled: bool = True) -> Any:
    """Stands for a module, and imports it on first use. For type checkers, import it under `TYPE_CHECKING` too."""
    if compiled:
        COMPILED.append(name)
    return _Late(name)
