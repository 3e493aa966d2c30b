"""The channel to a server, and how long a call waits for it."""

import asyncio
import ipaddress
from contextlib import suppress

import grpc

from ._errors import ServiceError

PAUSE = 0.2
"""Seconds between two tries."""
_LEAST_WAIT = 1.0
"""For a connection, however low the time-out: with less, no first try could succeed."""
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),  # for orders; plans come in parts
    ("grpc.keepalive_time_ms", 10_000),  # notices a server that vanished without closing the connection
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
]


def _is_loopback(address: str) -> bool:
    host = address.rpartition("/")[2].removeprefix("ipv4:").removeprefix("ipv6:").rsplit(":", 1)[0].strip("[]")
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


class Link:
    def __init__(self, address: str, credentials: grpc.ChannelCredentials | None) -> None:
        self.address = address
        options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not _is_loopback(address)))]
        if credentials:
            self.channel = grpc.aio.secure_channel(address, credentials, options)
        else:
            self.channel = grpc.aio.insecure_channel(address, options)

    async def connect(self, seconds: float) -> bool:
        """Whether the connection stands. If not, a call fails at once, and says why.

        Raises `ServiceError` after so many seconds of silence; gRPC itself would wait for twenty.
        """
        waiting = (grpc.ChannelConnectivity.IDLE, grpc.ChannelConnectivity.CONNECTING)
        try:
            async with asyncio.timeout(min(max(seconds, _LEAST_WAIT), 1e9)):
                while (state := self.channel.get_state(try_to_connect=True)) in waiting:
                    await self.channel.wait_for_state_change(state)
        except TimeoutError:
            message = f"cannot reach the server at {self.address}; it does not answer"
            raise ServiceError(message, grpc.StatusCode.UNAVAILABLE) from None
        return state == grpc.ChannelConnectivity.READY
