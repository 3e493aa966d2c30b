from cutcore.v1 import order_pb2 as _order_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PlanFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PLAN_FORMAT_UNSPECIFIED: _ClassVar[PlanFormat]
    PLAN_FORMAT_PIECES: _ClassVar[PlanFormat]
    PLAN_FORMAT_PACKED: _ClassVar[PlanFormat]
    PLAN_FORMAT_NONE: _ClassVar[PlanFormat]
PLAN_FORMAT_UNSPECIFIED: PlanFormat
PLAN_FORMAT_PIECES: PlanFormat
PLAN_FORMAT_PACKED: PlanFormat
PLAN_FORMAT_NONE: PlanFormat

class Plan(_message.Message):
    __slots__ = ("patterns", "totals")
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    patterns: _containers.RepeatedCompositeFieldContainer[Pattern]
    totals: Totals
    def __init__(self, patterns: _Optional[_Iterable[_Union[Pattern, _Mapping]]] = ..., totals: _Optional[_Union[Totals, _Mapping]] = ...) -> None: ...

class Pattern(_message.Message):
    __slots__ = ("stock", "count", "pieces", "first_cut", "strips", "material")
    STOCK_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    FIRST_CUT_FIELD_NUMBER: _ClassVar[int]
    STRIPS_FIELD_NUMBER: _ClassVar[int]
    MATERIAL_FIELD_NUMBER: _ClassVar[int]
    stock: str
    count: int
    pieces: _containers.RepeatedCompositeFieldContainer[Piece]
    first_cut: _order_pb2.FirstCut
    strips: _containers.RepeatedCompositeFieldContainer[Strip]
    material: str
    def __init__(self, stock: _Optional[str] = ..., count: _Optional[int] = ..., pieces: _Optional[_Iterable[_Union[Piece, _Mapping]]] = ..., first_cut: _Optional[_Union[_order_pb2.FirstCut, str]] = ..., strips: _Optional[_Iterable[_Union[Strip, _Mapping]]] = ..., material: _Optional[str] = ...) -> None: ...

class Strip(_message.Message):
    __slots__ = ("offset", "size", "pieces")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    offset: float
    size: float
    pieces: _containers.RepeatedCompositeFieldContainer[Piece]
    def __init__(self, offset: _Optional[float] = ..., size: _Optional[float] = ..., pieces: _Optional[_Iterable[_Union[Piece, _Mapping]]] = ...) -> None: ...

class Piece(_message.Message):
    __slots__ = ("item", "offset", "rotated", "across")
    ITEM_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    ROTATED_FIELD_NUMBER: _ClassVar[int]
    ACROSS_FIELD_NUMBER: _ClassVar[int]
    item: str
    offset: float
    rotated: bool
    across: float
    def __init__(self, item: _Optional[str] = ..., offset: _Optional[float] = ..., rotated: _Optional[bool] = ..., across: _Optional[float] = ...) -> None: ...

class Totals(_message.Message):
    __slots__ = ("stocks_used", "cost", "trim_loss", "setups", "made", "short", "offcuts", "lists_rest", "machines", "cycles", "open_stacks", "knife_moves")
    class MadeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class ShortEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    STOCKS_USED_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    TRIM_LOSS_FIELD_NUMBER: _ClassVar[int]
    SETUPS_FIELD_NUMBER: _ClassVar[int]
    MADE_FIELD_NUMBER: _ClassVar[int]
    SHORT_FIELD_NUMBER: _ClassVar[int]
    OFFCUTS_FIELD_NUMBER: _ClassVar[int]
    LISTS_REST_FIELD_NUMBER: _ClassVar[int]
    MACHINES_FIELD_NUMBER: _ClassVar[int]
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    OPEN_STACKS_FIELD_NUMBER: _ClassVar[int]
    KNIFE_MOVES_FIELD_NUMBER: _ClassVar[int]
    stocks_used: int
    cost: float
    trim_loss: float
    setups: int
    made: _containers.ScalarMap[str, int]
    short: _containers.ScalarMap[str, int]
    offcuts: _containers.RepeatedCompositeFieldContainer[Offcut]
    lists_rest: bool
    machines: _containers.RepeatedCompositeFieldContainer[MachineTotals]
    cycles: int
    open_stacks: int
    knife_moves: int
    def __init__(self, stocks_used: _Optional[int] = ..., cost: _Optional[float] = ..., trim_loss: _Optional[float] = ..., setups: _Optional[int] = ..., made: _Optional[_Mapping[str, int]] = ..., short: _Optional[_Mapping[str, int]] = ..., offcuts: _Optional[_Iterable[_Union[Offcut, _Mapping]]] = ..., lists_rest: _Optional[bool] = ..., machines: _Optional[_Iterable[_Union[MachineTotals, _Mapping]]] = ..., cycles: _Optional[int] = ..., open_stacks: _Optional[int] = ..., knife_moves: _Optional[int] = ...) -> None: ...

