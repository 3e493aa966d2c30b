"""Events and results. Their plans travel apart, in the form that the reader asks for."""

from .._events import Event, Result
from .._plan import Plan
from ..v1 import event_pb2
from .fields import constant, optional, word


def event_to_wire(event: Event) -> event_pb2.Event:
    return event_pb2.Event(
        kind=constant("EVENT_KIND", event.kind),
        sequence=event.sequence,
        seconds=event.seconds,
        phase=event.phase,
        objective=constant("OBJECTIVE", event.objective),
        value=event.value,
        bound=event.bound,
        gap=event.gap,
        result=result_to_wire(event.result) if event.result else None,
    )


def event_from_wire(message: event_pb2.Event, plan: Plan | None) -> Event:
    done = message.HasField("result")
    return Event(
        kind=word(message, "kind"),
        sequence=message.sequence,
        seconds=message.seconds,
        phase=message.phase,
        objective=word(message, "objective"),
        value=optional(message, "value"),
        bound=optional(message, "bound"),
        plan=None if done else plan,
        result=result_from_wire(message.result, plan) if done else None,
    )


def result_to_wire(result: Result) -> event_pb2.Result:
    return event_pb2.Result(
        status=constant("STATUS", result.status),
        stop=constant("STOP", result.stop),
        objective=constant("OBJECTIVE", result.objective),
        value=result.value,
        bound=result.bound,
        gap=result.gap,
        seconds=result.seconds,
        message=result.message,
    )


def result_from_wire(message: event_pb2.Result, plan: Plan | None) -> Result:
    return Result(
        status=word(message, "status"),
        stop=word(message, "stop"),
        objective=word(message, "objective"),
        value=optional(message, "value"),
        bound=optional(message, "bound"),
        seconds=message.seconds,
        plan=plan,
        message=message.message,
    )
