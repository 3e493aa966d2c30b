"""A plan's totals and lists, for all outputs."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..._exact import MICRO
from ..._order import most, stock_cost
from ..._plan import Pattern
from ..._verify import Verifier, pieces_of
from ..labels import printable
from .report import Report
from .tags import tags_in_words
from .wording import amount, cost_name, extent, figure, percent, plural

Figure = tuple[str, str, str]
"""A name, a number and a detail."""


class Listing(NamedTuple):
    """A table. Its first `labels` columns are text, and the rest are numbers, but for a last one of tags."""

    title: str
    head: tuple[str, ...]
    rows: list[tuple[str, ...]]
    labels: int = 1
    has_tags: bool = False

    def is_figure(self, column: int) -> bool:
        return self.labels <= column < len(self.head) - self.has_tags


class Heading(NamedTuple):
    """What stands above a stretch of patterns of one machine, or of one material on one machine."""

    level: Literal["machine", "material"]
    title: str
    figures: str
    needs: str
    """The stock to fetch for that stretch alone. A machine's heading leaves it to those of its materials, if any."""


class _Row(NamedTuple):
    """A row of a listing, with what only some listings show."""

    material: str
    cells: tuple[str, ...]
    tags: Mapping[str, str] = {}


@dataclass
class _Sums:
    """What some patterns add up to. Lengths and areas are in millionths squared, as if a bar were 1 wide."""

    used: Counter[str] = field(default_factory=Counter)
    patterns: int = 0
    pieces: int = 0
    filled: int = 0
    offcuts: int = 0
    kept: int = 0

    def add(self, other: "_Sums") -> None:
        self.used.update(other.used)
        self.patterns += other.patterns
        self.pieces += other.pieces
        self.filled += other.filled
        self.offcuts += other.offcuts
        self.kept += other.kept


class _Stretches:
    """Sums up the stretches of neighbouring patterns that have the same key, such as their machine."""

    def __init__(self) -> None:
        self.by_first_pattern: dict[int, _Sums] = {}
        self._counts, self._keys = Counter[Hashable](), dict[int, Hashable]()
        self._first = 0

    def add(self, number: int, key: Hashable, sums: _Sums) -> None:
        if not self._first or self._keys[self._first] != key:
            self._first, self._keys[number], self.by_first_pattern[number] = number, key, _Sums()
            self._counts[key] += 1
        self.by_first_pattern[self._first].add(sums)

    def span(self, first: int) -> str:
        """Return the words that tell the stretch from this pattern on from others of its key, if there are others."""
        if self._counts[self._keys[first]] == 1:
            return ""
        last = first + self.by_first_pattern[first].patterns - 1
        return f", pattern {last}" if last == first else f", patterns {first} to {last}"


