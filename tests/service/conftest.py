import grpc
import pytest

from cutcore.v1.service_pb2_grpc import CuttingServiceStub

from .harness import NO_PROXY, Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """One server with one worker, for all the tests that leave it as they found it."""
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
async def client(server):
    async with server.client() as client:
        yield client
        for state in ("queued", "running"):
            async for job in client.jobs(state=state):
                await client.delete(job.id)


@pytest.fixture
async def stub(server, client):
    """The generated stub on a channel with gRPC's default limits, as a client in any language has it."""
    async with grpc.aio.insecure_channel(server.address, NO_PROXY) as channel:
        yield CuttingServiceStub(channel)
