"""A plan as a table, in CSV or xlsx: one row for each run of equal pieces."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..._entries import tag_names
from ..._exact import micro, show
from ..._late import late
from ..labels import CAUTION_ROW, SUPERSEDED, UNCUT, inert, printable
from .report import Report
from .running_tables import RUNNING_COLUMNS, RunningCells, running_columns, running_order_rows, stack_rows
from .summary import Summary
from .tags import tag_headers, tags_in_words
from .wording import cost_name, extent_unit

if TYPE_CHECKING:
    import openpyxl
    import openpyxl.styles
    import openpyxl.utils
else:
    openpyxl = late("openpyxl", for_search=False)

Value = str | int | Decimal
_BARS = "pattern count stock stock_length item length pieces offset pitch cut_at waste"
_SHEETS = (
    "pattern count stock stock_length stock_width first_cut strip_offset strip_size"
    " item length width rotated pieces offset pitch cut_at waste"
)
_BLOCKS = "block_end across across_cut_at"
_MACHINES = "machine machine_stocks machine_pieces machine_setups machine_waste machine_cost"
_OWN_COLUMNS = {*f"{_SHEETS} {_BLOCKS} {_MACHINES} material offcuts scrap priority kerf ordered cut".split()}
_OWN_COLUMNS |= {*RUNNING_COLUMNS}
"""No tag's column has one of these headers, under which a reader would take it for a part of the plan."""
_STOCK_TAG = "stock:"
"""Begins the header of a stock's tag."""
_LONGEST_TITLE = 31
"""Characters in the title of a worksheet."""
_MOST_ROWS = 1_048_576


def to_csv(report: Report) -> bytes:
    return as_csv(_cuts(report))


