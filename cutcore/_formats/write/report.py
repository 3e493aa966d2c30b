"""A result in the terms that every output shows: sized runs of pieces, totals, and their wording."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..._events import Objective, Result
from ..._exact import MICRO, micro, show
from ..._order import Order, SheetItem, SheetStock, most
from ..._pieces import Piece, runs_of
from ..._plan import LinearPattern, Pattern
from ..._verify import verify
from ..labels import printable

SEARCHING = "The search was still running."
"""The message of a result that is taken from a job before its end."""

_LISTED = 8
_AREAS = {"mm": ("m", 10**6), "cm": ("m", 10**4), "in": ("ft", 144)}
_STOPS = {"time_limit": "Time limit reached", "gap": "Gap reached", "stopped": "Stopped", "proved": "Proved"}


class Cuts(NamedTuple):
    """`repeat` equal pieces in a row. All sizes in this module are in millionths."""

    item: str
    place: int
    """The item's place in the order."""
    offset: int
    repeat: int
    pitch: int
    extent: int
    """Along the row."""
    depth: int
    rotated: bool

    @property
    def end(self) -> int:
        return self.offset + (self.repeat - 1) * self.pitch + self.extent


class Band(NamedTuple):
    """`repeat` equal strips side by side. A bar is one band."""

    offset: int
    size: int
    repeat: int
    pitch: int
    runs: tuple[Cuts, ...]


class Layout(NamedTuple):
    """One pattern."""

    number: int
    times: int
    stock: str
    length: int
    width: int
    """0 for a bar."""
    trim: int
    first_cut: str
    bands: list[Band]
    waste: int
    """Of one stock: a length, or an area."""
    waste_share: float


def figure(number: float) -> str:
    """A value or bound, in full."""
    return f"{number:,.6f}".rstrip("0").rstrip(".") if abs(number) < 1e9 else f"{number:,.0f}"


def percent(share: float) -> str:
    return "<0.01%" if 0 < share < 5e-5 else f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def plural(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'s' * (count != 1)}"


def measure_name(order: Order, objective: Objective) -> str:
    """What an objective's value counts: `stocks`, `sheets`, `cost`, `trim loss`, `setups` or `value`."""
    if objective == "cost" and len(order.stocks) == 1 and order.stocks[0].cost is None:
        return "sheets" if order.kind == "sheets" else "stocks"
    return "trim loss" if objective == "trim" else objective


