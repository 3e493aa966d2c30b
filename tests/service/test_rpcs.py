"""The RPCs, through the generated stub alone."""

import asyncio
import math
import uuid

import grpc
import pytest
from cutcore_client import ServiceError
from google.protobuf.json_format import ParseDict
from google.rpc import error_details_pb2
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from grpc_status import rpc_status

import cutcore
from cutcore._wire.orders import order_to_wire
from cutcore.v1 import event_pb2, order_pb2, plan_pb2
from cutcore.v1 import service_pb2 as pb
from cutcore.v1.service_pb2_grpc import CuttingServiceStub
from tests.held import held_order

from .harness import NO_PROXY, health, idle, job_when, until
from .orders import ROLLS, SHEETS, linear

Code = grpc.StatusCode
BARS = {
    "kind": "ORDER_KIND_LINEAR",
    "kerf": 3,
    "stocks": [{"id": "bar", "length": 6000, "trim": 10}],
    "items": [{"id": "post", "length": 2350, "quantity": 4}],
}


async def refusal(call):
    """The status of a call that must fail: its code, reason, and the fields that it names."""
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await (call.read() if hasattr(call, "read") else call)
    info, bad = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    status = await rpc_status.aio.from_call(call)
    for detail in status.details if status else ():
        detail.Unpack(info) or detail.Unpack(bad)
    return caught.value.code(), info.reason, *(violation.field for violation in bad.field_violations)


async def test_solve_lists_every_piece(stub):
    events = [response.event async for response in stub.Solve(ParseDict({"order": BARS}, pb.SolveRequest()))]
    result = events[-1].result
    assert (events[0].kind, events[-1].kind) == (event_pb2.EVENT_KIND_PLAN, event_pb2.EVENT_KIND_DONE)
    assert (result.status, result.value, result.bound) == (event_pb2.STATUS_OPTIMAL, 2, 2)
    (pattern,) = result.plan.patterns
    assert (pattern.stock, pattern.count) == ("bar", 2)
    assert [(piece.item, piece.offset) for piece in pattern.pieces] == [("post", 10), ("post", 2363)]
    assert result.plan.totals.made == {"post": 4}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"order": None}, "order"),
        ({"order": {**BARS, "kind": 0}}, "kind"),
        ({"order": {**BARS, "objective": 77}}, "objective"),
        ({"order": {**BARS, "kerf": "NaN"}}, "kerf"),
        ({"order": {**BARS, "exact": True}}, "exact"),
        ({"order": {**BARS, "max_pieces": 0}}, "max_pieces"),
        ({"order": {**BARS, "items": [{"length": 7000, "quantity": 1}]}}, "items[0].length"),
        ({"order": {**BARS, "items": [{"length": 70, "quantity": -1}]}}, "items[0].quantity"),
        ({"order": {**BARS, "items": [{"length": 70, "width": 5, "quantity": 1}]}}, "items[0].width"),
        ({"order": {**BARS, "items": [{"length": 70, "quantity": 1}] * 5001}}, "items"),
        ({"options": {"time_limit": -1}}, "time_limit"),
        ({"options": {"time_limit": 3601}}, "time_limit"),
        ({"options": {"gap": 2}}, "gap"),
    ],
)
async def test_a_bad_order_names_its_field(stub, change, field):
    for method, request in [(stub.Solve, pb.SolveRequest()), (stub.SubmitJob, pb.SubmitJobRequest())]:
        call = method(ParseDict({"order": BARS, **change}, request))
        assert await refusal(call) == (Code.INVALID_ARGUMENT, "BAD_ORDER", field)


async def test_a_field_from_a_newer_client_is_refused(stub):
    order = ParseDict(BARS, order_pb2.Order())
    order.items[0].MergeFromString(b"\xf8\x07\x01")  # field 127
    assert await refusal(stub.Solve(pb.SolveRequest(order=order))) == (
        Code.INVALID_ARGUMENT,
        "BAD_ORDER",
        "items[0]",
    )


