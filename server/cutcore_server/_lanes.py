"""Threads for work on orders and plans. Large pieces of work wait for each other, and never hold up small ones."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, TypeVar

_T = TypeVar("_T")
LARGE = 100_000
"""Bytes of input, from which work may take more than a blink."""
_LANES = {
    ("read", False): ThreadPoolExecutor(2, "read"),
    ("read", True): ThreadPoolExecutor(1, "read-large"),
    ("write", False): ThreadPoolExecutor(2, "write"),
    ("write", True): ThreadPoolExecutor(1, "write-large"),
}
"""More threads would only share the same interpreter lock, and take more memory at once."""


async def in_lane(kind: Literal["read", "write"], size: int, work: Callable[[], _T]) -> _T:
    return await asyncio.get_running_loop().run_in_executor(_LANES[kind, size >= LARGE], work)
