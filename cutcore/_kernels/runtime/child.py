"""A child process that compiles kernels into the cache, one after another.

Compiling holds the interpreter's lock for seconds at a time, so the host's own process must not do it.
"""

import importlib
import json
import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from . import cache
from .source import KERNELS, KernelSource

_START = """
import gc, importlib, sys, types
gc.disable()  # collecting slows the compiler, and this process soon ends
sys.path[:] = {path!r}
package = sys.modules[{package!r}] = types.ModuleType({package!r})  # the rest of the library is not needed
package.__path__ = [{folder!r}]
importlib.import_module({module!r}).main()
"""


class Child:
    """The parent's end. A result comes back as a file in the cache, and a failure as the end of the process."""

    def __init__(self, processor: str) -> None:
        """Start the process. Raises `OSError` if there is no Python to run it."""
        # It is isolated, and gets no relative path, so it imports nothing from the current folder.
        path = [str(entry) for entry in sys.path if os.path.isabs(entry) and Path(entry) != Path.cwd()]
        folder, package = str(Path(__file__).parents[2]), KERNELS.rpartition(".")[0]
        code = _START.format(path=path, package=package, folder=folder, module=__name__)
        settings = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": "", "NUMBA_DISABLE_JIT": "0"}
        self._process = subprocess.Popen(
            [_python(), "-I", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **settings, "NUMBA_ENABLE_AVX": "1", "OPENBLAS_NUM_THREADS": "1"},
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for the parent, which decides when this one ends
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    @property
    def ended(self) -> bool:
        return self._process.poll() is not None

    def compile(self, kernel: KernelSource, path: Path) -> None:
        """Ask for a kernel, without waiting for it."""
        assert self._process.stdin is not None
        with suppress(OSError):  # it has ended, which the caller will see
            self._process.stdin.write(json.dumps([kernel.name, str(path)]).encode() + b"\n")

    def disown(self) -> None:
        """Close this process's end of the pipe. The child ends once no process holds one."""
        assert self._process.stdin is not None
        self._process.stdin.close()

    def kill(self) -> None:
        self.disown()
        self._process.kill()
        self._process.wait()


def _python() -> str:
    """Find this installation's interpreter. Where Python is embedded, `sys.executable` is the host program."""
    if not hasattr(sys, "frozen"):
        version = f"python{sys.version_info.major}.{sys.version_info.minor}"
        for candidate in (Path(sys.executable or ""), Path(sys.exec_prefix, "bin", version)):
            if candidate.name.lower().startswith("python") and candidate.is_file():
                return str(candidate)
    raise FileNotFoundError("there is no Python interpreter to start")


def main() -> None:
    """Serve the parent's requests, and end at once when the parent does, however it ends."""
    requests = queue.SimpleQueue[bytes]()

    def listen() -> None:
        for line in sys.stdin.buffer:
            requests.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        from . import compiler

        while True:
            name, file = json.loads(requests.get())
            module, _, function = name.rpartition(".")
            kernel = getattr(importlib.import_module(f"{KERNELS}.{module}"), function)
            if compiler.file_name(kernel, compiler.own_processor()) != Path(file).name:
                return  # the installation has changed since the parent started
            cache.write(Path(file), compiler.compile_kernel(kernel))
    finally:
        os._exit(1)
