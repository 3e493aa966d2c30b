"""Read a plan: from JSON, or from a table with the columns that `spreadsheet` writes."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Literal

from ..._errors import OrderError, PlanError
from ..._exact import MICRO
from ..._fields import MAX_NUMBER, MAX_PRICE, brief
from ..._order import MAX_PIECES, Order
from ..._pieces import PieceRun, Pieces, from_runs
from ..._plan import LinearPattern, Pattern, Plan, SheetPattern, Strip, parse_plan
from ..labels import CAUTION_ROW, SUPERSEDED, UNCUT, inert, printable
from .grid import Grid, Row, RowLimit, text_grid
from .numbers import Numbers
from .reading import Reading
from .source import Source
from .workbooks import workbook_grids

_NEEDED = ("pattern", "count", "stock", "item", "offset")


def plan_from(source: Source, order: Order) -> Plan:
    """The plan as it is stated; `verify` says whether it is sound. Raises `PlanError`."""
    try:
        if source.is_workbook:
            grids = workbook_grids(source, Reading(limit=RowLimit()))
        elif source.is_json(text := source.text(Reading())):
            data = source.json(text)
            if isinstance(data, dict) and data.get("plan", ()) is None:
                raise PlanError("is a result without a plan", source.name)
            return parse_plan(data)
        else:
            grids = [text_grid(source.name, text, _score)]
    except OrderError as error:
        raise PlanError(error.reason, error.field) from None
    for grid in grids:
        for place, row in enumerate(grid.rows[:20]):
            if _score(row) == len(_NEEDED):
                return _PlanTable(grid, row, order).plan(grid.rows[place + 1 :])
    raise PlanError(f"a plan is JSON, or a table with the columns {', '.join(_NEEDED)}", source.name)


def _score(row: Row) -> int:
    return len({str(cell).lower() for cell in row.cells}.intersection(_NEEDED))


def _spellings(ids: Iterable[str]) -> dict[str, str]:
    """Each id by the ways in which a table may show it."""
    forms: list[Callable[[str], str]] = [str.strip, lambda s: printable(s).strip()]
    forms += [lambda s: inert(printable(s)).strip()]
    names = list(ids)
    return {form(name): name for form in forms for name in names} | {n: n for n in names if inert(n) == n}


class _PlanTable:
    def __init__(self, grid: Grid, header: Row, order: Order) -> None:
        self._grid, self._sheets = grid, order.kind == "sheets"
        self._places = {str(cell).lower(): place for place, cell in enumerate(header.cells)}
        self._items = _spellings(item.id for item in order.items)
        self._stocks = _spellings(stock.id for stock in order.stocks)
        if not grid.delimiter:  # a workbook holds labels as they are
            self._items |= {item.id: item.id for item in order.items}
            self._stocks |= {stock.id: stock.id for stock in order.stocks}
        self._numbers = Numbers("comma" if grid.delimiter == ";" else "point")

    def plan(self, rows: list[Row]) -> Plan:
        rows = [row for row in rows if self._text(row, "pattern") not in (UNCUT, SUPERSEDED, CAUTION_ROW)]
        patterns = groupby(rows, lambda row: self._text(row, "pattern"))
        return Plan([self._pattern(list(group)) for _, group in patterns])

    def _pattern(self, rows: list[Row]) -> Pattern:
        first = rows[0]
        for row in rows:
            for name in ("count", "stock", "first_cut"):
                if self._text(row, name) != self._text(first, name):
                    raise self._error(f"differs from row {first.number} of the same pattern", row, name)
        stock, count = self._text(first, "stock"), self._whole(first, "count", MAX_PRICE)
        stock = self._stocks.get(stock, stock)
        if not self._sheets:
            return LinearPattern(stock, count, self._pieces(rows))
        if self._text(first, "first_cut") not in ("length", "width"):
            raise self._error("must be 'length' or 'width'", first, "first_cut")
        first_cut: Literal["length", "width"] = "width" if self._text(first, "first_cut") == "width" else "length"
        strips = groupby(rows, lambda row: (self._size(row, "strip_offset"), self._size(row, "strip_size")))
        return SheetPattern(
            stock,
            count,
            first_cut,
            [Strip(a / MICRO, b / MICRO, self._pieces(run)) for (a, b), run in strips],
        )

    def _pieces(self, rows: Iterable[Row]) -> Pieces:
        runs = []
        for row in rows:
            item, rotated = self._text(row, "item"), self._text(row, "rotated").lower()
            if rotated not in ("", "yes", "no", "true", "false", "1", "0"):
                raise self._error(f"{brief(rotated)} is neither yes nor no", row, "rotated")
            repeat = self._whole(row, "pieces", MAX_NUMBER) if "pieces" in self._places else 1
            pitch = self._size(row, "pitch") if repeat > 1 else 0
            across = self._size(row, "across") if self._text(row, "across") else 0
            turned = rotated in ("yes", "true", "1")
            runs.append(PieceRun(self._items.get(item, item), self._size(row, "offset"), repeat, pitch, turned, across))
        if not any(run.across for run in runs) or sum(run.repeat for run in runs) > MAX_PIECES:
            return from_runs(runs)
        return Pieces(sorted(from_runs(runs), key=lambda piece: piece.offset))  # a row stands for several blocks

    def _text(self, row: Row, name: str) -> str:
        return str(row.at(self._places[name])) if name in self._places else ""

    def _size(self, row: Row, name: str, most: int = MAX_NUMBER) -> int:
        try:
            number = self._numbers.read(row.at(self._places.get(name, len(row.cells))))[0]
        except ValueError as error:
            raise self._error(str(error), row, name) from None
        if number > most:
            raise self._error(f"must be at most {most:,}", row, name)
        return round(number * MICRO)

    def _whole(self, row: Row, name: str, most: int) -> int:
        whole, rest = divmod(self._size(row, name, most), MICRO)
        if rest or not whole:
            raise self._error("must be a whole number of at least 1", row, name)
        return whole

    def _error(self, reason: str, row: Row, name: str) -> PlanError:
        if name not in self._places:
            return PlanError(f"has no column {name!r}", self._grid.name)
        return PlanError(reason, self._grid.place(row, self._places[name], name))
