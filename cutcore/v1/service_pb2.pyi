import datetime

from cutcore.v1 import event_pb2 as _event_pb2
from cutcore.v1 import order_pb2 as _order_pb2
from cutcore.v1 import plan_pb2 as _plan_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JobState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JOB_STATE_UNSPECIFIED: _ClassVar[JobState]
    JOB_STATE_QUEUED: _ClassVar[JobState]
    JOB_STATE_RUNNING: _ClassVar[JobState]
    JOB_STATE_DONE: _ClassVar[JobState]
    JOB_STATE_FAILED: _ClassVar[JobState]
JOB_STATE_UNSPECIFIED: JobState
JOB_STATE_QUEUED: JobState
JOB_STATE_RUNNING: JobState
JOB_STATE_DONE: JobState
JOB_STATE_FAILED: JobState

class Options(_message.Message):
    __slots__ = ("time_limit", "gap", "seed")
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    time_limit: float
    gap: float
    seed: int
    def __init__(self, time_limit: _Optional[float] = ..., gap: _Optional[float] = ..., seed: _Optional[int] = ...) -> None: ...

class Job(_message.Message):
    __slots__ = ("job_id", "request_id", "name", "state", "options", "create_time", "end_time", "sequence", "seconds", "phase", "objective", "value", "bound", "gap", "plan_sequence", "plan", "result", "predecessor_id", "successor_id", "failures", "progress", "out_of_date")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    END_TIME_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    PLAN_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    PREDECESSOR_ID_FIELD_NUMBER: _ClassVar[int]
    SUCCESSOR_ID_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    OUT_OF_DATE_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    request_id: str
    name: str
    state: JobState
    options: Options
    create_time: _timestamp_pb2.Timestamp
    end_time: _timestamp_pb2.Timestamp
    sequence: int
    seconds: float
    phase: str
    objective: _order_pb2.Objective
    value: float
    bound: float
    gap: float
    plan_sequence: int
    plan: _plan_pb2.Plan
    result: _event_pb2.Result
    predecessor_id: str
    successor_id: str
    failures: int
    progress: Progress
    out_of_date: bool
    def __init__(self, job_id: _Optional[str] = ..., request_id: _Optional[str] = ..., name: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sequence: _Optional[int] = ..., seconds: _Optional[float] = ..., phase: _Optional[str] = ..., objective: _Optional[_Union[_order_pb2.Objective, str]] = ..., value: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., plan_sequence: _Optional[int] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., result: _Optional[_Union[_event_pb2.Result, _Mapping]] = ..., predecessor_id: _Optional[str] = ..., successor_id: _Optional[str] = ..., failures: _Optional[int] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., out_of_date: _Optional[bool] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("cut", "ordered", "made", "spoilt", "used", "newest_job_id", "out_of_date", "revision")
    class OrderedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class MadeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class SpoiltEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class UsedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    CUT_FIELD_NUMBER: _ClassVar[int]
    ORDERED_FIELD_NUMBER: _ClassVar[int]
    MADE_FIELD_NUMBER: _ClassVar[int]
    SPOILT_FIELD_NUMBER: _ClassVar[int]
    USED_FIELD_NUMBER: _ClassVar[int]
    NEWEST_JOB_ID_FIELD_NUMBER: _ClassVar[int]
    OUT_OF_DATE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    cut: _containers.RepeatedScalarFieldContainer[int]
    ordered: _containers.ScalarMap[str, int]
    made: _containers.ScalarMap[str, int]
    spoilt: _containers.ScalarMap[str, int]
    used: _containers.ScalarMap[str, int]
    newest_job_id: str
    out_of_date: bool
    revision: int
    def __init__(self, cut: _Optional[_Iterable[int]] = ..., ordered: _Optional[_Mapping[str, int]] = ..., made: _Optional[_Mapping[str, int]] = ..., spoilt: _Optional[_Mapping[str, int]] = ..., used: _Optional[_Mapping[str, int]] = ..., newest_job_id: _Optional[str] = ..., out_of_date: _Optional[bool] = ..., revision: _Optional[int] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("order", "options", "start", "packed_start", "plan_format")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    PACKED_START_FIELD_NUMBER: _ClassVar[int]
    PLAN_FORMAT_FIELD_NUMBER: _ClassVar[int]
    order: _order_pb2.Order
    options: Options
    start: _plan_pb2.Plan
    packed_start: _plan_pb2.PackedPlan
    plan_format: _plan_pb2.PlanFormat
    def __init__(self, order: _Optional[_Union[_order_pb2.Order, _Mapping]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., start: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., packed_start: _Optional[_Union[_plan_pb2.PackedPlan, _Mapping]] = ..., plan_format: _Optional[_Union[_plan_pb2.PlanFormat, str]] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("event", "plan_part")
    EVENT_FIELD_NUMBER: _ClassVar[int]
    PLAN_PART_FIELD_NUMBER: _ClassVar[int]
    event: _event_pb2.Event
    plan_part: _plan_pb2.PlanPart
    def __init__(self, event: _Optional[_Union[_event_pb2.Event, _Mapping]] = ..., plan_part: _Optional[_Union[_plan_pb2.PlanPart, _Mapping]] = ...) -> None: ...

class SubmitJobRequest(_message.Message):
    __slots__ = ("order", "options", "start", "packed_start", "request_id")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    PACKED_START_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    order: _order_pb2.Order
    options: Options
    start: _plan_pb2.Plan
    packed_start: _plan_pb2.PackedPlan
    request_id: str
    def __init__(self, order: _Optional[_Union[_order_pb2.Order, _Mapping]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., start: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., packed_start: _Optional[_Union[_plan_pb2.PackedPlan, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class SubmitJobResponse(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class WatchJobRequest(_message.Message):
    __slots__ = ("job_id", "after_sequence", "plan_format", "until_replanned")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FORMAT_FIELD_NUMBER: _ClassVar[int]
    UNTIL_REPLANNED_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    after_sequence: int
    plan_format: _plan_pb2.PlanFormat
    until_replanned: bool
    def __init__(self, job_id: _Optional[str] = ..., after_sequence: _Optional[int] = ..., plan_format: _Optional[_Union[_plan_pb2.PlanFormat, str]] = ..., until_replanned: _Optional[bool] = ...) -> None: ...

class WatchJobResponse(_message.Message):
    __slots__ = ("event", "plan_part", "progress")
    EVENT_FIELD_NUMBER: _ClassVar[int]
    PLAN_PART_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    event: _event_pb2.Event
    plan_part: _plan_pb2.PlanPart
    progress: Progress
    def __init__(self, event: _Optional[_Union[_event_pb2.Event, _Mapping]] = ..., plan_part: _Optional[_Union[_plan_pb2.PlanPart, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ...) -> None: ...

class GetJobRequest(_message.Message):
    __slots__ = ("job_id", "wait_seconds", "plan_format", "plan_offset", "include_order", "until_replanned", "include_progress")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    WAIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FORMAT_FIELD_NUMBER: _ClassVar[int]
    PLAN_OFFSET_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_ORDER_FIELD_NUMBER: _ClassVar[int]
    UNTIL_REPLANNED_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    wait_seconds: float
    plan_format: _plan_pb2.PlanFormat
    plan_offset: int
    include_order: bool
    until_replanned: bool
    include_progress: bool
    def __init__(self, job_id: _Optional[str] = ..., wait_seconds: _Optional[float] = ..., plan_format: _Optional[_Union[_plan_pb2.PlanFormat, str]] = ..., plan_offset: _Optional[int] = ..., include_order: _Optional[bool] = ..., until_replanned: _Optional[bool] = ..., include_progress: _Optional[bool] = ...) -> None: ...

class GetJobResponse(_message.Message):
    __slots__ = ("job", "plan_part", "order")
    JOB_FIELD_NUMBER: _ClassVar[int]
    PLAN_PART_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    job: Job
    plan_part: _plan_pb2.PlanPart
    order: _order_pb2.Order
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ..., plan_part: _Optional[_Union[_plan_pb2.PlanPart, _Mapping]] = ..., order: _Optional[_Union[_order_pb2.Order, _Mapping]] = ...) -> None: ...

class ListJobsRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "state", "request_id", "search")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    state: JobState
    request_id: str
    search: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., request_id: _Optional[str] = ..., search: _Optional[str] = ...) -> None: ...

class ListJobsResponse(_message.Message):
    __slots__ = ("jobs", "next_page_token")
    JOBS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[Job]
    next_page_token: str
    def __init__(self, jobs: _Optional[_Iterable[_Union[Job, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteJobRequest(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class DeleteJobResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class StopJobRequest(_message.Message):
    __slots__ = ("job_id", "plan_format")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    PLAN_FORMAT_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    plan_format: _plan_pb2.PlanFormat
    def __init__(self, job_id: _Optional[str] = ..., plan_format: _Optional[_Union[_plan_pb2.PlanFormat, str]] = ...) -> None: ...

class StopJobResponse(_message.Message):
    __slots__ = ("job", "plan_part")
    JOB_FIELD_NUMBER: _ClassVar[int]
    PLAN_PART_FIELD_NUMBER: _ClassVar[int]
    job: Job
    plan_part: _plan_pb2.PlanPart
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ..., plan_part: _Optional[_Union[_plan_pb2.PlanPart, _Mapping]] = ...) -> None: ...

class ReplanJobRequest(_message.Message):
    __slots__ = ("job_id", "order", "cut", "packed_cut", "options", "request_id", "made", "used", "whole", "validate_only", "same_items", "same_stocks")
    class MadeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class UsedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class SameItemsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class SameStocksEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    CUT_FIELD_NUMBER: _ClassVar[int]
    PACKED_CUT_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    MADE_FIELD_NUMBER: _ClassVar[int]
    USED_FIELD_NUMBER: _ClassVar[int]
    WHOLE_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    SAME_ITEMS_FIELD_NUMBER: _ClassVar[int]
    SAME_STOCKS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    order: _order_pb2.Order
    cut: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Pattern]
    packed_cut: _plan_pb2.PackedPlan
    options: Options
    request_id: str
    made: _containers.ScalarMap[str, int]
    used: _containers.ScalarMap[str, int]
    whole: bool
    validate_only: bool
    same_items: _containers.ScalarMap[str, str]
    same_stocks: _containers.ScalarMap[str, str]
    def __init__(self, job_id: _Optional[str] = ..., order: _Optional[_Union[_order_pb2.Order, _Mapping]] = ..., cut: _Optional[_Iterable[_Union[_plan_pb2.Pattern, _Mapping]]] = ..., packed_cut: _Optional[_Union[_plan_pb2.PackedPlan, _Mapping]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., request_id: _Optional[str] = ..., made: _Optional[_Mapping[str, int]] = ..., used: _Optional[_Mapping[str, int]] = ..., whole: _Optional[bool] = ..., validate_only: _Optional[bool] = ..., same_items: _Optional[_Mapping[str, str]] = ..., same_stocks: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ReplanJobResponse(_message.Message):
    __slots__ = ("job", "changes")
    JOB_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    job: Job
    changes: Changes
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ..., changes: _Optional[_Union[Changes, _Mapping]] = ...) -> None: ...

class Changes(_message.Message):
    __slots__ = ("added", "cancelled", "resized", "changed", "stocks", "settings", "left", "questions", "notes")
    class LeftEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    ADDED_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    RESIZED_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    STOCKS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    LEFT_FIELD_NUMBER: _ClassVar[int]
    QUESTIONS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    added: _containers.RepeatedCompositeFieldContainer[Difference]
    cancelled: _containers.RepeatedCompositeFieldContainer[Difference]
    resized: _containers.RepeatedCompositeFieldContainer[Difference]
    changed: _containers.RepeatedCompositeFieldContainer[Difference]
    stocks: _containers.RepeatedCompositeFieldContainer[Difference]
    settings: _containers.RepeatedCompositeFieldContainer[Difference]
    left: _containers.ScalarMap[str, int]
    questions: _containers.RepeatedCompositeFieldContainer[Question]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, added: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., cancelled: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., resized: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., changed: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., stocks: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., settings: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., left: _Optional[_Mapping[str, int]] = ..., questions: _Optional[_Iterable[_Union[Question, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class Difference(_message.Message):
    __slots__ = ("id", "before", "after", "count")
    ID_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    before: str
    after: str
    count: int
    def __init__(self, id: _Optional[str] = ..., before: _Optional[str] = ..., after: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Question(_message.Message):
    __slots__ = ("about", "id", "candidates", "text", "answer")
    ABOUT_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    about: str
    id: str
    candidates: _containers.RepeatedScalarFieldContainer[str]
    text: str
    answer: str
    def __init__(self, about: _Optional[str] = ..., id: _Optional[str] = ..., candidates: _Optional[_Iterable[str]] = ..., text: _Optional[str] = ..., answer: _Optional[str] = ...) -> None: ...

class ReportProgressRequest(_message.Message):
    __slots__ = ("job_id", "pattern", "count", "spoilt", "report_id")
    class SpoiltEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    PATTERN_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    SPOILT_FIELD_NUMBER: _ClassVar[int]
    REPORT_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    pattern: int
    count: int
    spoilt: _containers.ScalarMap[str, int]
    report_id: str
    def __init__(self, job_id: _Optional[str] = ..., pattern: _Optional[int] = ..., count: _Optional[int] = ..., spoilt: _Optional[_Mapping[str, int]] = ..., report_id: _Optional[str] = ...) -> None: ...

class ReportProgressResponse(_message.Message):
    __slots__ = ("progress",)
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ...) -> None: ...
