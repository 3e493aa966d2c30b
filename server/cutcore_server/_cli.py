"""The `cutcore-server` command."""

import asyncio
import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cutcore
from cutcore._inside import usable_cores

from . import _log
from ._errors import StartError
from ._limits import Limits
from ._security import Security
from ._workers.interface import Workers

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class _Refused(click.ClickException):
    exit_code = 2


def _address(_context: click.Context, _flag: click.Parameter, text: str | None) -> tuple[str, int] | None:
    if text is None:
        return None
    host, _, port = text.rpartition(":")
    if not (host.strip("[]") and port.isascii() and port.isdigit() and len(port) < 6 and int(port) < 65536):
        raise click.BadParameter(f"{text!r} is not HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051")
    return host.strip("[]"), int(port)


def _finite(_context: click.Context, _flag: click.Parameter, number: float) -> float:
    if not math.isfinite(number):
        raise click.BadParameter("must be a finite number")
    return number


def _limit(flag: str, metavar: str, kind: Any, text: str) -> Callable[[Any], Any]:
    default = getattr(Limits(), flag.removeprefix("--").replace("-", "_"))
    return click.option(flag, metavar=metavar, type=kind, default=default, callback=_finite, help=text)


_POSITIVE = click.FloatRange(0, min_open=True)


@click.command(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110, "show_default": True})
@click.version_option(cutcore.__version__, prog_name="cutcore-server")
@click.option("--listen", default="127.0.0.1:50051", metavar="HOST:PORT", callback=_address, help="Port 0 picks one.")
@click.option("--http", metavar="HOST:PORT", callback=_address, help="Also serve the dashboard and /metrics.")
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="The job store.  [default: a per-user folder]",
)
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Worker processes.  [default: the cores over --threads]"
)
@click.option(
    "--threads", type=click.IntRange(1), default=Limits().threads, metavar="N", help="The cores that one job may use."
)
@click.option("--express/--no-express", default=True, help="One more process, for short searches of waiting jobs.")
@click.option("--worker-memory", type=click.IntRange(1), default=4096, metavar="MIB", help="A worker's memory cap.")
@_limit(
    "--hang-timeout",
    "SECONDS",
    click.FloatRange(1),
    "Replace a worker that is silent, or overruns, this long.",
)
@_limit("--retries", "N", click.IntRange(0), "How often a job that lost its worker is tried again.")
@_limit("--max-queue", "N", click.IntRange(0), "Jobs that may wait for a worker.")
@_limit("--max-watchers", "N", click.IntRange(1), "Streams and waiting calls at one time.")
@_limit("--max-time-limit", "SECONDS", _POSITIVE, "The longest time limit that a job may ask for.")
@_limit("--max-message", "MIB", click.IntRange(1, 2047), "The largest request.")
@_limit("--retention", "DAYS", _POSITIVE, "How long a job is kept after its end.")
@_limit("--drain", "SECONDS", click.FloatRange(0), "How long running jobs may go on after SIGTERM.")
@click.option("--tls-cert", type=_FILE, help="The server's certificate chain, in PEM.")
@click.option("--tls-key", type=_FILE, help="Its private key.")
@click.option("--tls-client-ca", type=_FILE, help="Admit only clients with a certificate from these authorities.")
@click.option("--token-file", type=_FILE, help="Bearer tokens, one a line. CUTCORE_TOKEN may hold another.")
@click.option("--insecure", is_flag=True, help="Listen beyond loopback even without TLS and authentication.")
@click.option("--dask", metavar="ADDRESS", help="Run jobs on the Dask cluster with this scheduler.")
@click.option("--dask-tls-ca", type=_FILE, help="The cluster's certificate authority.")
@click.option("--dask-tls-cert", type=_FILE, help="This server's certificate for the cluster.")
@click.option("--dask-tls-key", type=_FILE, help="Its private key.")
@click.option("--log-level", type=click.Choice(["info", "warning", "error"]), default="info")
def main(listen: tuple[str, int], http: tuple[str, int] | None, data: Path | None, **flags: Any) -> None:
    """Serve cutcore.v1.CuttingService over gRPC.

    Prints `listening on HOST:PORT` when ready, and logs JSON lines on stderr. SIGTERM or Ctrl-C drains.
    """
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # its own lines are not JSON
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")  # workers are spawned
    from ._serve import Address, serve
    from ._workers.local import LocalWorkers

    _log.configure(flags["log_level"])
    try:
        security = Security(
            tokens=_tokens(flags["token_file"]),
            **{name: flags[name] for name in ("tls_cert", "tls_key", "tls_client_ca", "insecure")},
        )
        for host, _ in filter(None, [listen, http]):
            security.check_address(host)
        limits = Limits(**{name: flags[name] for name in Limits.__dataclass_fields__})
        dashboard = Address(*http) if http else None
        express = LocalWorkers(1, flags["worker_memory"]) if flags["express"] else None
        asyncio.run(
            serve(Address(*listen), dashboard, data or _user_folder(), _workers(flags), express, security, limits)
        )
    except StartError as error:
        raise _Refused(str(error)) from None


def _tokens(file: Path | None) -> list[str]:
    """An empty source is an error, because it would leave open a server that was meant to be closed."""
    tokens = [os.environ["CUTCORE_TOKEN"].strip()] if "CUTCORE_TOKEN" in os.environ else []
    if tokens == [""]:
        raise StartError("CUTCORE_TOKEN is set, but empty")
    if file is None:
        return tokens
    try:
        lines = [line.strip() for line in file.read_text("utf-8-sig", "replace").splitlines()]
    except OSError as error:
        raise StartError(f"cannot read {file}: {error.strerror}") from None
    if not (listed := [line for line in lines if line and not line.startswith("#")]):
        raise StartError(f"{file} holds no token")
    return tokens + listed


def _workers(flags: dict[str, Any]) -> Workers:
    tls = [flags[f"dask_tls_{name}"] for name in ("ca", "cert", "key")]
    if flags["dask"] is None:
        from ._workers.local import LocalWorkers

        if any(tls):
            raise StartError("the --dask-tls flags need --dask")
        return LocalWorkers(flags["workers"] or max(1, usable_cores() // flags["threads"]), flags["worker_memory"])
    if flags["workers"]:
        raise StartError("--workers is for local workers; with --dask, each Dask thread runs one job")
    try:
        from ._workers.cluster import ClusterWorkers
    except ModuleNotFoundError as error:
        raise StartError(f"--dask needs cutcore's `cluster` extra: {error}") from None
    return ClusterWorkers(flags["dask"], flags["worker_memory"], *tls)


def _user_folder() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "cutcore"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "cutcore"
