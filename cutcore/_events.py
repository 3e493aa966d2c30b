"""What a solve reports: events while it runs, and a result at its end."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from ._exact import plain
from ._plan import Plan
from ._values import growable, serialisable

Objective = Literal["cost", "trim", "setups", "value"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stop = Literal["proved", "time_limit", "gap", "stopped"]
Kind = Literal["plan", "bound", "progress", "done"]

_GAP = {"anyOf": [{"type": "number"}, {"type": "null"}], "description": "Between value and bound, as a share."}
_SHORT = {"type": "object", "additionalProperties": {"type": "integer"}, "description": "Pieces left uncut, if any."}


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """The distance between value and bound, as a share of the larger."""
    if value is None or bound is None:
        return None
    return 0.0 if value == bound else abs(value - bound) / max(abs(value), abs(bound))


@serialisable(gap=_GAP, short=_SHORT)
@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The outcome of a solve. `bound` is always valid, and is there whenever a plan is."""

    status: Status
    stop: Stop
    objective: Objective
    value: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    plan: Plan | None = None
    message: str = ""
    """For `infeasible`, why, as far as is known; else empty or a remark on the result."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. What is not known is null."""
        names = ("status", "stop", "objective", "value", "bound", "gap", "seconds", "plan")
        data = {name: _dump(getattr(self, name)) for name in names}
        if self.plan and self.plan.totals and self.plan.totals.short:  # first, where it cannot be missed
            data = {"short": dict(self.plan.totals.short), **data}
        return {**data, "message": self.message} if self.message else data


@serialisable(gap=_GAP)
@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """A step of a solve. Per objective, `value` and `bound` only ever improve."""

    kind: Kind
    sequence: int
    seconds: float
    phase: str
    """What the search is doing, in words for display. The set of phases may change."""
    objective: Objective
    value: float | None = None
    bound: float | None = None
    plan: Plan | None = None
    """The whole plan, on a `plan` event."""
    result: Result | None = None
    """On the single, last `done` event."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {**{f.name: _dump(getattr(self, f.name)) for f in fields(self)}, "gap": _dump(self.gap)}


def _dump(value: Any) -> Any:
    if isinstance(value, Plan | Result):
        return value.to_dict()
    return plain(value) if isinstance(value, float) else value
