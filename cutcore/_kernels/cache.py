"""The disk cache of compiled kernels.

numba's own is keyed on a kernel's file alone, so it serves stale code once a helper's file has changed. It also
trusts whatever it reads, and raises when it cannot write. Here a file's name covers every kernel source, its content
carries a checksum, and any trouble means compiling again.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_SUFFIX = ".nbc"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _sources() -> str:
    """A digest of all kernel sources. Raises `OSError` where they were left out, as in a frozen program."""
    found = sorted((file.name, file.read_bytes()) for file in files(__package__).iterdir() if file.name.endswith(".py"))
    if not found:
        raise OSError("the kernels' sources are not installed")
    return _digest(found)


class _Files:
    """Stands in for numba's index and data files: one file for each kernel and platform."""

    def __init__(self, folder: str, kernel: str) -> None:
        self._folder, self._kernel, self._current = Path(folder), kernel, f"{kernel}.{_sources()}."

    def _path(self, key: tuple[object, ...]) -> Path:
        signature, processor, *_ = key
        platform = _digest(str(signature), processor, sys.version, numba.__version__, numba.config.BOUNDSCHECK)
        return self._folder / f"{self._current}{platform}{_SUFFIX}"

    def load(self, key: tuple[object, ...]) -> object:
        content = self._path(key).read_bytes()
        checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(body) if hashlib.sha256(body).digest() == checksum else None

    def save(self, key: tuple[object, ...], data: object) -> None:
        body, path = serialize.dumps(data), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        for other in self._folder.glob(f"{self._kernel}.*"):
            if not other.name.startswith(self._current):  # of other sources
                other.unlink(missing_ok=True)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, f"{function.__module__.rpartition('.')[2]}-{function.__name__}")

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):  # a missing file, or one that LLVM refuses
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def enable_cache(dispatcher: Any) -> None:
    """Cache a kernel wherever numba may write. With nowhere to write, each process compiles it anew."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(dispatcher.py_func)
