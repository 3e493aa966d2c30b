"""Compile or load the kernels, once a process, in a thread that a solve can stop waiting for."""

import atexit
import importlib
import threading
import time

from ._search.gate import Clock, Halt

_MODULES = (
    "_kernels.rows",
    "_kernels.simplex",
    "_kernels.pricing",
    "_kernels.triples",
    "_problems.linear.problem",
    "_problems.linear.reach",
    "_problems.setups.problem",
    "_problems.sheets.one_sheet",
    "_search.highs",
    "_problems.sheets.many_sheets",
)


class _Loader(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="cutcore-compile", daemon=True)
        self.done = threading.Event()
        self.error: BaseException | None = None
        self.compiling = self.exiting = False

    def run(self) -> None:
        try:
            from ._kernels.jit import watch_compiler

            with watch_compiler(self._on_compile):
                for module in _MODULES:
                    importlib.import_module(f"{__package__}.{module}")
        except BaseException as error:
            self.error = error
        self.done.set()

    def _on_compile(self) -> None:
        if threading.current_thread() is self:
            self.compiling = True
            if self.exiting:
                raise Halt

    def finish(self) -> None:
        """Exiting while LLVM is at work can crash, so end after the compiler's current pass."""
        self.exiting = True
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
    loader = _load()
    loader.done.wait()
    if loader.error is not None:
        raise loader.error


def await_kernels(clock: Clock) -> None:
    """`warm_up` for a running solve: the wait can be stopped, and does not count against its time limit."""
    loader, began = _load(), time.perf_counter()
    if not loader.done.is_set():
        while not loader.done.wait(0.02):
            clock.phase = "compiling" if loader.compiling else "loading"
            if clock.stopped:
                raise Halt
        clock.deadline += time.perf_counter() - began
    if loader.error is not None:
        raise loader.error
