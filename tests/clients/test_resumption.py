"""Broken connections: a real server that is killed, and a scripted one that breaks at chosen points."""

import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import grpc

from cutcore.v1 import service_pb2 as pb
from cutcore.v1 import service_pb2_grpc
from cutcore.v1.plan_pb2 import PackedPlan
from tests.held import held_order
from tests.service.harness import Server, until
from tests.service.orders import ROLLS


async def test_a_watch_outlasts_a_killed_server(start, tmp_path):
    order = held_order().to_dict()
    with Server(tmp_path) as server:
        run = start(server.address, order, "--time-limit", "600")
        await until(lambda: run.plans)
        server.kill()
        await until(lambda: "retrying" in run.remarks)
        server.start()
        async with server.client() as client:
            job = await client.stop(run.jobs[0])
            assert [listed.id async for listed in client.jobs()] == run.jobs
        assert run.checked(order)["cost"] == job.result.value == run.plans[-1][1]
    for (earlier, worse), (later, better) in pairwise(run.plans):
        assert earlier < later and worse > better


def test_patience_ends(start):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        run = start(f"127.0.0.1:{closed.getsockname()[1]}", ROLLS.to_dict(), "--patience", "0.2")
        assert run.wait() == 1
    assert run.remarks.count("retrying for up to 0.2 s") == run.remarks.count("\nerror: ") == 1


class Flaky(service_pb2_grpc.CuttingServiceServicer):
    """Is busy at the first submission, breaks one watch inside a plan, and ends the next one early."""

    def __init__(self):
        self.request_ids, self.resumed_after = [], []

    def SubmitJob(self, request, context):
        self.request_ids.append(request.request_id)
        if len(self.request_ids) == 1:
            context.set_trailing_metadata([("grpc-status-details-bin", b"\x08\x08")])
            context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, "the queue is full")
        return pb.SubmitJobResponse(job={"job_id": "j"})

    def GetJob(self, request, context):
        return pb.GetJobResponse(order={"items": [{"id": "post", "length": 2}]})

    def WatchJob(self, request, context):
        self.resumed_after.append(request.after_sequence)
        if len(self.resumed_after) == 1:
            yield from self.parts(9, kind="EVENT_KIND_PLAN", sequence=3)
            yield self.parts(8, kind="EVENT_KIND_PLAN", sequence=5)[0]
            context.abort(grpc.StatusCode.UNAVAILABLE, "shutting down")
        elif len(self.resumed_after) == 2:
            yield from self.parts(7, kind="EVENT_KIND_PLAN", sequence=6)
            yield pb.WatchJobResponse(event={"kind": 99, "sequence": 2**40})
        else:
            result = {"status": "STATUS_FEASIBLE", "value": 7, "bound": 6}
            yield from self.parts(7, kind="EVENT_KIND_DONE", sequence=2**40 + 1, result=result)

    @staticmethod
    def parts(count, **event):
        row = {"items": [0], "offsets": [500_000], "repeats": [2], "pitches": [2_250_000]}
        plan = PackedPlan(stocks=["bar"], items=["post"], patterns=[{"count": count, "rows": [row]}])
        data, event = plan.SerializeToString(), {"value": count, "bound": 6, **event}
        return [
            pb.WatchJobResponse(plan_part={"data": data[:15], "size": len(data)}),
            pb.WatchJobResponse(plan_part={"data": data[15:], "offset": 15, "size": len(data)}, event=event),
        ]


def test_a_watch_resumes_after_the_last_whole_event(start):
    with ThreadPoolExecutor(2) as threads:
        server, flaky = grpc.server(threads), Flaky()
        service_pb2_grpc.add_CuttingServiceServicer_to_server(flaky, server)
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            run = start(f"127.0.0.1:{port}", ROLLS.to_dict(), request_id="PO-1")
            assert run.wait() == 0, run.remarks
        finally:
            server.stop(None).wait()
    assert (flaky.request_ids, flaky.resumed_after) == (["PO-1", "PO-1"], [0, 3, 2**40])
    assert run.plans == [(3, 9), (6, 7)]
    assert run.knives == '7 x "bar"\n  0.5 2.5 "post"\n  2.75 4.75 "post"\n'