def as_csv(rows: Iterable[Sequence[Value]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles labels."""
    stream = io.StringIO()
    # Quotes keep a label in one cell where the spreadsheet splits at semicolons instead.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def to_xlsx(report: Report) -> bytes:
    cuts = list(_cuts(report))
    if len(cuts) > _MOST_ROWS:
        raise ValueError("the plan has more rows than a worksheet holds; write CSV")
    book = openpyxl.Workbook(write_only=True)
    bold, shade = openpyxl.styles.Font(bold=True), openpyxl.styles.PatternFill("solid", fgColor="E3EAF2")

    def as_text(sheet: Any, text: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        if inert(text) != text:
            cell.quotePrefix = True  # it stays text when it is edited
        return cell

    def as_cell(sheet: Any, value: Value) -> Any:
        return None if value == "" else as_text(sheet, value) if isinstance(value, str) else value

    def add(title: str, rows: Sequence[Sequence[Value]]) -> None:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = report.imprint().replace("&", "&&"), "&P / &N"
        for place in range(max(map(len, rows))):
            widest = max(len(str(row[place])) for row in rows[:500] if place < len(row))
            sheet.column_dimensions[openpyxl.utils.get_column_letter(place + 1)].width = min(60, widest + 3)
        header = [as_text(sheet, str(name)) for name in rows[0]]
        for cell in header:
            cell.font, cell.fill = bold, shade
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([as_cell(sheet, value) for value in row])

    add("Summary", list(_summary(report)))
    add("Cuts", cuts)
    add("Items", list(_items(report)))
    if report.order.min_offcut:
        add("Offcuts", list(_offcuts(report)))
    if report.machines:
        add("Machines", list(_machines(report)))
        for title, rows in _cuts_by_machine(report, cuts):
            add(title, rows)
    if report.shows_stacks or (report.shows_runs and report.patterns):
        add("Running order", list(running_order_rows(report)))
        add("Stacks", list(stack_rows(report)))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def sizes(**millionths: int) -> dict[str, Value]:
    return {name: Decimal(show(number)) for name, number in millionths.items()}


class _TagColumns:
    """The headers of the tags' columns by the tags' names, and an item's or a stock's cells by those headers."""

    def __init__(self, report: Report) -> None:
        self._items = {item.id: item for item in report.order.items}
        self._stocks = {stock.id: stock for stock in report.order.stocks if stock.id in report.used}
        self.item_headers = tag_headers(tag_names(self._items.values()), self._is_taken)
        self.stock_headers = {name: printable(_STOCK_TAG + name) for name in tag_names(self._stocks.values())}

    @staticmethod
    def _is_taken(name: str) -> bool:
        return name.strip().lower() in _OWN_COLUMNS or name.startswith(_STOCK_TAG)

    def of_item(self, item: str) -> dict[str, Value]:
        tags = self._items[item].tags
        return {header: printable(tags.get(name, "")) for name, header in self.item_headers.items()}

    def of_stock(self, stock: str) -> dict[str, Value]:
        tags = self._stocks[stock].tags
        return {header: printable(tags.get(name, "")) for name, header in self.stock_headers.items()}


def _cuts(report: Report) -> Iterator[list[Value]]:
    """Yield the header and the rows.

    Except for `kerf`, only the orders that need them have the columns after `waste`.
    """
    names = (_SHEETS if report.sheets else _BARS).split()
    names += _BLOCKS.split() * (getattr(report.order, "stages", 2) == 3)
    names += ["material"] * bool(report.materials) + ["offcuts", "scrap"] * bool(report.order.min_offcut)
    names += ["priority"] * any(item.priority for item in report.order.items)
    names += ["kerf"] + _MACHINES.split() * bool(report.machines) + running_columns(report)
    tags, of_machine = _TagColumns(report), _machine_totals(report)
    names += [*tags.item_headers.values(), *tags.stock_headers.values()]
    yield list(names)
    warnings = [(SUPERSEDED, report.warning)] * bool(report.warning) + [(CAUTION_ROW, one) for one in report.cautions]
    for kind, warning in warnings:
        yield [kind, "", warning, *[""] * (len(names) - 3)]
    for item, row in _uncut(report):
        row |= tags.of_item(item)
        yield [row.get(name, "") for name in names]
    for layout in report.layouts():
        row = {"pattern": layout.number, "count": layout.times, "stock": printable(layout.stock)}
        row |= sizes(stock_length=layout.length, stock_width=layout.width, waste=layout.waste, scrap=layout.scrap)
        row |= {
            "first_cut": layout.first_cut,
            "priority": layout.priority,
            "material": printable(layout.material),
            "offcuts": report.offcuts(layout),
            **sizes(kerf=micro(report.order.kerf)),
            **dict(zip(_MACHINES.split(), of_machine.get(layout.machine, ()), strict=False)),
            **tags.of_stock(layout.stock),
        }
        cells = RunningCells(report, layout.number) if running_columns(report) else None
        for band in layout.bands:
            for offset in (band.offset + k * band.pitch for k in range(band.repeat)):
                row |= sizes(strip_offset=offset, strip_size=band.size)
                for run in band.runs:
                    row |= _item(report, run.item) | {"rotated": "yes" if run.rotated else "no", "pieces": run.repeat}
                    row |= sizes(offset=run.offset, pitch=run.pitch * (run.repeat > 1), cut_at=run.offset + run.extent)
                    row |= tags.of_item(run.item)
                    end = run.offset + (run.block or run.extent)
                    row |= sizes(block_end=end, across=run.across, across_cut_at=run.across + run.depth)
                    row |= cells.of_row(run) if cells else {}
                    yield [row[name] for name in names]


def _item(report: Report, item: str) -> dict[str, Value]:
    length, width = report.item_sides(item)
    return {"item": printable(item), **sizes(length=length, width=width)}


def _uncut(report: Report) -> Iterator[tuple[str, dict[str, Value]]]:
    for item, count in report.totals.short.items() if report.totals else ():
        material = printable(report.geometry.materials[item])
        yield item, {"pattern": UNCUT, "count": 1, "pieces": count, "material": material, **_item(report, item)}


def _summary(report: Report) -> Iterator[list[Value]]:
    summary, stock_tags = Summary(report), {stock.id: stock.tags for stock in report.order.stocks}
    if report.warning:
        yield ["Superseded", report.warning]
    yield ["Plan", report.title]
    if report.origin.job:
        yield ["Job", report.origin.job]
    if report.uncut():
        yield ["Uncut", report.uncut()]
        for _, row in _uncut(report):
            yield [row["item"], row["pieces"], row["material"]]
    yield ["Result", report.headline()]
    yield ["Search", report.proof()]
    if totals := report.totals:
        yield [f"{report.noun.title()}s", totals.stocks_used]
        yield ["Pieces", sum(totals.made.values())]
        yield ["Patterns", len(report.patterns)]
        yield ["Setups", totals.setups]
        yield ["Waste", Decimal(str(totals.trim_loss)), extent_unit(report.order)]
        yield ["Cost", Decimal(str(totals.cost)), _meaning_of_cost(report)]
        yield ["Kerf", Decimal(show(micro(report.order.kerf))), report.unit]
        yield ["Positions", report.rules()]
        for name, count in _running_totals(report).items():
            yield [name.replace("_", " ").capitalize(), count]
    for note in report.notes:
        yield ["Note", note]
    for material, used in summary.used.items():
        yield []
        if report.materials:
            yield [report.material_name(material), summary.line(material)]
        yield ["Stock", "Used"]
        for name, count in used.items():
            yield [
                f"{printable(name)}, {report.sides(*report.stock_sides(name), unit=True)}",
                count,
                summary.source(name),
                tags_in_words(stock_tags[name]),
            ]


def _running_totals(report: Report, machine: str | None = None) -> dict[str, int]:
    totals = report.schedule.figures(machine)._asdict()
    return {name: count for name, count in totals.items() if name != "knife_moves" or not report.sheets}


def _meaning_of_cost(report: Report) -> str:
    name, unit = cost_name(report.order), extent_unit(report.order)
    if name in ("stock length", "sheet area"):
        return f"{name} in {unit}" if unit else name
    return "of the stock alone" if name == "cost" else name


def _items(report: Report) -> Iterator[list[Value]]:
    names = ["item", "length", *["width"] * report.sheets, "ordered", "cut", *["material"] * bool(report.materials)]
    tags = _TagColumns(report)
    names += ["stack"] * any(item.stack for item in report.order.items)
    names += tags.item_headers.values()
    yield list(names)
    for item in report.order.items:
        made = report.totals.made.get(item.id, 0) if report.totals else 0
        row = _item(report, item.id) | tags.of_item(item.id)
        row |= {
            "ordered": item.quantity,
            "cut": made,
            "material": printable(item.material),
            "stack": printable(item.stack),
        }
        yield [row[name] for name in names]


def _machines(report: Report) -> Iterator[list[Value]]:
    yield ["machine", f"{report.noun}s", "pieces", "setups", "waste", "cost", *_running_totals(report)]
    yield from ([*row, *_running_totals(report, machine).values()] for machine, row in _machine_totals(report).items())


def _machine_totals(report: Report) -> dict[str, list[Value]]:
    """Return each machine's name, stocks, pieces, setups, waste and cost."""
    rows: dict[str, list[Value]] = {}
    for one in report.totals.machines if report.totals else ():
        counts = one.stocks_used, sum(one.made.values()), one.setups
        amounts = sizes(waste=micro(one.trim_loss), cost=micro(one.cost)).values()
        rows[one.machine] = [printable(one.machine), *counts, *amounts]
    return rows


def _cuts_by_machine(report: Report, cuts: list[list[Value]]) -> Iterator[tuple[str, list[list[Value]]]]:
    """Yield a worksheet's title and rows for each machine that has work. Each repeats the header and any warnings."""
    column, rows = cuts[0].index("machine"), defaultdict[Value, list[list[Value]]](list)
    opening = [row for row in cuts if not isinstance(row[0], int) and row[0] != UNCUT]
    for row in cuts:
        if isinstance(row[0], int):
            rows[row[column]].append(row)
    for number, (machine, own) in enumerate(rows.items(), 1):
        name = re.sub(r"[\[\]:*?/\\']", " ", str(machine))  # which a title cannot hold
        yield f"{number} {name}"[:_LONGEST_TITLE].strip(), [*opening, *own]


def _offcuts(report: Report) -> Iterator[list[Value]]:
    names = [
        "stock",
        "length",
        *["width"] * report.sheets,
        "count",
        *["material"] * bool(report.materials),
        "id",
        "unit",
    ]
    yield list(names)
    for offcut, stock in report.offcut_stocks.items():
        row = sizes(length=offcut.length, width=offcut.width) | {"id": stock.id, "unit": report.unit}
        row |= {"stock": printable(offcut.stock), "count": stock.available or 0, "material": printable(offcut.material)}
        yield [row[name] for name in names]
