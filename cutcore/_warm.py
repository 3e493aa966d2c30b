"""Compile or load the kernels, once a process, in a thread that a solve can stop waiting for."""

import atexit
import gc
import importlib
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from ._search.gate import Clock, Halt

_FIRST = ("_kernels.rows", "_kernels.pricing", "_kernels.runs", "_kernels.triples", "_kernels.partitions")
_SECOND = ("_kernels.simplex", "_kernels.refit", "_kernels.merging", "_kernels.superadditive")
"""On a cold cache another process compiles these meanwhile. If it cannot, they are compiled here."""
_OTHER = """
import os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()  # end with the parent
sys.path[:] = {path!r}
for module in {modules!r}:
    __import__("{package}." + module)
"""
_USERS = (
    "_problems.linear.reach",
    "_problems.linear.layout",
    "_problems.sheets.layout",
    "_problems.setups.problem",
    "_problems.sheets.one_sheet",
    "_problems.sheets.many_sheets",
)


class _Loader(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="cutcore-compile", daemon=True)
        self.done = threading.Event()
        self.error: BaseException | None = None
        self.compiling = self._exiting = False
        self._other: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        try:
            from ._kernels.jit import watch_compiler

            with watch_compiler(self._on_compile):
                for module in (*_FIRST, *_SECOND, *_USERS):
                    if module in _SECOND:
                        self._await_other()
                    importlib.import_module(f"{__package__}.{module}")
            # numba leaves over 100,000 objects that never die. Every full collection would walk them, and
            # hold up the host's event loop for 60 ms or more.
            if self.compiling:
                gc.collect()
            gc.freeze()
        except BaseException as error:
            self.error = error
        finally:
            if self._other is not None:
                self._other.kill()
                self._other.communicate()
            self.done.set()

    def _on_compile(self) -> None:
        if threading.current_thread() is not self:
            return
        if self._exiting:
            raise Halt
        plain_python = Path(sys.executable or "").name.startswith("python") and not hasattr(sys, "frozen")
        if not self.compiling and plain_python and (os.cpu_count() or 1) > 1:
            code = _OTHER.format(path=[str(entry) for entry in sys.path], package=__package__, modules=_SECOND)
            quiet = subprocess.DEVNULL
            with suppress(OSError):
                self._other = subprocess.Popen(
                    [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
                )
        self.compiling = True

    def _await_other(self) -> None:
        while self._other is not None and self._other.poll() is None and not self._exiting:
            time.sleep(0.02)

    def finish(self) -> None:
        """Exiting while LLVM is at work can crash, so end after the compiler's current pass."""
        self._exiting = True
        self.join()


_lock = threading.Lock()
_loader: _Loader | None = None


def _load() -> _Loader:
    global _loader
    with _lock:
        if _loader is None or _loader.error is not None:
            _loader = _Loader()
            _loader.start()
            atexit.register(_loader.finish)
        return _loader


def is_warm() -> bool:
    return _loader is not None and _loader.done.is_set()


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Blocks until that is done; later calls are free."""
    for backend in {"asyncio", "trio"} & sys.modules.keys():  # else the first stream imports it on the event loop
        with suppress(ImportError):
            importlib.import_module(f"anyio._backends._{backend}")
    loader = _load()
    loader.done.wait()
    if loader.error is not None:
        raise loader.error


def await_kernels(clock: Clock) -> None:
    """`warm_up` for a running solve: the wait can be stopped, and does not count against its time limit."""
    loader, began = _load(), time.perf_counter()
    if not loader.done.is_set():
        while not loader.done.wait(0.02) and not clock.stopped:
            clock.phase = "compiling" if loader.compiling else "loading"
        clock.waited = time.perf_counter() - began
        clock.deadline += clock.waited
    if clock.stopped:
        raise Halt
    if loader.error is not None:
        raise loader.error
