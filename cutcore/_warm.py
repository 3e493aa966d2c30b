"""Compile or load the kernels, once a process, in a thread that a solve can stop waiting for."""

import atexit
import gc
import importlib
import logging  # noqa: F401  # Its fork hook takes a lock that the loader needs, so ours must come later, and run first.
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ._late import COMPILED, late
from ._search.clock import Halt, Session

if TYPE_CHECKING:
    from ._kernels import jit
else:
    jit = late(f"{__package__}._kernels.jit")

_FIRST = (
    "rows",
    "pricing",
    "runs",
    "listing",
    "nested",
    "fitting",
    "merging",
    "partitions",
    "superadditive",
    "mixes",
    "rough",
)
_SECOND = ("simplex", "repack", "triples", "trading", "extending", "pool", "swapping")
"""On a cold cache another process compiles these meanwhile. If it cannot, they are compiled here."""
_OTHER = """
import gc, os, sys
gc.disable()  # collecting slows the compiler, and this process soon ends
sys.path[:] = {path!r}
parent = os.getppid()
from {package}._kernels import jit
with jit.watch_compiler(lambda: os.getppid() == parent or os._exit(1)):
    from {package}._kernels import {modules}
"""
_PATIENCE = 1.5
"""The other process is given up after this multiple of the time that the first half took here."""
_POLL = 0.02
"""Seconds between looks at whatever is awaited."""


def _start_other() -> subprocess.Popen[bytes] | None:
    """It is isolated, and gets no relative path, so it imports nothing from the current folder."""
    plain_python = Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")
    if not plain_python or (os.cpu_count() or 1) == 1:
        return None
    with suppress(OSError):
        path = [str(entry) for entry in sys.path if os.path.isabs(entry) and Path(entry) != Path.cwd()]
        path.append(str(Path(__file__).parents[1]))  # last, as it may be the current folder
        code, quiet = _OTHER.format(path=path, package=__package__, modules=", ".join(_SECOND)), subprocess.DEVNULL
        windowless = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        command = [sys.executable, "-I", "-c", code]
        return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=windowless)
    return None


class _Loader(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="cutcore-compile", daemon=True)
        self.done = threading.Event()
        self.error: BaseException | None = None
        self.compiling = self._exiting = False
        self._other: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        try:
            began = time.monotonic()
            with jit.watch_compiler(self._on_compile):
                for module in _FIRST:
                    importlib.import_module(f"{__package__}._kernels.{module}")
                self._await_other(_PATIENCE * (time.monotonic() - began))
                for module in COMPILED:
                    importlib.import_module(module)
            # numba leaves over 100,000 objects that never die. Every full collection would walk them, and
            # hold up the host's event loop for 60 ms or more.
            if self.compiling:
                gc.collect()
            gc.freeze()
        except BaseException as error:
            self.error = error
        finally:
            self._await_other(0)
            self.done.set()

    def _on_compile(self) -> None:
        if threading.current_thread() is not self:
            return
        if self._exiting:
            raise Halt
        if not self.compiling:
            self._other, self.compiling = _start_other(), True

    def _await_other(self, seconds: float) -> None:
        if self._other is not None:
            end = time.monotonic() + seconds
            while self._other.poll() is None and not self._exiting and time.monotonic() < end:
                time.sleep(_POLL)
            self._other.kill()
            self._other.wait()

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
            loader = _Loader()
            loader.start()
            atexit.register(loader.finish)
            _loader = loader
        return _loader


def _before_fork() -> None:
    """A child would inherit the loader's locks without its thread. So a fork waits, and the child is born warm."""
    if (loader := _loader) is not None and loader is not threading.current_thread():
        loader.join()  # without the lock, so that other threads' solves can still be stopped
    _lock.acquire()
    if _loader is not loader and _loader is not None:  # begun just now
        _loader.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_lock.release, after_in_child=_lock.release)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Blocks until that is done; later calls are free."""
    for backend in {"asyncio", "trio"} & sys.modules.keys():  # else the first stream imports it on the event loop
        with suppress(ImportError):
            importlib.import_module(f"anyio._backends._{backend}")
    loader = _load()
    while not loader.done.wait(_POLL):  # on Windows, Ctrl-C cannot end a wait without a time-out
        pass
    if loader.error is not None:
        raise loader.error


def await_kernels(session: Session) -> None:
    """`warm_up` for a running solve: the wait can be stopped, and does not count against its time limit."""
    loader, began = _load(), time.perf_counter()
    if not loader.done.is_set():
        while not loader.done.wait(_POLL) and not session.stopped:
            session.phase = "compiling" if loader.compiling else "loading"
        session.waited = time.perf_counter() - began
    if session.stopped:
        raise Halt
    if loader.error is not None:
        raise loader.error
