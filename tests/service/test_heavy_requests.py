"""Requests that are corrupt, or that stand for far more than their bytes."""

import grpc
import psutil
import pytest

from cutcore.v1 import service_pb2 as pb

from .harness import NO_PROXY, Server

SUBMIT = "/cutcore.v1.CuttingService/SubmitJob"
ENTRIES = 15_000_000


def field(message, name, content):
    size, length = len(content), bytearray()
    while size > 127:
        length.append(size & 127 | 128)
        size >>= 7
    return bytes([message.fields_by_name[name].number << 3 | 2, *length, size]) + content


def with_empty_entries(part, entries):
    request = pb.SubmitJobRequest.DESCRIPTOR
    return field(request, part, field(request.fields_by_name[part].message_type, entries, b"") * ENTRIES)


def refusal(server, request):
    with grpc.insecure_channel(server.address, NO_PROXY) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary(SUBMIT)(request, timeout=60)
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return caught.value.details()


def test_millions_of_empty_entries_are_refused_unparsed(tmp_path):
    with Server(tmp_path) as server:
        process = psutil.Process(server.process.pid)
        before = process.memory_info().rss
        assert "items" in refusal(server, with_empty_entries("order", "items"))
        assert "patterns" in refusal(server, with_empty_entries("start", "patterns"))
        assert process.memory_info().rss - before < 200 << 20


@pytest.mark.parametrize("size", [3, 100_000])
def test_corrupt_protobuf_is_an_invalid_argument(server, size):
    assert "no valid SubmitJobRequest" in refusal(server, b"\xff" * size)
