"""The Python client on a bad network."""

import asyncio
import math
import socket
import subprocess
import sys

import pytest
from cutcore_client import Client, ServiceError

from tests.held import held_order
from tests.service.harness import Server, job_when
from tests.service.orders import ROLLS, searching


async def test_a_silent_peer_is_given_up_on_by_the_connect_timeout():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        async with Client(f"127.0.0.1:{silent.getsockname()[1]}", connect_timeout=0.2) as client:
            with pytest.raises(ServiceError) as caught:
                await asyncio.wait_for(client.submit(ROLLS), 15)  # gRPC's own limit is 20 s
    assert caught.value.code.name == "UNAVAILABLE"


async def test_a_wait_outlasts_several_disconnects_and_loopback_passes_no_proxy(tmp_path):
    writers, relays = [], []

    async def pipe(reader, writer):
        try:
            while data := await reader.read(1 << 16):
                writer.write(data)
        except ConnectionError:
            pass
        writer.close()

    async def relay(reader, writer):
        from_server, to_server = await asyncio.open_connection(*server.address.split(":"))
        writers.append(writer)
        relays.append(asyncio.current_task())
        await asyncio.gather(pipe(reader, to_server), pipe(from_server, writer))

    with Server(tmp_path) as server:
        relaying = await asyncio.start_server(relay, "127.0.0.1", 0)
        address = f"127.0.0.1:{relaying.sockets[0].getsockname()[1]}"
        async with (
            relaying,
            server.client() as direct,
            Client(address, connect_timeout=1, reconnect_timeout=1.5) as client,
        ):
            job = await job_when(direct, await client.submit(held_order(), time_limit=600), searching)
            waiting = asyncio.create_task(client.get(job.id, wait=math.inf))
            for _ in range(2):
                await asyncio.sleep(2)
                writers.pop().close()
            await direct.stop(job.id)
            assert (await waiting).result.stop == "stopped"
            writers.pop().close()
            await asyncio.gather(*relays)

        with socket.create_server(("127.0.0.1", 0)) as proxy:
            env = {**server.env, "http_proxy": f"http://127.0.0.1:{proxy.getsockname()[1]}", "no_proxy": ""}
            listing = [sys.executable, "-m", "cutcore_client", "--server", server.address, "list"]
            assert job.id in subprocess.run(listing, env=env, capture_output=True, text=True, timeout=60).stdout
