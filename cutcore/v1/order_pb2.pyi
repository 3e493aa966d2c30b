from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OrderKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ORDER_KIND_UNSPECIFIED: _ClassVar[OrderKind]
    ORDER_KIND_LINEAR: _ClassVar[OrderKind]
    ORDER_KIND_SHEETS: _ClassVar[OrderKind]

class Objective(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OBJECTIVE_UNSPECIFIED: _ClassVar[Objective]
    OBJECTIVE_COST: _ClassVar[Objective]
    OBJECTIVE_TRIM: _ClassVar[Objective]
    OBJECTIVE_SETUPS: _ClassVar[Objective]
    OBJECTIVE_VALUE: _ClassVar[Objective]

class RunningOrder(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RUNNING_ORDER_UNSPECIFIED: _ClassVar[RunningOrder]
    RUNNING_ORDER_KNIVES: _ClassVar[RunningOrder]
    RUNNING_ORDER_STACKS: _ClassVar[RunningOrder]

class FirstCut(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FIRST_CUT_UNSPECIFIED: _ClassVar[FirstCut]
    FIRST_CUT_LENGTH: _ClassVar[FirstCut]
    FIRST_CUT_WIDTH: _ClassVar[FirstCut]
    FIRST_CUT_ANY: _ClassVar[FirstCut]
ORDER_KIND_UNSPECIFIED: OrderKind
ORDER_KIND_LINEAR: OrderKind
ORDER_KIND_SHEETS: OrderKind
OBJECTIVE_UNSPECIFIED: Objective
OBJECTIVE_COST: Objective
OBJECTIVE_TRIM: Objective
OBJECTIVE_SETUPS: Objective
OBJECTIVE_VALUE: Objective
RUNNING_ORDER_UNSPECIFIED: RunningOrder
RUNNING_ORDER_KNIVES: RunningOrder
RUNNING_ORDER_STACKS: RunningOrder
FIRST_CUT_UNSPECIFIED: FirstCut
FIRST_CUT_LENGTH: FirstCut
FIRST_CUT_WIDTH: FirstCut
FIRST_CUT_ANY: FirstCut

class Order(_message.Message):
    __slots__ = ("kind", "name", "unit", "objective", "kerf", "stocks", "items", "max_pieces", "min_stocks", "max_stocks", "first_cut", "exact", "min_offcut", "min_offcut_width", "notes", "stages", "max_sizes", "setup_cost", "grip", "min_edge_piece", "min_strip", "max_strip", "max_open", "running_order", "cycle_cost", "started")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    KERF_FIELD_NUMBER: _ClassVar[int]
    STOCKS_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    MAX_PIECES_FIELD_NUMBER: _ClassVar[int]
    MIN_STOCKS_FIELD_NUMBER: _ClassVar[int]
    MAX_STOCKS_FIELD_NUMBER: _ClassVar[int]
    FIRST_CUT_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    MIN_OFFCUT_FIELD_NUMBER: _ClassVar[int]
    MIN_OFFCUT_WIDTH_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    STAGES_FIELD_NUMBER: _ClassVar[int]
    MAX_SIZES_FIELD_NUMBER: _ClassVar[int]
    SETUP_COST_FIELD_NUMBER: _ClassVar[int]
    GRIP_FIELD_NUMBER: _ClassVar[int]
    MIN_EDGE_PIECE_FIELD_NUMBER: _ClassVar[int]
    MIN_STRIP_FIELD_NUMBER: _ClassVar[int]
    MAX_STRIP_FIELD_NUMBER: _ClassVar[int]
    MAX_OPEN_FIELD_NUMBER: _ClassVar[int]
    RUNNING_ORDER_FIELD_NUMBER: _ClassVar[int]
    CYCLE_COST_FIELD_NUMBER: _ClassVar[int]
    STARTED_FIELD_NUMBER: _ClassVar[int]
    kind: OrderKind
    name: str
    unit: str
    objective: Objective
    kerf: float
    stocks: _containers.RepeatedCompositeFieldContainer[Stock]
    items: _containers.RepeatedCompositeFieldContainer[Item]
    max_pieces: int
    min_stocks: int
    max_stocks: int
    first_cut: FirstCut
    exact: bool
    min_offcut: float
    min_offcut_width: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    stages: int
    max_sizes: int
    setup_cost: float
    grip: float
    min_edge_piece: float
    min_strip: float
    max_strip: float
    max_open: int
    running_order: RunningOrder
    cycle_cost: float
    started: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, kind: _Optional[_Union[OrderKind, str]] = ..., name: _Optional[str] = ..., unit: _Optional[str] = ..., objective: _Optional[_Union[Objective, str]] = ..., kerf: _Optional[float] = ..., stocks: _Optional[_Iterable[_Union[Stock, _Mapping]]] = ..., items: _Optional[_Iterable[_Union[Item, _Mapping]]] = ..., max_pieces: _Optional[int] = ..., min_stocks: _Optional[int] = ..., max_stocks: _Optional[int] = ..., first_cut: _Optional[_Union[FirstCut, str]] = ..., exact: _Optional[bool] = ..., min_offcut: _Optional[float] = ..., min_offcut_width: _Optional[float] = ..., notes: _Optional[_Iterable[str]] = ..., stages: _Optional[int] = ..., max_sizes: _Optional[int] = ..., setup_cost: _Optional[float] = ..., grip: _Optional[float] = ..., min_edge_piece: _Optional[float] = ..., min_strip: _Optional[float] = ..., max_strip: _Optional[float] = ..., max_open: _Optional[int] = ..., running_order: _Optional[_Union[RunningOrder, str]] = ..., cycle_cost: _Optional[float] = ..., started: _Optional[_Iterable[str]] = ...) -> None: ...

class Stock(_message.Message):
    __slots__ = ("id", "length", "width", "cost", "available", "trim", "min_used", "material", "tags", "trim_start", "trim_end", "trim_width_start", "trim_width_end", "machine", "max_pieces", "book", "min_run", "run_multiple")
    class TagsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    AVAILABLE_FIELD_NUMBER: _ClassVar[int]
    TRIM_FIELD_NUMBER: _ClassVar[int]
    MIN_USED_FIELD_NUMBER: _ClassVar[int]
    MATERIAL_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    TRIM_START_FIELD_NUMBER: _ClassVar[int]
    TRIM_END_FIELD_NUMBER: _ClassVar[int]
    TRIM_WIDTH_START_FIELD_NUMBER: _ClassVar[int]
    TRIM_WIDTH_END_FIELD_NUMBER: _ClassVar[int]
    MACHINE_FIELD_NUMBER: _ClassVar[int]
    MAX_PIECES_FIELD_NUMBER: _ClassVar[int]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    MIN_RUN_FIELD_NUMBER: _ClassVar[int]
    RUN_MULTIPLE_FIELD_NUMBER: _ClassVar[int]
    id: str
    length: float
    width: float
    cost: float
    available: int
    trim: float
    min_used: float
    material: str
    tags: _containers.ScalarMap[str, str]
    trim_start: float
    trim_end: float
    trim_width_start: float
    trim_width_end: float
    machine: str
    max_pieces: int
    book: int
    min_run: int
    run_multiple: int
    def __init__(self, id: _Optional[str] = ..., length: _Optional[float] = ..., width: _Optional[float] = ..., cost: _Optional[float] = ..., available: _Optional[int] = ..., trim: _Optional[float] = ..., min_used: _Optional[float] = ..., material: _Optional[str] = ..., tags: _Optional[_Mapping[str, str]] = ..., trim_start: _Optional[float] = ..., trim_end: _Optional[float] = ..., trim_width_start: _Optional[float] = ..., trim_width_end: _Optional[float] = ..., machine: _Optional[str] = ..., max_pieces: _Optional[int] = ..., book: _Optional[int] = ..., min_run: _Optional[int] = ..., run_multiple: _Optional[int] = ...) -> None: ...

class Item(_message.Message):
    __slots__ = ("id", "length", "width", "quantity", "max_quantity", "rotate", "value", "material", "shortage_cost", "priority", "tags", "stack")
    class TagsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    MAX_QUANTITY_FIELD_NUMBER: _ClassVar[int]
    ROTATE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    MATERIAL_FIELD_NUMBER: _ClassVar[int]
    SHORTAGE_COST_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    STACK_FIELD_NUMBER: _ClassVar[int]
    id: str
    length: float
    width: float
    quantity: int
    max_quantity: int
    rotate: bool
    value: float
    material: str
    shortage_cost: float
    priority: int
    tags: _containers.ScalarMap[str, str]
    stack: str
    def __init__(self, id: _Optional[str] = ..., length: _Optional[float] = ..., width: _Optional[float] = ..., quantity: _Optional[int] = ..., max_quantity: _Optional[int] = ..., rotate: _Optional[bool] = ..., value: _Optional[float] = ..., material: _Optional[str] = ..., shortage_cost: _Optional[float] = ..., priority: _Optional[int] = ..., tags: _Optional[_Mapping[str, str]] = ..., stack: _Optional[str] = ...) -> None: ...
