"""What the library takes from the machine and the process that it is a guest in: cores and threads."""

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")
"""A container's limit on processor time: the microseconds that it may use, and the period that they count for."""


def usable_cores() -> int:
    """Return the number of cores that this process may use, which in a container can be far below the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # there is no such file, or the quota is "max"
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return max(1, cores)


def try_thread(target: Callable[[], object], name: str, *, daemon: bool = False) -> threading.Thread | None:
    """Start a thread, or return None if the process starts no more.

    Python 3.12 before 3.12.3 refuses every new thread once the main one has ended, while others may still solve.
    """
    thread = threading.Thread(target=target, name=name, daemon=daemon)
    try:
        thread.start()
    except RuntimeError:
        return None
    return thread
