"""A plan's totals and lists, for all outputs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..._exact import MICRO, micro
from ..._order import most, stock_cost
from ..._verify import pieces_of
from ..labels import printable
from .report import Report
from .wording import figure, percent, plural

_AREAS = {"mm": ("m", 10**6), "cm": ("m", 10**4), "in": ("ft", 144)}
"""The unit that large areas are shown in, and how many of the order's make one."""

Figure = tuple[str, str, str]
"""A name, a number and a detail."""


class Listing(NamedTuple):
    """A table. Its first `labels` columns are text, and the rest are numbers."""

    title: str
    head: tuple[str, ...]
    rows: list[tuple[str, ...]]
    labels: int = 1


class Summary:
    def __init__(self, report: Report) -> None:
        self._report, self._materials = report, report.geometry.materials
        self._stocks = {stock.id: stock for stock in report.order.stocks}
        self.used = defaultdict[str, Counter[str]](Counter)
        """By material: the stocks cut."""
        self._patterns, self._pieces, self._filled, self._offcuts, self._kept = (Counter[str]() for _ in range(5))
        for pattern in report.patterns:
            material = self._materials[pieces_of(pattern)[0][0]]
            self.used[material][pattern.stock] += pattern.count
            self._patterns[material] += 1
        for item, count in report.totals.made.items() if report.totals else ():
            self._pieces[self._materials[item]] += count
            self._filled[self._materials[item]] += count * _extent(*report.item_sides(item))
        for offcut in report.totals.offcuts if report.totals else ():
            self._offcuts[offcut.material] += offcut.count
            self._kept[offcut.material] += offcut.count * _extent(micro(offcut.length), micro(offcut.width or 0))

    def figures(self, material: str | None = None) -> list[Figure]:
        """The totals of the plan, or of one material."""
        report, order = self._report, self._report.order
        if report.totals is None:
            return []
        chosen = list(self.used) if material is None else [material]
        used = [(name, count) for one in chosen for name, count in self.used.get(one, {}).items()]
        patterns, pieces, filled, offcuts, kept = (
            sum(counts[one] for one in chosen)
            for counts in (self._patterns, self._pieces, self._filled, self._offcuts, self._kept)
        )
        whole = sum(_extent(*report.stock_sides(name)) * count for name, count in used)
        setups, scrap = report.totals.setups if material is None else patterns, whole - filled - kept
        figures = [
            (f"{report.noun.title()}s", figure(sum(count for _, count in used)), ""),
            ("Pieces", figure(pieces), ""),
            (
                "Patterns",
                figure(patterns),
                plural(setups, "setup") * bool(setups != patterns or getattr(order, "setup_cost", 0)),
            ),
            ("Scrap" if order.min_offcut else "Waste", percent(scrap / (whole or 1)), self._amount(scrap)),
        ]
        if order.min_offcut:
            figures.append(("Offcuts", figure(offcuts), self._amount(kept) * bool(kept)))
        if order.stocks[0].cost is not None:
            cost = sum(stock_cost(order, self._stocks[name]) * count for name, count in used)
            figures.append(("Cost", figure(cost / MICRO), ""))
        return figures

    def line(self, material: str | None = None) -> str:
        return "   \xb7   ".join(
            f"{name} {value}" + f" ({more})" * bool(more) for name, value, more in self.figures(material)
        )

    def _amount(self, extent: int) -> str:
        amount, unit = extent / MICRO**2, self._report.unit
        if self._report.sheets and unit:
            larger, ratio = _AREAS.get(unit, (unit, 1))
            amount, unit = (round(amount / ratio, 2), f"sq {larger}") if amount >= ratio else (amount, f"sq {unit}")
        return f"{figure(amount)} {unit}".strip()

    def needs(self, material: str) -> str:
        """The stock for one material, in a sentence."""
        report, parts = self._report, defaultdict[str, list[str]](list)
        for name, count in self.used.get(material, {}).items():
            parts[self.source(name)].append(
                f"{figure(count)} \xd7 {printable(name)} ({report.sides(*report.stock_sides(name))})"
            )
        return " ".join(f"{source.capitalize()}: {', '.join(stocks)}." for source, stocks in sorted(parts.items()))

    def source(self, stock: str) -> str:
        """What is counted is on hand; of the rest, the order does not say."""
        return "fetch or buy" if self._stocks[stock].available is None else "fetch"

    def _listing(self, title: str, head: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Listing:
        """Each row starts with its material, which is shown if the order has any."""
        if not self._report.materials:
            return Listing(title, head, [row[1:] for row in rows])
        places = {material: place for place, material in enumerate(self._report.materials)}
        ranked = sorted(rows, key=lambda row: places[row[0]])
        return Listing(title, ("Material", *head), [(printable(row[0]), *row[1:]) for row in ranked], 2)

    def stocks(self) -> Iterator[Listing]:
        report, by_source = self._report, defaultdict[str, list[tuple[str, ...]]](list)
        for material, used in self.used.items():
            for name, count in used.items():
                row = material, printable(name), report.sides(*report.stock_sides(name)), figure(count)
                by_source[self.source(name)].append(row)
        return (
            self._listing(f"Stock to {source}", ("Stock", "Size", "Count"), rows)
            for source, rows in sorted(by_source.items())
        )

    def offcuts(self) -> Listing:
        report = self._report
        rows = (
            (
                one.material,
                printable(one.stock),
                report.sides(micro(one.length), micro(one.width or 0)),
                figure(one.count),
            )
            for one in (report.totals.offcuts if report.totals else ())
        )
        return self._listing("Offcuts to keep", ("Left of", "Size", "Count"), rows)

    def uncut(self) -> Listing:
        report = self._report
        rows = (
            (self._materials[item], printable(item), report.sides(*report.item_sides(item)), figure(count))
            for item, count in (report.totals.short.items() if report.totals else ())
        )
        return self._listing(report.uncut(), ("Item", "Size", "Uncut"), rows)

    def items(self) -> Listing:
        report, rows = self._report, []
        for item in report.order.items:
            ordered = figure(item.quantity)
            if report.order.objective == "value":
                ordered = f"up to {ordered}"
            elif most(item) > item.quantity:
                ordered += f" to {figure(most(item))}"
            made = report.totals.made.get(item.id, 0) if report.totals else 0
            rows.append(
                (item.material, printable(item.id), report.sides(*report.item_sides(item.id)), ordered, figure(made))
            )
        return self._listing("Pieces", ("Item", "Size", "Ordered", "Cut"), rows)


def _extent(length: int, width: int) -> int:
    return length * (width or MICRO)
