"""Plans: patterns, and how often each is cut."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar, overload

from pydantic import model_validator

from ._errors import PlanError
from ._exact import MICRO, micro, plain
from ._fields import MAX_PRICE, FrozenMap, brief, label, number, whole
from ._pieces import Piece, Pieces, dump_pieces
from ._values import growable, serialisable

_T = TypeVar("_T")
_LISTED_STRIPS = 8
"""A pattern with more strips keeps them in bands, so that its cost does not grow with their number."""
RUNNING_TOTALS = ("cycles", "open_stacks", "knife_moves")
"""These totals depend on the running order."""


def _named(material: str) -> dict[str, str]:
    return {"material": material} if material else {}


@serialisable()
@growable
@dataclass(frozen=True, slots=True)
class LinearPattern:
    """One way to cut a roll or bar, cut `count` times."""

    stock: str
    count: int
    pieces: Sequence[Piece]
    material: str = ""

    def __post_init__(self) -> None:
        if type(self.pieces) is not Pieces:
            object.__setattr__(self, "pieces", Pieces(self.pieces))

    def to_dict(self) -> dict[str, Any]:
        pieces = dump_pieces(self.pieces, False)
        return {"stock": self.stock, **_named(self.material), "count": self.count, "pieces": pieces}


@serialisable()
@growable
@dataclass(frozen=True, slots=True)
class Strip:
    """A strip of a sheet, laid out like a bar. `offset` and `size` run across the first cut."""

    offset: float
    size: float
    pieces: Sequence[Piece]

    def __post_init__(self) -> None:
        if type(self.pieces) is not Pieces:
            object.__setattr__(self, "pieces", Pieces(self.pieces))

    def to_dict(self) -> dict[str, Any]:
        return {
            "offset": plain(self.offset),
            "size": plain(self.size),
            "pieces": dump_pieces(self.pieces, True),
        }


class Band(NamedTuple):
    """`repeat` strips like `first`, `pitch` millionths apart."""

    first: Strip
    repeat: int = 1
    pitch: int = 0


class _Strips(Sequence[Strip]):
    """An immutable sequence of strips."""

    __slots__ = ("bands",)

    def __init__(self, bands: Iterable[Band]) -> None:
        self.bands = tuple(bands)

    def __len__(self) -> int:
        return sum([band.repeat for band in self.bands])

    def __iter__(self) -> Iterator[Strip]:
        for first, repeat, pitch in self.bands:
            yield first
            for k in range(1, repeat):
                yield Strip((micro(first.offset) + k * pitch) / MICRO, first.size, first.pieces)

    @overload
    def __getitem__(self, index: int) -> Strip: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Strip, ...]: ...
    def __getitem__(self, index: int | slice) -> Strip | tuple[Strip, ...]:
        return tuple(self)[index]

    def __eq__(self, other: object) -> bool:
        return tuple(self) == tuple(other) if isinstance(other, _Strips | tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))

    def __deepcopy__(self, memo: object) -> tuple[Strip, ...]:
        """`dataclasses.asdict` copies what it does not know, and FastAPI's encoder then needs a plain sequence."""
        return tuple(self)


def from_bands(bands: Iterable[Band]) -> Sequence[Strip]:
    strips = _Strips(bands)
    return strips if len(strips) > _LISTED_STRIPS else (*iter(strips),)


def bands_of(strips: Sequence[Strip]) -> Sequence[tuple[Strip, int, int]]:
    return strips.bands if type(strips) is _Strips else [(strip, 1, 0) for strip in strips]


@serialisable()
@growable
@dataclass(frozen=True, slots=True)
class SheetPattern:
    """One way to cut a sheet, cut `count` times. The strips run along `first_cut`."""

    stock: str
    count: int
    first_cut: Literal["length", "width"]
    strips: Sequence[Strip]
    material: str = ""

    def __post_init__(self) -> None:
        if type(self.strips) not in (tuple, _Strips):
            object.__setattr__(self, "strips", tuple(self.strips))

    def to_dict(self) -> dict[str, Any]:
        strips = [strip.to_dict() for strip in self.strips]
        cuts = {"first_cut": self.first_cut, "strips": strips}
        return {"stock": self.stock, **_named(self.material), "count": self.count, **cuts}


