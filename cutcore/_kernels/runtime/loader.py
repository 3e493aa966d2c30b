"""The one thread that brings kernels into this process: from the cache, or by way of child processes.

Kernels wait in a queue, with those first that a search is blocked on. As many from its head are compiled at once as
there are cores. One that another process is compiling takes up a place too, so the workers of a server, which all
ask for the same kernels, share the work and the cores.
"""

import atexit
import gc
import importlib
import logging  # noqa: F401  # Its fork hook takes a lock that loading needs, so ours must come later, and run first.
import os
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

from ..._host import try_thread, usable_cores
from ..._late import late
from . import cache
from .child import Child
from .source import KernelSource

if TYPE_CHECKING:
    from . import compiler
else:
    compiler = late(f"{__package__}.compiler", for_search=False)

_POLL = 0.01
"""The seconds between two looks at whatever is awaited. Fewer notice it sooner, and take more from the host."""
_PATIENCE = 300.0
"""After so many seconds on one kernel, a child or another process counts as hung. Fewer could give up on a slow one."""
_MOST_CHILDREN = 8
"""Each child takes about 400 MB. More would gain nothing, since the longest kernel is an eighth of all the work."""


@dataclass
class _Job:
    """A kernel that the cache lacks."""

    began: float | None = None
    """This is when it was first handed to a child, or found to be claimed by another process."""
    child: Child | None = None
    claim: BinaryIO | None = None


class _Exiting(Exception):
    """The interpreter is shutting down, and the loader's thread must end."""


