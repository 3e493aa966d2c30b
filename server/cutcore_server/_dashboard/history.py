"""How value and bound have moved, for the chart. In memory, and bounded."""

from .._jobs import Job

_JOBS = 500
_POINTS = 200

Point = tuple[float, str, float | None, float | None]
"""Seconds, objective, value and bound."""


class History:
    def __init__(self) -> None:
        self._points: dict[str, list[Point]] = {}

    def record(self, job: Job) -> None:
        points = self._points[job.id] = self._points.pop(job.id, [])  # the least recently changed goes first
        point = (job.seconds, job.objective, job.value, job.bound)
        if not points or points[-1][1:] != point[1:]:
            points.append(point)
        if len(points) > _POINTS:
            del points[1:-1:2]
        if len(self._points) > _JOBS:
            del self._points[next(iter(self._points))]

    def of(self, job_id: str) -> list[Point]:
        return self._points.get(job_id, [])
