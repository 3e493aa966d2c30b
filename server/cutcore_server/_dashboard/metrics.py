"""`/metrics`, for Prometheus."""

from collections.abc import Iterable, Mapping
from typing import get_args

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from cutcore._inside import Status

from .._jobs import Counters, Jobs, State


class _Snapshot(Collector):
    def __init__(self, counters: Counters, stored: Mapping[State, int]) -> None:
        self._counters, self._stored = counters, stored

    def collect(self) -> Iterable[Metric]:
        now = self._counters
        yield GaugeMetricFamily("cutcore_serving", "1 if a worker is warm and jobs are taken.", now.serving)
        yield GaugeMetricFamily("cutcore_workers", "Warm workers.", now.workers)
        yield GaugeMetricFamily("cutcore_solves_running", "Jobs and Solve calls on a worker.", now.running)
        yield GaugeMetricFamily("cutcore_solves_queued", "Jobs and Solve calls that wait.", now.queued)
        yield GaugeMetricFamily("cutcore_watchers", "Open watches.", now.watchers)
        yield CounterMetricFamily("cutcore_solves_accepted", "Jobs and Solve calls accepted.", now.accepted)
        yield CounterMetricFamily("cutcore_workers_lost", "Workers lost during a solve.", now.workers_lost)
        ended = CounterMetricFamily("cutcore_solves_ended", "Jobs and Solve calls ended.", labels=["status"])
        for status in get_args(Status):
            ended.add_metric([status], now.ended.get(status, 0))
        stored = GaugeMetricFamily("cutcore_jobs", "Stored jobs.", labels=["state"])
        for state, count in self._stored.items():
            stored.add_metric([state], count)
        yield from (ended, stored)


def metrics_route(jobs: Jobs) -> Route:
    async def metrics(_: Request) -> Response:
        registry = CollectorRegistry()
        registry.register(_Snapshot(jobs.counters(), await jobs.count_by_state()))
        ProcessCollector(registry=registry)
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return Route("/metrics", metrics)