async def test_bad_requests(stub):
    order = order_to_wire(ROLLS)
    start = {"patterns": [{"stock": "bar", "count": 1, "pieces": [{"item": "i0", "offset": math.inf}]}]}
    for call, *expected in [
        (stub.SubmitJob(pb.SubmitJobRequest(order=order, start=start)), "BAD_PLAN", "patterns[0]"),
        (stub.SubmitJob(pb.SubmitJobRequest(order=order, request_id="x" * 257)), "BAD_REQUEST", "request_id"),
        (stub.Solve(pb.SolveRequest(order=order, plan_format=9)), "BAD_REQUEST", "plan_format"),
        (stub.ListJobs(pb.ListJobsRequest(page_token="1; DROP")), "BAD_REQUEST", "page_token"),
        (stub.ListJobs(pb.ListJobsRequest(page_size=-1)), "BAD_REQUEST", "page_size"),
        (stub.GetJob(pb.GetJobRequest(wait_seconds=math.nan)), "BAD_REQUEST", "wait_seconds"),
        (stub.WatchJob(pb.WatchJobRequest(after_sequence=-1)), "BAD_REQUEST", "after_sequence"),
    ]:
        assert await refusal(call) == (Code.INVALID_ARGUMENT, *expected)


@pytest.mark.parametrize("method", ["WatchJob", "GetJob", "StopJob", "DeleteJob", "ReplanJob"])
async def test_an_unknown_job(stub, method):
    call = getattr(stub, method)(getattr(pb, f"{method}Request")(job_id="é" * 20_000))
    assert await refusal(call) == (Code.NOT_FOUND, "JOB_NOT_FOUND")


async def test_an_oversized_order_is_refused_and_the_server_goes_on(stub, client):
    call = stub.SubmitJob(pb.SubmitJobRequest(order={"name": "x" * (33 << 20)}))
    assert (await refusal(call))[0] == Code.RESOURCE_EXHAUSTED
    assert (await client.solve(ROLLS)).value == 453


async def test_a_request_id_makes_one_job(stub, client):
    request = pb.SubmitJobRequest(order=order_to_wire(ROLLS), request_id=f"PO '{uuid.uuid4()}")
    (job_id,) = {answer.job.job_id for answer in await asyncio.gather(*(stub.SubmitJob(request) for _ in range(8)))}
    assert await client.submit(ROLLS, request_id=request.request_id) == job_id
    for other in [{"order": order_to_wire(SHEETS)}, {"order": request.order, "options": {"seed": 1}}]:
        call = stub.SubmitJob(pb.SubmitJobRequest(request_id=request.request_id, **other))
        assert await refusal(call) == (Code.ALREADY_EXISTS, "REQUEST_ID_REUSED")
    await client.delete(job_id)
    assert (await stub.SubmitJob(request)).job.job_id != job_id


async def test_pages_hold_each_job_once_while_others_arrive(stub, client):
    mine = [await client.submit(ROLLS) for _ in range(7)]
    listed, token = [], None
    while token != "" and len(listed) < 7:
        page = await stub.ListJobs(pb.ListJobsRequest(page_size=3, page_token=token))
        assert len(page.jobs) <= 3 and not any(job.result.HasField("plan") for job in page.jobs)
        listed, token = listed + [job.job_id for job in page.jobs], page.next_page_token
        await client.submit(ROLLS)
    assert listed[:7] == mine[::-1]


async def test_get_answers_before_its_deadline_and_a_watch_resumes(stub, client):
    job_id = await client.submit(held_order(), time_limit=600)
    await job_when(client, job_id, lambda job: job.plan)
    job = (await stub.GetJob(pb.GetJobRequest(job_id=job_id, wait_seconds=600), timeout=3)).job
    assert job.state == pb.JOB_STATE_RUNNING and job.plan.totals.stocks_used == job.value
    call = stub.WatchJob(pb.WatchJobRequest(job_id=job_id, after_sequence=job.sequence))
    event = (await call.read()).event
    assert event.sequence > job.sequence
    assert event.kind != event_pb2.EVENT_KIND_PLAN or event.value < job.value
    call.cancel()
    assert (await client.get(job_id, wait=0.1)).state == "running"

    done = await client.stop(job_id)
    call = stub.WatchJob(pb.WatchJobRequest(job_id=job_id, after_sequence=done.sequence))
    assert [(r.event.kind, r.event.sequence) async for r in call] == [(event_pb2.EVENT_KIND_DONE, done.sequence)]


