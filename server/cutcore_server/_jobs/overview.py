"""Views of many jobs at once: pages and counters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from .._errors import BadRequest
from .job import Job
from .live import Live
from .store import Filter, Store

_PAGE, _MAX_PAGE = 100, 300  # a full page of the longest names stays under 4 MiB


@dataclass(frozen=True, slots=True, kw_only=True)
class Counters:
    """Figures for metrics. Solve calls count as jobs here."""

    serving: bool
    workers: int
    running: int
    queued: int
    watchers: int
    accepted: int
    """This and the rest are totals since the server started."""
    ended: dict[str, int]
    """By the result's status."""
    workers_lost: int


async def read_page(
    store: Store, live: Mapping[str, Live], size: int, token: str, only: Filter
) -> tuple[list[Job], str]:
    """A token is the number of its page's last job, so jobs that come or go shift no other."""
    if size < 0:
        raise BadRequest("must not be negative", "page_size")
    if token and not (token.isascii() and token.isdigit() and len(token) < 19):
        raise BadRequest("is not from an earlier page", "page_token")
    size, before = min(size or _PAGE, _MAX_PAGE), int(token or 2**63 - 1)
    if only.state in ("queued", "running"):  # which the store does not tell apart
        rows = await store.page(before, -1, only._replace(state="queued"))
    else:
        rows = await store.page(before, size + 1, only)
    rows = [(n, live[job.id].snapshot() if job.id in live else job) for n, job in rows]
    rows = [(n, replace(job, packed_plan=None)) for n, job in rows if only.state in (None, job.state)]
    return [job for _, job in rows[:size]], str(rows[size - 1][0]) if len(rows) > size else ""