class MachineTotals(_message.Message):
    __slots__ = ("machine", "stocks_used", "cost", "trim_loss", "setups", "made", "used", "cycles", "open_stacks", "knife_moves")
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
    MACHINE_FIELD_NUMBER: _ClassVar[int]
    STOCKS_USED_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    TRIM_LOSS_FIELD_NUMBER: _ClassVar[int]
    SETUPS_FIELD_NUMBER: _ClassVar[int]
    MADE_FIELD_NUMBER: _ClassVar[int]
    USED_FIELD_NUMBER: _ClassVar[int]
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    OPEN_STACKS_FIELD_NUMBER: _ClassVar[int]
    KNIFE_MOVES_FIELD_NUMBER: _ClassVar[int]
    machine: str
    stocks_used: int
    cost: float
    trim_loss: float
    setups: int
    made: _containers.ScalarMap[str, int]
    used: _containers.ScalarMap[str, int]
    cycles: int
    open_stacks: int
    knife_moves: int
    def __init__(self, machine: _Optional[str] = ..., stocks_used: _Optional[int] = ..., cost: _Optional[float] = ..., trim_loss: _Optional[float] = ..., setups: _Optional[int] = ..., made: _Optional[_Mapping[str, int]] = ..., used: _Optional[_Mapping[str, int]] = ..., cycles: _Optional[int] = ..., open_stacks: _Optional[int] = ..., knife_moves: _Optional[int] = ...) -> None: ...

class Offcut(_message.Message):
    __slots__ = ("stock", "material", "length", "width", "count")
    STOCK_FIELD_NUMBER: _ClassVar[int]
    MATERIAL_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    stock: str
    material: str
    length: float
    width: float
    count: int
    def __init__(self, stock: _Optional[str] = ..., material: _Optional[str] = ..., length: _Optional[float] = ..., width: _Optional[float] = ..., count: _Optional[int] = ...) -> None: ...

class PlanPart(_message.Message):
    __slots__ = ("data", "offset", "size")
    DATA_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    offset: int
    size: int
    def __init__(self, data: _Optional[bytes] = ..., offset: _Optional[int] = ..., size: _Optional[int] = ...) -> None: ...

class PackedPlan(_message.Message):
    __slots__ = ("stocks", "items", "patterns", "totals")
    STOCKS_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    stocks: _containers.RepeatedScalarFieldContainer[str]
    items: _containers.RepeatedScalarFieldContainer[str]
    patterns: _containers.RepeatedCompositeFieldContainer[PackedPattern]
    totals: Totals
    def __init__(self, stocks: _Optional[_Iterable[str]] = ..., items: _Optional[_Iterable[str]] = ..., patterns: _Optional[_Iterable[_Union[PackedPattern, _Mapping]]] = ..., totals: _Optional[_Union[Totals, _Mapping]] = ...) -> None: ...

class PackedPattern(_message.Message):
    __slots__ = ("stock", "count", "first_cut", "rows", "material")
    STOCK_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_CUT_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    MATERIAL_FIELD_NUMBER: _ClassVar[int]
    stock: int
    count: int
    first_cut: _order_pb2.FirstCut
    rows: _containers.RepeatedCompositeFieldContainer[PackedRow]
    material: str
    def __init__(self, stock: _Optional[int] = ..., count: _Optional[int] = ..., first_cut: _Optional[_Union[_order_pb2.FirstCut, str]] = ..., rows: _Optional[_Iterable[_Union[PackedRow, _Mapping]]] = ..., material: _Optional[str] = ...) -> None: ...

class PackedRow(_message.Message):
    __slots__ = ("offset", "size", "items", "offsets", "repeats", "pitches", "rotated", "across")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    OFFSETS_FIELD_NUMBER: _ClassVar[int]
    REPEATS_FIELD_NUMBER: _ClassVar[int]
    PITCHES_FIELD_NUMBER: _ClassVar[int]
    ROTATED_FIELD_NUMBER: _ClassVar[int]
    ACROSS_FIELD_NUMBER: _ClassVar[int]
    offset: float
    size: float
    items: _containers.RepeatedScalarFieldContainer[int]
    offsets: _containers.RepeatedScalarFieldContainer[int]
    repeats: _containers.RepeatedScalarFieldContainer[int]
    pitches: _containers.RepeatedScalarFieldContainer[int]
    rotated: _containers.RepeatedScalarFieldContainer[bool]
    across: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, offset: _Optional[float] = ..., size: _Optional[float] = ..., items: _Optional[_Iterable[int]] = ..., offsets: _Optional[_Iterable[int]] = ..., repeats: _Optional[_Iterable[int]] = ..., pitches: _Optional[_Iterable[int]] = ..., rotated: _Optional[_Iterable[bool]] = ..., across: _Optional[_Iterable[int]] = ...) -> None: ...