async def test_a_deadline_ends_the_search(stub, server):
    request = pb.SolveRequest(order=order_to_wire(held_order()), options={"time_limit": 600})
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        async for _ in stub.Solve(request, timeout=1):
            pass
    assert caught.value.code() == Code.DEADLINE_EXCEEDED
    await until(lambda: idle(server.workers()))


async def test_a_plan_of_fifty_million_pieces_arrives_packed_and_is_never_shortened(stub, client):
    sizes = [{"id": f"{n:0700}", "length": 1 + n / 10**6, "quantity": 10_000} for n in range(5000)]
    order = cutcore.LinearOrder(stocks=[{"length": 10_050}], items=sizes, max_pieces=10_000)
    job_id = await client.submit(order, time_limit=0)
    job = await client.get(job_id, wait=math.inf)
    assert sum(len(pattern.pieces) * pattern.count for pattern in job.plan.patterns) == 50_000_000

    too_large = (Code.FAILED_PRECONDITION, "PLAN_TOO_LARGE")
    assert await refusal(stub.GetJob(pb.GetJobRequest(job_id=job_id))) == too_large
    assert await refusal(stub.WatchJob(pb.WatchJobRequest(job_id=job_id))) == too_large

    request = pb.WatchJobRequest(job_id=job_id, after_sequence=job.sequence, plan_format="PLAN_FORMAT_PACKED")
    responses = [response async for response in stub.WatchJob(request)]
    data = b"".join(response.plan_part.data for response in responses)
    assert len(data) > 4 << 20
    assert [response.HasField("event") for response in responses[-2:]] == [False, True]
    patterns = plan_pb2.PackedPlan.FromString(data).patterns
    assert sum(sum(pattern.rows[0].repeats) * pattern.count for pattern in patterns) == 50_000_000
    async with client.watch(job_id, after_sequence=job.sequence) as events:
        assert [event.result async for event in events] == [job.result]
    await client.delete(job_id)


async def test_a_stalled_watcher_holds_up_nobody(server, client):
    order = linear(10_050, [(1 + n / 1000, 10_000) for n in range(12)], max_pieces=10_000)
    blocker = await client.submit(held_order(), time_limit=600)
    job_id = await client.submit(order, time_limit=0.2)
    narrow = [("grpc.http2.bdp_probe", 0), ("grpc.use_local_subchannel_pool", 1)]
    async with grpc.aio.insecure_channel(server.address, [*NO_PROXY, *narrow]) as channel:
        stalled = CuttingServiceStub(channel).WatchJob(pb.WatchJobRequest(job_id=job_id))
        await stalled.initial_metadata()  # a plan of 2 MB now waits for it
        await client.delete(blocker)
        job = await client.get(job_id, wait=math.inf)
        last = [response.event async for response in stalled][-1]
    assert (last.sequence, last.result.value) == (job.sequence, job.value)


async def test_a_request_id_tells_tags_apart(client):
    def tagged(bay):
        return cutcore.parse_order({**ROLLS.to_dict(), "items": [{"length": 5, "quantity": 1, "tags": {"bay": bay}}]})

    await client.submit(tagged("7"), request_id="tagged")
    with pytest.raises(ServiceError, match="another payload"):
        await client.submit(tagged("8"), request_id="tagged")


async def test_a_stopped_job_keeps_its_cautions(client):
    order = cutcore.parse_order({**held_order().to_dict(), "notes": ["Caution: two woods."]})
    assert (await client.stop(await client.submit(order))).result.message.count("Caution: two woods.") == 1


async def test_health_and_reflection(server):
    assert await health(server.address) == "SERVING"
    async with grpc.aio.insecure_channel(server.address, NO_PROXY) as channel:
        questions = [{"list_services": ""}, {"file_containing_symbol": "cutcore.v1.CuttingService"}]
        call = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(
            reflection_pb2.ServerReflectionRequest(**question) for question in questions
        )
        services, files = [answer async for answer in call]
    assert "cutcore.v1.CuttingService" in [service.name for service in services.list_services_response.service]
    assert b"ReplanJob" in b"".join(files.file_descriptor_response.file_descriptor_proto)
