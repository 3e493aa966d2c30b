"""The limits that an operator can set, with their defaults."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    max_message: int = 32
    """MiB in a request."""
    max_time_limit: float = 3600
    threads: int = 1
    """Threads in which one job computes at a time."""
    max_queue: int = 1000
    max_watchers: int = 1000
    retention: float = 30
    """Days that a job is kept after its end."""
    retries: int = 2
    hang_timeout: float = 30
    drain: float = 5
