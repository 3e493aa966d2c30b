"""The seam through which numpy, numba, HiGHS and other heavy libraries load late. A first plan waits for none."""

import importlib
from typing import Any

SEARCH_MODULES: list[str] = []
"""These modules are imported ahead of the first search, while its clock is stopped."""


class _Late:
    def __init__(self, name: str) -> None:
        self.__name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(importlib.import_module(self.__name), attribute)


def late(name: str, *, for_search: bool = True) -> Any:
    """Stand for a module, and import it on first use. For type checkers, import it under `TYPE_CHECKING` too.

    A module that is `for_search` joins `SEARCH_MODULES`.
    """
    if for_search:
        SEARCH_MODULES.append(name)
    return _Late(name)
