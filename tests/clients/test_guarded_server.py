"""A server with mutual TLS, a token and a low message limit."""

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from tests.service.harness import Server
from tests.service.orders import ROLLS

TOKEN = "secret-of-line-1"


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("pem"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca")
    trustme.CA().cert_pem.write_to_path(folder / "other-ca")
    leaf = authority.issue_cert("127.0.0.1")
    leaf.cert_chain_pems[0].write_to_path(folder / "cert")
    key = serialization.load_pem_private_key(leaf.private_key_pem.bytes(), None)
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / "key").write_bytes(key.private_bytes(*form))  # Java reads no other
    return folder


def identity(pem):
    return ["--tls-cert", pem / "cert", "--tls-key", pem / "key"]


@pytest.fixture(scope="module")
def server(pem):
    flags = [*identity(pem), "--tls-client-ca", pem / "ca", "--max-message", 1]
    with Server(pem, *flags, env={"CUTCORE_TOKEN": TOKEN}) as server:
        yield server


def test_the_right_credentials(start, server, pem):
    run = start(server.address, ROLLS.to_dict(), "--tls-ca", pem / "ca", *identity(pem), token=TOKEN)
    assert run.checked(ROLLS.to_dict())["cost"] == 453


@pytest.mark.parametrize("token", ["", "secret-of-nobody", "secret\nof two lines"])
def test_a_wrong_token_is_refused_and_not_shown(start, server, pem, token):
    run = start(server.address, ROLLS.to_dict(), "--tls-ca", pem / "ca", *identity(pem), token=token)
    assert (run.wait(), run.jobs) == (2, [])
    assert "token" in run.remarks.lower() and "secret" not in run.remarks


def test_both_sides_must_be_trusted(start, server, pem):
    for flags in (["--tls-ca", pem / "other-ca", *identity(pem)], identity(pem), ["--tls-ca", pem / "ca"]):
        run = start(server.address, ROLLS.to_dict(), "--patience", "0", *flags, token=TOKEN)
        assert (run.wait(), run.jobs) == (1, [])


def test_an_oversized_order_is_not_sent_again(start, server, pem):
    items = [{"id": f"{n:x>1000}", "length": 1, "quantity": 1} for n in range(1100)]
    order = {**ROLLS.to_dict(), "items": items}
    run = start(server.address, order, "--tls-ca", pem / "ca", *identity(pem), token=TOKEN)
    assert run.wait() == 1
    assert "larger than max" in run.remarks and "retrying" not in run.remarks