Pattern = LinearPattern | SheetPattern


class _Counts(FrozenMap[int]):
    """Pieces by item id. Users' pickles name this class."""

    def __setstate__(self, state: dict[str, dict[str, int]]) -> None:
        """Pickles from earlier releases hold the entries under another name."""
        (self._entries,) = state.values()


@serialisable()
@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class Offcut:
    """`count` leftovers to keep. A rectangle's length lies along that of its sheet."""

    stock: str
    material: str = ""
    length: float
    width: float | None = None
    count: int

    def to_dict(self) -> dict[str, Any]:
        sides = {"length": plain(self.length)} | ({} if self.width is None else {"width": plain(self.width)})
        return {"stock": self.stock, **_named(self.material), **sides, "count": self.count}


@serialisable()
@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class MachineTotals:
    """What the patterns of one machine add up to. The figures mean what they do in `Totals`."""

    machine: str
    """Empty for the stock that names no machine."""
    stocks_used: int
    cost: float
    trim_loss: float
    setups: int
    made: Mapping[str, int]
    """Pieces cut, by the id of each item that it cuts."""
    used: Mapping[str, int]
    """Stocks cut, by the id of each that it cuts."""
    cycles: int | None = None
    open_stacks: int | None = None
    knife_moves: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "made", _Counts(self.made))
        object.__setattr__(self, "used", _Counts(self.used))

    def to_dict(self) -> dict[str, Any]:
        return {"machine": self.machine, **_dump_sums(self), "used": dict(self.used)}


def _dump_sums(totals: "Totals | MachineTotals") -> dict[str, Any]:
    return {
        "stocks_used": totals.stocks_used,
        "cost": plain(totals.cost),
        "trim_loss": plain(totals.trim_loss),
        "setups": totals.setups,
        "made": dict(totals.made),
        **{name: figure for name in RUNNING_TOTALS if (figure := getattr(totals, name)) is not None},
    }


