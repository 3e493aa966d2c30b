"""The health service's watchers, and the demo on a machine that has a proxy set."""

import asyncio
import os
import socket
import subprocess
import sys
from pathlib import Path

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from .harness import NO_PROXY, Server, health

ROOT = Path(__file__).parents[2]


async def test_a_watcher_that_leaves_cuts_off_no_other(tmp_path):
    with Server(tmp_path) as server:
        async with grpc.aio.insecure_channel(server.address, NO_PROXY) as channel:
            stub = HealthStub(channel)
            leaving, staying = (stub.Watch(HealthCheckRequest()) for _ in range(2))
            for watch in (leaving, staying):
                while (await watch.read()).status != HealthCheckResponse.SERVING:
                    pass
            leaving.cancel()
            assert await health(server.address) == "SERVING"
            unknown = HealthCheckRequest(service="other")
            assert (await stub.Watch(unknown).read()).status == HealthCheckResponse.SERVICE_UNKNOWN
            with pytest.raises(grpc.aio.AioRpcError, match="NOT_FOUND"):
                await stub.Check(unknown)
            server.process.terminate()
            assert (await asyncio.wait_for(staying.read(), 30)).status == HealthCheckResponse.NOT_SERVING


def test_the_demo_passes_no_proxy():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        proxy = f"http://127.0.0.1:{silent.getsockname()[1]}"
        env = os.environ | dict.fromkeys(["http_proxy", "https_proxy", "grpc_proxy"], proxy)
        env |= dict.fromkeys(["no_proxy", "no_grpc_proxy"], "")
        demo = [sys.executable, ROOT / "scripts/demo.py", ROOT / "examples/bars.json"]
        ended = subprocess.run(demo, env=env, capture_output=True, text=True)
    assert ended.returncode == 0 and "Optimal" in ended.stdout, ended.stderr
