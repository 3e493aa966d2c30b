"""Workers on a Dask cluster. Each thread of a Dask worker runs one job at a time; see `host`."""

import asyncio
import logging
import pickle
import pkgutil
import uuid
from collections import deque
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import distributed
from distributed.comm.addressing import parse_address

import cutcore

from .. import _log
from .._errors import StartError
from . import host
from .interface import Interrupted, Report, Task, WorkerLost

_T = TypeVar("_T")
_PERIOD = 0.25
_SCHEDULER_TIMEOUT = 10.0
_CONNECT_TIMEOUT = 2.0
_IDLE_POLLS = 4
_JOIN_RETRY = 30.0
_UNREACHABLE = "the Dask scheduler is unreachable"


class _Scheduler:
    """One connection. Dask would reconnect by itself, and so hide that the scheduler was away."""

    def __init__(self, client: Any) -> None:
        self.client, self._connection = client, client.scheduler_comm

    async def threads(self) -> dict[str, int]:
        """Of each worker, by address. Raises an error if the connection has broken."""
        if not self._connection.closed():
            threads = await asyncio.wait_for(self.client.nthreads(), _SCHEDULER_TIMEOUT)
            if not self._connection.closed():
                return dict(threads)
        raise ConnectionError("the connection closed")


class _Member:
    """A Dask worker, for as long as the scheduler lists it."""

    def __init__(self, scheduler: _Scheduler, address: str, threads: int) -> None:
        self.scheduler, self.client, self.address, self.threads = (
            scheduler,
            scheduler.client,
            address,
            threads,
        )
        self.warm = 0
        self.gone: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()

    async def ask(self, action: str, **arguments: object) -> Any:
        message = {"op": host.OPERATION, "action": action, **arguments}
        return await self.client.scheduler.proxy(msg=message, worker=self.address)

    async def run(self, function: Callable[..., Any], *arguments: object) -> Any:
        return (await self.client.run(function, *arguments, workers=[self.address]))[self.address]


class _Slot:
    def __init__(self, member: _Member, cluster: "ClusterWorkers") -> None:
        self.member, self._cluster = member, cluster

    async def run(self, task: Task, report: Callable[[Report], None], stop: asyncio.Event) -> None:
        member, key = self.member, f"cutcore-{uuid.uuid4().hex}"

        async def forward_stop() -> None:
            await stop.wait()
            await member.ask("stop", key=key)

        stopper = self._cluster.spawn(forward_stop())
        fetcher = self._cluster.spawn(self._fetch(key, task, report))
        finished = False
        try:
            either: list[asyncio.Future[Any]] = [fetcher, member.gone]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if fetcher.done() and not fetcher.cancelled():
                if (error := fetcher.exception()) is None:
                    finished = True
                    return
                if isinstance(error, WorkerLost | Interrupted):
                    raise error
                try:
                    await member.scheduler.threads()
                except Exception:
                    raise Interrupted(_UNREACHABLE) from None
                raise WorkerLost(f"the Dask worker {member.address} is lost: {_cause(error)}"[:500])
            raise member.gone.result()
        finally:
            stopper.cancel()
            fetcher.cancel()
            if finished:
                self.release()
            else:
                self._cluster.spawn(self._recover(key))

    def release(self) -> None:
        self._cluster.free(self)

    async def _fetch(self, key: str, task: Task, report: Callable[[Report], None]) -> None:
        member, polls = self.member, 0
        future = member.client.submit(host.holder(), key, key=key, workers=[member.address])
        try:
            while True:
                answer = await member.ask("fetch", key=key, task=None if polls else pickle.dumps(task))
                begun, reports, failure = pickle.loads(answer)
                for news in reports:
                    report(news)
                    if news.event.kind == "done":
                        return
                if failure:
                    raise WorkerLost(failure)
                if (polls := polls + 1) >= _IDLE_POLLS and not begun:
                    raise Interrupted(f"the Dask worker {member.address} is busy with other work")
        finally:
            future.release()

    async def _recover(self, key: str) -> None:
        """Make sure that the solve has ended, and let the job try the other workers first."""
        if not self.member.gone.done():
            with suppress(Exception):
                await asyncio.wait_for(self.member.ask("abort", key=key), _SCHEDULER_TIMEOUT)
            await asyncio.sleep(2 * _PERIOD)
            self.release()


