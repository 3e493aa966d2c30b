"""A plan as a table, in CSV or xlsx: one row for each run of equal pieces."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..._exact import show
from ..._late import late
from ..labels import inert, printable
from .report import Report

if TYPE_CHECKING:
    import openpyxl
    import openpyxl.styles
else:
    openpyxl = late("openpyxl", compiled=False)

Value = str | int | Decimal
_BARS = "pattern count stock stock_length item length pieces offset pitch cut_at waste"
_SHEETS = (
    "pattern count stock stock_length stock_width first_cut strip_offset strip_size"
    " item length width rotated pieces offset pitch cut_at waste"
)
_MOST_ROWS = 1_048_576


def to_csv(report: Report) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles labels."""
    stream = io.StringIO()
    # Quotes keep a label in one cell where the spreadsheet splits at semicolons instead.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in _cuts(report))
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

    def add(title: str, rows: Sequence[Sequence[Value]]) -> None:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place in range(len(rows[0])):
            widest = max(len(str(row[place])) for row in rows[:500] if place < len(row))
            sheet.column_dimensions[chr(ord("A") + place)].width = min(60, widest + 3)
        header = [as_text(sheet, str(name)) for name in rows[0]]
        for cell in header:
            cell.font, cell.fill = bold, shade
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([as_text(sheet, value) if isinstance(value, str) else value for value in row])

    add("Summary", list(_summary(report)))
    add("Cuts", cuts)
    add("Items", list(_items(report)))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _sizes(*millionths: int) -> Iterable[Decimal]:
    return (Decimal(show(number)) for number in millionths)


def _cuts(report: Report) -> Iterator[list[Value]]:
    yield list((_SHEETS if report.sheets else _BARS).split())
    sides = 1 + report.sheets
    for layout in report.layouts():
        stock: list[Value] = [layout.number, layout.times, printable(layout.stock)]
        stock += _sizes(*(layout.length, layout.width)[:sides])
        for band in layout.bands:
            for offset in (band.offset + k * band.pitch for k in range(band.repeat)):
                strip: list[Value] = [layout.first_cut, *_sizes(offset, band.size)] if report.sheets else []
                for run in band.runs:
                    item: list[Value] = [printable(run.item), *_sizes(*report.item_sides(run.item)[:sides])]
                    item += ["yes" if run.rotated else "no"] * report.sheets
                    pitch = run.pitch if run.repeat > 1 else 0
                    places = _sizes(run.offset, pitch, run.offset + run.extent, layout.waste)
                    yield [*stock, *strip, *item, run.repeat, *places]


def _summary(report: Report) -> Iterator[list[Value]]:
    yield ["Plan", report.title]
    yield ["Result", report.headline()]
    yield ["Search", report.proof()]
    if totals := report.totals:
        yield [f"{report.noun.title()}s", totals.stocks_used]
        yield ["Pieces", sum(totals.made.values())]
        yield ["Patterns", len(report.patterns)]
        yield ["Setups", totals.setups]
        yield ["Waste", Decimal(str(totals.trim_loss))]
        yield ["Cost", Decimal(str(totals.cost))]
        yield ["Positions", report.rules()]
        yield []
        yield ["Stock", "Used"]
        for name, count in report.used.items():
            yield [f"{printable(name)}, {report.sides(*report.stock_sides(name), unit=True)}", count]


def _items(report: Report) -> Iterator[list[Value]]:
    yield ["item", "length", *["width"] * report.sheets, "ordered", "cut"]
    for item in report.order.items:
        sides = _sizes(*report.item_sides(item.id)[: 1 + report.sheets])
        yield [
            printable(item.id),
            *sides,
            item.quantity,
            report.totals.made.get(item.id, 0) if report.totals else 0,
        ]