class Report:
    """A result with its order. Its strings hold printable labels, but are not escaped for markup."""

    def __init__(self, order: Order, result: Result) -> None:
        self.order, self.result, self.plan = order, result, result.plan
        self.sheets = order.kind == "sheets"
        self.noun = "sheet" if self.sheets else "stock"
        self.title = printable(order.name) or "Cutting plan"
        self.unit = printable(order.unit)
        self.totals = (self.plan.totals or verify(order, self.plan)) if self.plan else None
        self.patterns = self.plan.patterns if self.plan else ()
        self._inches = order.unit.lower() in ("in", "inch", "inches", '"')
        self._stocks = {s.id: s for s in order.stocks}
        self._items = {
            item.id: (place, micro(item.length), micro(item.width) if isinstance(item, SheetItem) else 0)
            for place, item in enumerate(order.items)
        }
        self.used: Counter[str] = Counter()
        for pattern in self.patterns:
            self.used[pattern.stock] += pattern.count

    def layouts(self) -> Iterator[Layout]:
        return (self._layout(number, pattern) for number, pattern in enumerate(self.patterns, 1))

    def _layout(self, number: int, pattern: Pattern) -> Layout:
        length, width = self.stock_sides(pattern.stock)
        bands: list[Band] = []
        if isinstance(pattern, LinearPattern):
            first_cut = "length"
            bands.append(Band(0, 0, 1, 0, self._runs(pattern.pieces, False)))
        else:
            first_cut = pattern.first_cut
            for strip in pattern.strips:
                runs = self._runs(strip.pieces, first_cut == "width")
                _add_band(bands, Band(micro(strip.offset), micro(strip.size), 1, 0, runs))
        whole = length * (width or MICRO)
        waste = whole - sum(b.repeat * r.repeat * r.extent * (r.depth or MICRO) for b in bands for r in b.runs)
        stock, trim = pattern.stock, micro(self._stocks[pattern.stock].trim)
        return Layout(
            number, pattern.count, stock, length, width, trim, first_cut, bands, waste // MICRO, waste / whole
        )

    def _runs(self, pieces: Iterable[Piece], across: bool) -> tuple[Cuts, ...]:
        runs = []
        for item, offset, repeat, pitch, rotated in runs_of(pieces):
            place, length, width = self._items[item]
            extent, depth = (width, length) if across != rotated else (length, width)
            runs.append(Cuts(item, place, offset, repeat, pitch, extent, depth, rotated))
        return tuple(runs)

    def stock_sides(self, name: str) -> tuple[int, int]:
        stock = self._stocks[name]
        return micro(stock.length), micro(stock.width) if isinstance(stock, SheetStock) else 0

    def item_sides(self, name: str) -> tuple[int, int]:
        return self._items[name][1:]

    def size(self, millionths: int) -> str:
        """A size as a tape shows it: inches in fractions where those are exact."""
        whole, part = divmod(millionths, MICRO)
        if self._inches and part and part % (MICRO // 64) == 0:
            return f"{whole or ''} {Fraction(part, MICRO)}".strip()
        return show(millionths)

    def sides(self, length: int, width: int = 0, *, unit: bool = False) -> str:
        text = f"{self.size(length)} x {self.size(width)}" if width else self.size(length)
        return f"{text} {self.unit}".strip() if unit else text

    def positions(self, first: int, repeat: int, pitch: int) -> str:
        """Evenly spaced positions; many of them as a rule."""
        if repeat <= _LISTED:
            return ", ".join(self.size(first + k * pitch) for k in range(repeat))
        return f"{self.size(first)}, then every {self.size(pitch)} to {self.size(first + (repeat - 1) * pitch)}"

    def knives(self, run: Cuts) -> str:
        """Where the pieces of a run end. The kerf falls beyond."""
        return self.positions(run.offset + run.extent, run.repeat, run.pitch)

    def rips(self, band: Band) -> str:
        """Where the strips of a band end."""
        return self.positions(band.offset + band.size, band.repeat, band.pitch)

    def remarks(self, band: Band, run: Cuts) -> str:
        """What is special about a piece in a strip."""
        trimmed = [f"trim to {self.size(run.depth)}"] * (run.depth < band.size)
        return ", ".join(["turned"] * run.rotated + trimmed)

    def stock_name(self, layout: Layout) -> str:
        trim = f", {'edge' if self.sheets else 'end'} trim {self.size(layout.trim)}" * bool(layout.trim)
        return f"{printable(layout.stock)}, {self.sides(layout.length, layout.width, unit=True)}{trim}"

    def waste(self, layout: Layout) -> str:
        share = percent(layout.waste_share)
        return share if self.sheets else f"{self.sides(layout.waste, unit=True)} ({share})"

    def headline(self) -> str:
        """The verdict, in a few words."""
        result = self.result
        if result.plan is None or result.value is None:
            return "The order cannot be cut" if result.status == "infeasible" else "No plan was found"
        name = measure_name(self.order, result.objective)
        amount = plural(result.value, name[:-1]) if name in ("stocks", "sheets", "setups") else ""
        verdict = "Optimal" if result.status == "optimal" else "Best plan found"
        return f"{verdict}: {amount or f'{name} {figure(result.value)}'}"

    def proof(self) -> str:
        """Why the search ended, and how good the plan is known to be."""
        result = self.result
        seconds = f"{result.seconds:.3f} s" if result.seconds < 1 else f"{result.seconds:.1f} s"
        stop = "Taken" if result.message == SEARCHING else _STOPS[result.stop]
        text = f"{stop} {'in' if result.stop == 'proved' else 'after'} {seconds}."
        if result.status == "feasible" and result.bound is not None:
            text += f" No plan can do better than {figure(result.bound)} (gap {percent(result.gap or 0)})."
        return f"{text} {printable(result.message)}".strip()

    def rules(self) -> str:
        """What the operator must know to read the positions."""
        rules = [f"Sizes in {self.unit}."] if self.unit else []
        rules.append(f"Positions are measured from the {'edge' if self.sheets else 'end'} of the {self.noun}.")
        if self.order.kerf:
            rules.append(f"The kerf of {self.sides(micro(self.order.kerf), unit=True)} falls beyond each cut.")
        return " ".join(rules)

    def figures(self) -> list[tuple[str, str, str]]:
        """The totals: name, figure and a detail."""
        if (totals := self.totals) is None:
            return []
        sides = ((self.stock_sides(name), count) for name, count in self.used.items())
        material = sum(length * (width or MICRO) * count for (length, width), count in sides) / MICRO**2
        loss, unit = totals.trim_loss, self.unit
        if self.sheets and unit:
            larger, ratio = _AREAS.get(unit, (unit, 1))
            loss, unit = (round(loss / ratio, 2), f"sq {larger}") if loss >= ratio else (loss, f"sq {unit}")
        patterns = len(self.patterns)
        figures = [
            (f"{self.noun.title()}s", figure(totals.stocks_used), ""),
            ("Pieces", figure(sum(totals.made.values())), ""),
            ("Patterns", figure(patterns), plural(totals.setups, "setup") * (totals.setups != patterns)),
            ("Waste", percent(totals.trim_loss / (material or 1)), f"{figure(loss)} {unit}".strip()),
        ]
        if self.order.stocks[0].cost is not None:
            figures.append(("Cost", figure(totals.cost), ""))
        return figures

    def stock_rows(self) -> list[tuple[str, str, str]]:
        """The stock to fetch: id, size and count."""
        return [(printable(s), self.sides(*self.stock_sides(s)), figure(n)) for s, n in self.used.items()]

    def item_rows(self) -> list[tuple[str, str, str, str]]:
        """Every item of the order: id, size, ordered and cut."""
        rows = []
        for item in self.order.items:
            ordered = figure(item.quantity)
            if self.order.objective == "value":
                ordered = f"up to {ordered}"
            elif most(item) > item.quantity:
                ordered += f" to {figure(most(item))}"
            made = self.totals.made.get(item.id, 0) if self.totals else 0
            rows.append((printable(item.id), self.sides(*self.item_sides(item.id)), ordered, figure(made)))
        return rows


def _add_band(bands: list[Band], band: Band) -> None:
    if bands and (last := bands[-1]).size == band.size and last.runs == band.runs:
        pitch = band.offset - last.offset if last.repeat == 1 else last.pitch
        if band.offset == last.offset + last.repeat * pitch:
            bands[-1] = last._replace(repeat=last.repeat + 1, pitch=pitch)
            return
    bands.append(band)
