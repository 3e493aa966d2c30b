import grpc
import pytest
import trustme
from click.testing import CliRunner
from cutcore_server import _cli, _log, _serve
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha import reflection_pb2_grpc

from cutcore.v1 import service_pb2 as pb
from cutcore.v1.service_pb2_grpc import CuttingServiceStub

from .harness import NO_PROXY, Server, until
from .orders import ROLLS

METHODS = [method.name for method in pb.DESCRIPTOR.services_by_name["CuttingService"].methods]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, ours, theirs = tmp_path_factory.mktemp("tls"), trustme.CA(), trustme.CA()
    ours.cert_pem.write_to_path(folder / "ca")
    for name, authority in [("server", ours), ("client", ours), ("stranger", theirs)]:
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / name)
    (folder / "tokens").write_text("# line 1\nsecret-from-file\r\n\nsecret-of-line-2\n")
    (folder / "empty").write_text("# none yet\n")
    return folder


@pytest.fixture(scope="module")
def server(files):
    tls = ["--tls-cert", files / "server", "--tls-key", files / "server", "--tls-client-ca", files / "ca"]
    with Server(files, *tls, "--token-file", files / "tokens", env={"CUTCORE_TOKEN": "secret-from-env"}) as server:
        yield server


def channel_with(server, files, certificate):
    if certificate == "plain text":
        return grpc.aio.insecure_channel(server.address, NO_PROXY)
    pem = (files / certificate).read_bytes() if certificate else None
    return grpc.aio.secure_channel(
        server.address, grpc.ssl_channel_credentials((files / "ca").read_bytes(), pem, pem), NO_PROXY
    )


async def code_of(channel, method, header):
    metadata = [("authorization", header)] if header else []
    call = getattr(CuttingServiceStub(channel), method)(getattr(pb, f"{method}Request")(), metadata=metadata)
    return await call.code()


@pytest.mark.parametrize("token", ["secret-from-file", "secret-of-line-2", "secret-from-env"])
async def test_each_token_opens_the_server_and_none_is_logged(server, files, token):
    mine = files / "client"
    async with server.client(token=token, tls_ca=files / "ca", tls_cert=mine, tls_key=mine) as client:
        assert (await client.solve(ROLLS)).value == 453
    await until(lambda: server.events("job ended"))
    assert "secret" not in server.log.read_text()
    assert "CUTCORE_TOKEN" not in server.workers()[0].environ()


@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer secret-from-fil", "secret-from-file", "Basic secret-from-file"]
)
async def test_a_wrong_token_on_every_rpc(server, files, header):
    async with channel_with(server, files, "client") as channel:
        assert {await code_of(channel, method, header) for method in METHODS} == {grpc.StatusCode.UNAUTHENTICATED}


@pytest.mark.parametrize("certificate", ["stranger", None, "plain text"])
async def test_a_wrong_certificate_on_every_rpc(server, files, certificate):
    async with channel_with(server, files, certificate) as channel:
        codes = {await code_of(channel, method, "Bearer secret-from-file") for method in METHODS}
    assert codes == {grpc.StatusCode.UNAVAILABLE}


async def test_health_needs_no_token_but_reflection_does(server, files):
    async with channel_with(server, files, "client") as channel:
        assert (await HealthStub(channel).Check(HealthCheckRequest())).status == HealthCheckResponse.SERVING
        # It asks nothing: if a write loses the race with the refusal, grpc's client reports INTERNAL in its place.
        call = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo()
        assert await call.code() == grpc.StatusCode.UNAUTHENTICATED


TLS = "--tls-cert server --tls-key server"


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--listen localhost:0 --http [::1]:0", None),
        ("--listen 0.0.0.0:0", "not a loopback address"),
        ("--listen [::]:0", "not a loopback address"),
        ("--listen 127.0.0.1.example:0", "not a loopback address"),
        ("--http 0.0.0.0:0", "not a loopback address"),
        (f"--listen 0.0.0.0:0 {TLS}", "not a loopback address"),
        ("--listen 0.0.0.0:0 --token-file tokens", "not a loopback address"),
        (f"--listen 0.0.0.0:0 {TLS} --token-file tokens", None),
        (f"--listen 0.0.0.0:0 {TLS} --tls-client-ca ca", None),
        ("--listen 0.0.0.0:0 --insecure", None),
        ("--listen :50051", "not HOST:PORT"),
        ("--token-file empty", "holds no token"),
        ("--tls-client-ca ca", "needs both"),
        ("--tls-cert server --tls-key client", "a certificate and its unencrypted key"),
        ("--retention nan", "finite"),
    ],
)
def test_closed_by_default(files, monkeypatch, flags, complaint):
    """The command up to the point where it would listen; nothing is bound."""
    served = []

    async def serve(*settings):
        served.append(settings)

    monkeypatch.setattr(_serve, "serve", serve)
    monkeypatch.setattr(_log, "configure", lambda level: None)
    monkeypatch.chdir(files)
    unchanged = dict.fromkeys(["CUTCORE_TOKEN", "GRPC_VERBOSITY", "GRPC_ENABLE_FORK_SUPPORT"])
    outcome = CliRunner().invoke(_cli.main, flags.split(), env=unchanged)
    assert (outcome.exit_code, len(served)) == ((2, 0) if complaint else (0, 1))
    assert (complaint or "") in outcome.output