@serialisable()
@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class Totals:
    """What a plan adds up to."""

    stocks_used: int
    cost: float
    """Of the stock alone."""
    trim_loss: float
    """Stock length minus piece length; for sheets, areas. Offcuts are part of it."""
    setups: int
    """Different knife settings; for sheets, different layouts."""
    made: Mapping[str, int] = field(hash=False)
    """Pieces cut, by item id."""
    short: Mapping[str, int] = _Counts({})
    """Pieces left uncut, by the id of each item that has any."""
    offcuts: Sequence[Offcut] = ()
    """By material, the largest first."""
    lists_rest: bool = field(default=False, compare=False, repr=False)
    """The order allows shortages or keeps offcuts, so the JSON form has both even if they are empty."""
    machines: Sequence[MachineTotals] = ()
    """One for each machine, as the order's stocks first name them. Empty if none names a machine."""
    cycles: int | None = field(default=None, compare=False)
    """Each run takes its length over the stock's `book`, rounded up. Totals that an earlier release stored have None
    for this figure and the next two, and still equal those of `verify`: the three are no part of `==`."""
    open_stacks: int | None = field(default=None, compare=False)
    """The most stacks that are open at once on any machine."""
    knife_moves: int | None = field(default=None, compare=False)
    """Places where a piece ends, and none did in the machine's pattern before. None for sheets."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "made", _Counts(self.made))
        object.__setattr__(self, "short", _Counts(self.short))
        object.__setattr__(self, "offcuts", tuple(self.offcuts))
        object.__setattr__(self, "machines", tuple(self.machines))

    @model_validator(mode="before")
    @classmethod
    def _from_json_form(cls, data: Any) -> Any:
        """Tell pydantic that the JSON form states `lists_rest` by having `short`."""
        return {"lists_rest": "short" in data, **data} if isinstance(data, Mapping) else data

    def to_dict(self) -> dict[str, Any]:
        rest = {"short": dict(self.short), "offcuts": [offcut.to_dict() for offcut in self.offcuts]}
        return {
            **_dump_sums(self),
            **(rest if self.lists_rest or self.short or self.offcuts else {}),
            **({"machines": [machine.to_dict() for machine in self.machines]} if self.machines else {}),
        }


@serialisable()
@growable
@dataclass(frozen=True, slots=True)
class Plan:
    """Patterns in running order, machine by machine.

    The solver's plans carry `totals`; `verify` computes them for any plan.
    """

    patterns: Sequence[Pattern]
    totals: Totals | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "patterns", tuple(self.patterns))

    def to_dict(self) -> dict[str, Any]:
        totals = {"totals": self.totals.to_dict()} if self.totals else {}
        return {"patterns": [pattern.to_dict() for pattern in self.patterns], **totals}


PlanLike = Plan | Mapping[str, Any] | Iterable[Pattern | Mapping[str, Any]]


def parse_plan(data: PlanLike) -> Plan:
    """A plan from its JSON form, a result's JSON form, or a list of patterns. Raises `PlanError`.

    Other fields are passed over, stated totals among them: `verify` computes the true ones.
    """
    if isinstance(data, Plan):
        return data
    if isinstance(data, Mapping):
        body = data.get("plan", data)
    elif isinstance(data, Iterable) and not isinstance(data, str | bytes):
        body = {"patterns": list(data)}
    else:
        raise PlanError(f"a plan must be an object with `patterns`, not {brief(data)}")
    return Plan(_entries(body, "patterns", _pattern))


def _get(data: Any, name: str, read: Callable[[Any], _T]) -> _T:
    if not isinstance(data, Mapping):
        raise PlanError(f"must be an object with `{name}`, not {brief(data)}")
    if name not in data:
        raise PlanError("is required", name)
    try:
        return read(data[name])
    except ValueError as error:
        raise PlanError(str(error), name) from None


def _entries(data: Any, name: str, read: Callable[[Any], _T]) -> list[_T]:
    entries, parsed = _get(data, name, lambda entries: entries), []
    if not isinstance(entries, list | tuple):
        raise PlanError(f"must be a list, not {brief(entries)}", name)
    for place, entry in enumerate(entries):
        try:
            parsed.append(read(entry))
        except PlanError as error:
            raise PlanError(error.reason, f"{name}[{place}].{error.field}".rstrip(".")) from None
    return parsed


def _pattern(data: Any) -> Pattern:
    if isinstance(data, LinearPattern | SheetPattern):
        return data
    stock, count = _get(data, "stock", label), _get(data, "count", lambda count: whole(count, MAX_PRICE))
    material = "" if data.get("material") is None else _get(data, "material", label)
    if "strips" not in data:
        return LinearPattern(stock, count, _entries(data, "pieces", _piece), material)
    first_cut = data.get("first_cut")
    if first_cut not in ("length", "width"):
        raise PlanError(f"must be 'length' or 'width', not {brief(first_cut)}", "first_cut")
    return SheetPattern(stock, count, first_cut, _entries(data, "strips", _strip), material)


def _strip(data: Any) -> Strip:
    return Strip(_get(data, "offset", number), _get(data, "size", number), _entries(data, "pieces", _piece))


def _piece(data: Any) -> Piece:
    item, offset, rotated = _get(data, "item", label), _get(data, "offset", number), data.get("rotated")
    if not isinstance(rotated, bool | None):
        raise PlanError(f"must be true or false, not {brief(rotated)}", "rotated")
    return Piece(item, offset, bool(rotated), 0 if data.get("across") is None else _get(data, "across", number))