class ClusterWorkers:
    """Follows a scheduler, through its restarts. Opening waits for the workers that are there already."""

    def __init__(self, address: str, memory: int, ca: Path | None, cert: Path | None, key: Path | None) -> None:
        self._address, self._memory = address, memory
        self._security = _security(address, ca, cert, key)
        self._members: dict[str, _Member] = {}
        self._idle: deque[_Slot] = deque()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._changed: Callable[[], None] = lambda: None

    @property
    def ready(self) -> int:
        return sum(member.warm for member in self._members.values())

    def take(self) -> _Slot | None:
        for slot in self._idle:
            member = slot.member
            if member.threads - sum(other.member is member for other in self._idle) < member.warm:
                self._idle.remove(slot)
                return slot
        return None

    def free(self, slot: _Slot) -> None:
        if not slot.member.gone.done():
            self._idle.append(slot)
            self._changed()

    def spawn(self, work: Coroutine[Any, Any, _T]) -> asyncio.Task[_T]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: task.cancelled() or task.exception())  # a lost worker is logged once
        return task

    @asynccontextmanager
    async def open(self, changed: Callable[[], None]) -> AsyncIterator[None]:
        for name in ("distributed", "tornado"):  # Dask's own handlers do not write JSON
            logger = logging.getLogger(name)
            logger.handlers, logger.propagate, logger.level = [], True, logging.ERROR
        self._changed, surveyed = changed, asyncio.Event()
        self.spawn(self._follow(surveyed))
        try:
            await surveyed.wait()
            yield
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _follow(self, surveyed: asyncio.Event) -> None:
        told = False
        while True:
            client: Any = distributed.Client(
                self._address,
                asynchronous=True,
                security=self._security,
                timeout=_CONNECT_TIMEOUT,
                set_as_default=False,
                name="cutcore-server",
            )
            try:
                await asyncio.wait_for(client, _SCHEDULER_TIMEOUT)
                _log.info("scheduler connected", address=self._address)
                told = False
                await self._survey(_Scheduler(client), surveyed)
            except Exception as error:
                if not told:
                    _log.warning("scheduler unreachable", address=self._address, cause=_cause(error))
                told = True
            finally:
                for address in list(self._members):
                    self._drop(address, Interrupted(_UNREACHABLE))
                with suppress(Exception):
                    await asyncio.wait_for(client.close(), _CONNECT_TIMEOUT)
            surveyed.set()
            await asyncio.sleep(_PERIOD)

    async def _survey(self, scheduler: _Scheduler, surveyed: asyncio.Event) -> None:
        """Keep the list of members up to date, until the connection breaks."""
        tried: list[asyncio.Event] = []
        while True:
            threads = await scheduler.threads()
            for address in self._members.keys() - threads.keys():
                _log.warning("worker lost", address=address)
                self._drop(address, WorkerLost(f"the Dask worker {address} left the cluster"))
            for address in threads.keys() - self._members.keys():
                self._members[address] = member = _Member(scheduler, address, threads[address])
                tried = [*(event for event in tried if not event.is_set()), asyncio.Event()]
                tending = self.spawn(self._tend(member, tried[-1]))
                member.gone.add_done_callback(lambda _, task=tending: task.cancel())  # type: ignore[misc]
            if self.ready or all(event.is_set() for event in tried):
                surveyed.set()
            await asyncio.sleep(_PERIOD)

    async def _tend(self, member: _Member, tried: asyncio.Event) -> None:
        """Admit a worker, and then follow how many of its processes are warm."""
        try:
            while refusal := await self._admit(member):
                _log.warning("worker refused", address=member.address, cause=refusal)
                tried.set()
                await asyncio.sleep(_JOIN_RETRY)
            _log.info("worker ready", address=member.address, threads=member.threads)
            self._idle.extend(_Slot(member, self) for _ in range(member.threads))
            while True:
                warm = 0
                with suppress(Exception):
                    warm = await asyncio.wait_for(member.ask("ready"), _SCHEDULER_TIMEOUT)
                if warm != member.warm:
                    member.warm = warm
                    self._changed()
                tried.set()
                await asyncio.sleep(1 if warm == member.threads else _PERIOD)
        finally:
            tried.set()

    async def _admit(self, member: _Member) -> str:
        """Why the worker cannot be used, or "". The first question needs no cutcore to answer it."""
        try:
            version = await member.run(pkgutil.resolve_name, "cutcore:__version__")
            if version != cutcore.__version__:
                return f"it has cutcore {version} and this server {cutcore.__version__}; they must match"
            return str(await member.run(host.join, self._memory))
        except ImportError as error:
            return f"it cannot import cutcore ({error}); install version {cutcore.__version__} there"
        except Exception as error:
            return _cause(error)

    def _drop(self, address: str, cause: Exception) -> None:
        member = self._members.pop(address)
        member.gone.set_result(cause)
        self._idle = deque(slot for slot in self._idle if slot.member is not member)
        self._changed()


def _cause(error: BaseException) -> str:
    return (str(error) or type(error).__name__) + (f" ({error.__cause__})" if error.__cause__ else "")


def _security(address: str, ca: Path | None, cert: Path | None, key: Path | None) -> Any:
    """Dask's TLS settings: the flags, over whatever its own configuration holds."""
    try:
        scheme, place = parse_address(address)
        distributed.comm.addressing.parse_host_port(place)
    except ValueError:
        scheme = ""
    if scheme not in ("tcp", "tls", "ws", "wss"):
        raise StartError(f"--dask takes a scheduler's address, such as tcp://127.0.0.1:8786, not {address!r}")
    files = {"tls_ca_file": ca, "tls_client_cert": cert, "tls_client_key": key}
    given: dict[str, Any] = {name: str(path) for name, path in files.items() if path}
    if given and scheme not in ("tls", "wss"):
        raise StartError("the --dask-tls flags need a tls:// address")
    security = distributed.Security(**given)
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise StartError(f"cannot read the TLS files for Dask: {error}") from None
    if context is None and scheme in ("tls", "wss"):
        raise StartError("a tls:// scheduler needs --dask-tls-ca, --dask-tls-cert and --dask-tls-key")
    return security