class Summary:
    def __init__(self, report: Report) -> None:
        self._report, self._materials = report, report.geometry.materials
        self._stocks = {stock.id: stock for stock in report.order.stocks}
        self._cost_name, self._verifier = cost_name(report.order), Verifier(report.order)
        self._whole, self._by_material = _Sums(), defaultdict[str, _Sums](_Sums)
        self._by_machine = defaultdict[str, _Sums](_Sums)
        self._setups = {one.machine: one.setups for one in (report.totals.machines if report.totals else ())}
        self._of_machine, self._of_material = _Stretches(), _Stretches()
        for number, pattern in enumerate(report.patterns, 1):
            machine, material = self._machine_and_material(pattern)
            own = self._sums_of(pattern)
            for sums in (self._whole, self._by_material[material], self._by_machine[machine]):
                sums.add(own)
            self._of_machine.add(number, machine, own)
            self._of_material.add(number, (machine, material), own)  # which priorities can part
        self.used = {material: sums.used for material, sums in self._by_material.items()}
        """By material: the stocks cut."""

    def _machine_and_material(self, pattern: Pattern) -> tuple[str, str]:
        return self._stocks[pattern.stock].machine, self._materials[pieces_of(pattern)[0][0]]

    def _sums_of(self, pattern: Pattern) -> _Sums:
        times, pieces = pattern.count, pieces_of(pattern)
        rests = self._verifier.check(pattern).offcuts if self._report.order.min_offcut else []
        return _Sums(
            used=Counter({pattern.stock: times}),
            patterns=1,
            pieces=times * sum(count for _, count in pieces),
            filled=times * sum(count * _extent(*self._report.item_sides(item)) for item, count in pieces),
            offcuts=times * sum(rest.repeat for rest in rests),
            kept=times * sum(rest.repeat * _extent(rest.extent, rest.depth) for rest in rests),
        )

    def figures(self, material: str | None = None) -> list[Figure]:
        """The totals of the plan, or of one material."""
        totals = self._report.totals
        if totals is None:
            return []
        if material is not None:
            return self._figures(self._by_material.get(material, _Sums()))
        figures = self._figures(self._whole, totals.setups)
        if totals.short:
            figures.insert(2, ("Uncut", figure(sum(totals.short.values())), ""))
        return figures + self._running_figures()

    def _running_figures(self, machine: str | None = None) -> list[Figure]:
        """Return the totals of the running order that are of interest, for the plan or for one machine."""
        report, figures = self._report, list[Figure]()
        if report.shows_runs:
            figures.append(("Cycles", figure(report.schedule.figures(machine).cycles), ""))
        if report.shows_stacks:
            running, cap = report.schedule.figures(machine), report.order.max_open
            figures.append(("Open stacks", figure(running.open_stacks), f"cap {figure(cap)}" if cap else ""))
            figures += [("Knife moves", figure(running.knife_moves), "")] * (not report.sheets)
        return figures

    def _figures(self, sums: _Sums, setups: int | None = None) -> list[Figure]:
        report, order = self._report, self._report.order
        whole = sum(_extent(*report.stock_sides(name)) * count for name, count in sums.used.items())
        scrap = whole - sums.filled - sums.kept
        setups_matter = setups != sums.patterns or bool(getattr(order, "setup_cost", 0))
        figures = [
            (f"{report.noun.title()}s", figure(sums.used.total()), ""),
            ("Pieces", figure(sums.pieces), ""),
            (
                "Patterns",
                figure(sums.patterns),
                plural(setups, "setup") if setups is not None and setups_matter else "",
            ),
            ("Scrap" if order.min_offcut else "Waste", percent(scrap / (whole or 1)), self._extent_in_words(scrap)),
        ]
        if order.min_offcut:
            figures.append(("Offcuts", figure(sums.offcuts), self._extent_in_words(sums.kept) if sums.kept else ""))
        if self._cost_name not in ("stocks", "sheets"):
            cost = sum(stock_cost(order, self._stocks[name]) * count for name, count in sums.used.items())
            figures.append((self._cost_name.capitalize(), amount(order, self._cost_name, cost / MICRO), ""))
        return figures

    def _extent_in_words(self, millionths_squared: int) -> str:
        return extent(self._report.order, millionths_squared / MICRO**2)

    def line(self, material: str | None = None) -> str:
        return _in_a_line(self.figures(material))

    def headings(self, number: int) -> Iterator[Heading]:
        """Yield the headings above this pattern, where another machine or another material begins."""
        report = self._report
        machine, material = self._machine_and_material(report.patterns[number - 1])
        if report.machines and (sums := self._of_machine.by_first_pattern.get(number)):
            span = self._of_machine.span(number)
            own = self._figures(sums, None if span else self._setups.get(machine))
            figures = _in_a_line(own if span else own + self._running_figures(machine))
            needs = "" if report.materials else self._needs(sums.used)
            yield Heading("machine", report.machine_name(machine) + span, figures, needs)
        if report.materials and (sums := self._of_material.by_first_pattern.get(number)):
            title = report.material_name(material) + self._of_material.span(number)
            yield Heading("material", title, _in_a_line(self._figures(sums)), self._needs(sums.used))

    def machines(self) -> Listing:
        """Return the totals of each machine, idle ones included."""
        names, rows = [name for name, _, _ in self._figures(self._whole)], []
        for machine in self._report.machines:
            values = [value for _, value, _ in self._figures(self._by_machine[machine])]
            running = [value for _, value, _ in self._running_figures(machine)]
            rows.append((printable(machine) or "none", *values, figure(self._setups.get(machine, 0)), *running))
        names += ["Setups", *(name for name, _, _ in self._running_figures())]
        return Listing("Machines", ("Machine", *names), rows)

    def _needs(self, used: Mapping[str, int]) -> str:
        report, parts = self._report, defaultdict[str, list[str]](list)
        for name, count in used.items():
            size = report.sides(*report.stock_sides(name), unit=True)
            parts[self.source(name)].append(f"{figure(count)} \xd7 {printable(name)} ({size})")
        return " ".join(f"{source.capitalize()}: {', '.join(stocks)}." for source, stocks in sorted(parts.items()))

    def source(self, stock: str) -> str:
        """What is counted is on hand; of the rest, the order does not say."""
        return "fetch or buy" if self._stocks[stock].available is None else "fetch"

    def _listing(self, title: str, labels: Sequence[str], counts: Sequence[str], rows: Iterable[_Row]) -> Listing:
        """The cells of a row are its labels, its size and its counts. Materials and tags are shown if there are any."""
        report = self._report
        places = {material: place for place, material in enumerate(report.materials)}
        ranked = sorted(rows, key=lambda row: places.get(row.material, 0))
        has_materials, has_tags = bool(places), any(any(row.tags.values()) for row in ranked)
        size = f"Size ({report.unit})" if report.unit else "Size"
        head = (*["Material"] * has_materials, *labels, size, *counts, *["Tags"] * has_tags)
        cells = [
            (*[printable(row.material)] * has_materials, *row.cells, *[tags_in_words(row.tags)] * has_tags)
            for row in ranked
        ]
        return Listing(title, head, cells, len(labels) + has_materials, has_tags)

    def stocks(self) -> Iterator[Listing]:
        report, by_source = self._report, defaultdict[str, list[_Row]](list)
        for material, used in self.used.items():
            for name, count in used.items():
                stock, size = self._stocks[name], report.sides(*report.stock_sides(name))
                cells = *[printable(stock.machine)] * bool(report.machines), printable(name), size, figure(count)
                by_source[self.source(name)].append(_Row(material, cells, stock.tags))
        labels = ["Machine"] * bool(report.machines) + ["Stock"]
        return (
            self._listing(f"Stock to {source}", labels, ["Count"], rows) for source, rows in sorted(by_source.items())
        )

    def offcuts(self) -> Listing:
        report, rows = self._report, []
        for offcut, stock in report.offcut_stocks.items():
            size = report.sides(offcut.length, offcut.width)
            rows.append(_Row(offcut.material, (stock.id, printable(offcut.stock), size, figure(stock.available or 0))))
        return self._listing("Offcuts to keep", ["Offcut", "Left of"], ["Count"], rows)

    def uncut(self) -> Listing:
        report = self._report
        rows = (
            _Row(self._materials[item], (printable(item), report.sides(*report.item_sides(item)), figure(count)))
            for item, count in (report.totals.short.items() if report.totals else ())
        )
        return self._listing(report.uncut(), ["Item"], ["Uncut"], rows)

    def items(self) -> Listing:
        report, rows = self._report, []
        has_labels = any(item.stack for item in report.order.items)
        for item in report.order.items:
            ordered = figure(item.quantity)
            if report.order.objective == "value":
                ordered = f"up to {ordered}"
            elif most(item) > item.quantity:
                ordered += f" to {figure(most(item))}"
            made = report.totals.made.get(item.id, 0) if report.totals else 0
            cells = printable(item.id), report.sides(*report.item_sides(item.id)), ordered, figure(made)
            rows.append(_Row(item.material, (*[printable(item.stack)] * has_labels, *cells), item.tags))
        return self._listing("Pieces", ["Stack"] * has_labels + ["Item"], ["Ordered", "Cut"], rows)

    def tag_lines(self) -> Iterator[str]:
        """Yield a line for each item and each used stock that has tags, for an output without listings."""
        report = self._report
        for entry in (*report.order.items, *(self._stocks[name] for name in report.used)):
            if words := tags_in_words(entry.tags):
                yield f"{printable(entry.id)}: {words}"


def _in_a_line(figures: Iterable[Figure]) -> str:
    return "   \xb7   ".join(f"{name} {value}" + f" ({more})" * bool(more) for name, value, more in figures)


def _extent(length: int, width: int) -> int:
    return length * (width or MICRO)
