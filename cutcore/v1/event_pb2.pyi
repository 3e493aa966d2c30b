from cutcore.v1 import order_pb2 as _order_pb2
from cutcore.v1 import plan_pb2 as _plan_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EventKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVENT_KIND_UNSPECIFIED: _ClassVar[EventKind]
    EVENT_KIND_PLAN: _ClassVar[EventKind]
    EVENT_KIND_BOUND: _ClassVar[EventKind]
    EVENT_KIND_PROGRESS: _ClassVar[EventKind]
    EVENT_KIND_DONE: _ClassVar[EventKind]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_OPTIMAL: _ClassVar[Status]
    STATUS_FEASIBLE: _ClassVar[Status]
    STATUS_INFEASIBLE: _ClassVar[Status]
    STATUS_UNKNOWN: _ClassVar[Status]

class Stop(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_UNSPECIFIED: _ClassVar[Stop]
    STOP_PROVED: _ClassVar[Stop]
    STOP_TIME_LIMIT: _ClassVar[Stop]
    STOP_GAP: _ClassVar[Stop]
    STOP_STOPPED: _ClassVar[Stop]
EVENT_KIND_UNSPECIFIED: EventKind
EVENT_KIND_PLAN: EventKind
EVENT_KIND_BOUND: EventKind
EVENT_KIND_PROGRESS: EventKind
EVENT_KIND_DONE: EventKind
STATUS_UNSPECIFIED: Status
STATUS_OPTIMAL: Status
STATUS_FEASIBLE: Status
STATUS_INFEASIBLE: Status
STATUS_UNKNOWN: Status
STOP_UNSPECIFIED: Stop
STOP_PROVED: Stop
STOP_TIME_LIMIT: Stop
STOP_GAP: Stop
STOP_STOPPED: Stop

class Event(_message.Message):
    __slots__ = ("kind", "sequence", "seconds", "phase", "objective", "value", "bound", "gap", "plan", "result", "successor_id")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    SUCCESSOR_ID_FIELD_NUMBER: _ClassVar[int]
    kind: EventKind
    sequence: int
    seconds: float
    phase: str
    objective: _order_pb2.Objective
    value: float
    bound: float
    gap: float
    plan: _plan_pb2.Plan
    result: Result
    successor_id: str
    def __init__(self, kind: _Optional[_Union[EventKind, str]] = ..., sequence: _Optional[int] = ..., seconds: _Optional[float] = ..., phase: _Optional[str] = ..., objective: _Optional[_Union[_order_pb2.Objective, str]] = ..., value: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ..., successor_id: _Optional[str] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("status", "stop", "objective", "value", "bound", "gap", "seconds", "plan", "message")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    status: Status
    stop: Stop
    objective: _order_pb2.Objective
    value: float
    bound: float
    gap: float
    seconds: float
    plan: _plan_pb2.Plan
    message: str
    def __init__(self, status: _Optional[_Union[Status, str]] = ..., stop: _Optional[_Union[Stop, str]] = ..., objective: _Optional[_Union[_order_pb2.Objective, str]] = ..., value: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., seconds: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., message: _Optional[str] = ...) -> None: ...