class Loader:
    """Takes requests from any thread. Its own thread runs only while something is still to be loaded."""

    def __init__(self) -> None:
        self.cache = cache.Cache()
        self._requested: set[str] = set()
        self._frozen = False
        self._reset()

    def _reset(self) -> None:
        self._lock = threading.Lock()
        """This guards the two queues and `_running`, and is never held for long."""
        self._busy = threading.RLock()
        """This is held while the thread imports or runs LLVM, which a fork must not interrupt."""
        self._modules: list[str] = []
        self._queue: list[KernelSource] = []
        self._jobs: dict[KernelSource, _Job] = {}
        self._idle: list[Child] = []
        self._thread: threading.Thread | None = None
        self._running = self._exiting = False
        self._failures: list[BaseException] = []

    def request(self, modules: Iterable[str]) -> None:
        """Begin to import these modules and to load or compile the kernels that they define, in this order."""
        with self._lock:
            new = [module for module in dict.fromkeys(modules) if module not in self._requested]
            self._requested.update(new)
            self._modules += new
        if new:
            self._start()

    def hurry(self, kernel: KernelSource) -> None:
        """Put a kernel at the head of the queue, since a search cannot go on without it."""
        with self._lock:
            self._queue = [kernel, *(other for other in self._queue if other is not kernel)]
        self._start()

    def has_requested(self, modules: Iterable[str]) -> bool:
        return self._requested.issuperset(modules)

    @property
    def has_read_cache(self) -> bool:
        """Whether all that was requested has been imported, and is either loaded or known to need compiling."""
        with self._lock:
            return not self._modules and all(kernel in self._jobs for kernel in self._queue)

    @property
    def finished(self) -> bool:
        """Whether all that was requested has been loaded."""
        return not self._running

    def needs_compiling(self, kernel: KernelSource) -> bool:
        return kernel in self._jobs

    def wait(self, ask: Callable[[], None], done: Callable[[], bool]) -> None:
        """Make a request, and block until `done`. If the loader fails meanwhile, its error is raised here."""
        known = len(self._failures)
        ask()
        while not done() and len(self._failures) == known:
            time.sleep(_POLL)
        if len(self._failures) > known:
            raise self._failures[-1]

    def _start(self) -> None:
        with self._lock:
            if self._running:
                return
            self._running = True
        self._thread = try_thread(self._run, "cutcore-loader", daemon=True)
        if self._thread is None:
            self._run()

    def _run(self) -> None:
        try:
            while self._step():
                if self.has_read_cache:
                    time.sleep(_POLL)
        except BaseException as error:
            for kernel in [*self._jobs]:
                self._end_job(kernel)
            self._dismiss_idle_children()
            with self._lock:  # the next request tries again
                self._failures.append(error)
                self._requested, self._modules, self._queue, self._running = set(), [], [], False

    def _step(self) -> bool:
        """Do the next thing that is due. Returns False when nothing is left, and the thread is to end."""
        if self._exiting:
            raise _Exiting
        with self._lock:
            self._queue = [kernel for kernel in self._queue if kernel.compiled is None]
            modules, queue = self._modules.copy(), self._queue.copy()
            if not modules and not queue:
                self._running = False
                return False
        with self._busy:
            if modules:
                self._import(modules[0])
            elif unseen := [kernel for kernel in queue if kernel not in self._jobs]:
                if not self._load_cached(unseen[0]):
                    self._jobs[unseen[0]] = _Job()
            else:
                self._compile_some(queue)
        return True

    def _import(self, module: str) -> None:
        members = vars(importlib.import_module(module)).values()
        kernels = [one for one in members if isinstance(one, KernelSource) and one.function.__module__ == module]
        with self._lock:
            self._queue += [kernel for kernel in kernels if kernel not in self._queue]
            self._modules.remove(module)

    def _load_cached(self, kernel: KernelSource) -> bool:
        for processor in (compiler.processor_level(), compiler.own_processor()):
            if (machine_code := self.cache.read(compiler.file_name(kernel, processor))) is not None:
                with suppress(Exception):  # LLVM refuses it, so it is compiled again
                    self._load(kernel, machine_code)
                    return True
        return False

    def _load(self, kernel: KernelSource, machine_code: bytes) -> None:
        compiled = compiler.load_kernel(kernel, machine_code)
        if not self._frozen:
            # numba leaves over 100,000 objects that never die. Every full collection would walk them, and hold up the
            # host's event loop for 60 ms or more.
            gc.freeze()
            self._frozen = True
        kernel.compiled = compiled

    def _compile_some(self, queue: list[KernelSource]) -> None:
        """Collect what has been compiled, and see to it that the head of the queue is being worked on."""
        for kernel in queue:
            if self._jobs[kernel].began is not None:
                self._collect(kernel)
        places = min(usable_cores(), _MOST_CHILDREN)
        for kernel in [kernel for kernel in queue if kernel in self._jobs][:places]:
            children = sum(job.child is not None for job in self._jobs.values())
            if self._jobs[kernel].child is None and children <= places:  # one more may serve a search that is blocked
                self._begin(kernel)
        self._dismiss_idle_children()

    def _collect(self, kernel: KernelSource) -> None:
        job = self._jobs[kernel]
        assert job.began is not None
        failed = (job.child is not None and job.child.ended) or time.monotonic() > job.began + _PATIENCE
        if self._load_cached(kernel):
            if job.child is not None and not failed:
                self._idle.append(job.child)
                job.child = None
            self._end_job(kernel)
        elif failed:
            self._compile_here(kernel)

    def _begin(self, kernel: KernelSource) -> None:
        job, processor = self._jobs[kernel], compiler.processor_level()
        if kernel.digest is None or (folder := self.cache.writable_folder()) is None:
            return self._compile_here(kernel)
        path = folder / compiler.file_name(kernel, processor)
        job.began = job.began or time.monotonic()
        try:
            job.claim = cache.claim(path)
        except BlockingIOError:
            return None
        except OSError:  # the lock's file is another user's, or the disk is full
            pass
        if self._load_cached(kernel):  # another process has finished it just now
            return self._end_job(kernel)
        try:
            job.child = self._idle.pop() if self._idle else Child(processor)
        except OSError:
            return self._compile_here(kernel)
        job.began = time.monotonic()
        job.child.compile(kernel, path)

    def _compile_here(self, kernel: KernelSource) -> None:
        """Compile in this thread. That slows the host, so it is the last resort, but it shows why a child failed."""
        this = threading.current_thread()

        def end_on_exit() -> None:
            if self._exiting and threading.current_thread() is this:
                raise _Exiting

        with compiler.watch_compiler(end_on_exit):
            machine_code = compiler.compile_kernel(kernel)
        if kernel.digest is not None and (folder := self.cache.writable_folder()) is not None:
            with suppress(OSError):
                cache.write(folder / compiler.file_name(kernel, compiler.own_processor()), machine_code)
        self._load(kernel, machine_code)
        self._end_job(kernel)

    def _end_job(self, kernel: KernelSource) -> None:
        job = self._jobs.pop(kernel)
        if job.child is not None:
            job.child.kill()
        if job.claim is not None:
            cache.release(job.claim)

    def _dismiss_idle_children(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    def finish(self) -> None:
        """End the thread and its children. Exiting while LLVM is at work can crash."""
        if self._thread is not None:
            self._exiting = True
            self._thread.join()
            self._exiting = False

    def before_fork(self) -> None:
        self._busy.acquire()

    def after_fork_in_parent(self) -> None:
        self._busy.release()

    def after_fork_in_child(self) -> None:
        """Keep what is loaded. The thread is gone and the children are the parent's, so the rest is asked for anew."""
        for job in self._jobs.values():
            if job.child is not None:
                job.child.disown()
        self._inherited, self._requested = self._jobs, set()  # dropping them would warn of children left running
        self._reset()


LOADER = Loader()
atexit.register(LOADER.finish)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOADER.before_fork,
        after_in_parent=LOADER.after_fork_in_parent,
        after_in_child=LOADER.after_fork_in_child,
    )
