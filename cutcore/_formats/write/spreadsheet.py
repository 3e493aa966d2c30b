"""A plan as a table, in CSV or xlsx: one row for each run of equal pieces."""

import csv
import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..._exact import micro, show
from ..._late import late
from ..labels import SUPERSEDED, UNCUT, inert, printable
from .report import Report
from .summary import Summary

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
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = report.imprint().replace("&", "&&"), "&P / &N"
        for place in range(max(map(len, rows))):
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
    if report.order.min_offcut:
        add("Offcuts", list(_offcuts(report)))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _sizes(**millionths: int) -> dict[str, Value]:
    return {name: Decimal(show(number)) for name, number in millionths.items()}


def _cuts(report: Report) -> Iterator[list[Value]]:
    """The columns on blocks, materials, offcuts and priorities come last, and only where the order has any."""
    names = (_SHEETS if report.sheets else _BARS).split()
    names += ["block_end", "across", "across_cut_at"] * (getattr(report.order, "stages", 2) == 3)
    names += ["material"] * bool(report.materials) + ["offcuts", "scrap"] * bool(report.order.min_offcut)
    names += ["priority"] * any(item.priority for item in report.order.items)
    yield list(names)
    if report.warning:
        yield [SUPERSEDED, "", report.warning, *[""] * (len(names) - 3)]
    for row in _uncut(report):
        yield [row.get(name, "") for name in names]
    for layout in report.layouts():
        row = {"pattern": layout.number, "count": layout.times, "stock": printable(layout.stock)}
        row |= _sizes(stock_length=layout.length, stock_width=layout.width, waste=layout.waste, scrap=layout.scrap)
        row |= {
            "first_cut": layout.first_cut,
            "priority": layout.priority,
            "material": printable(layout.material),
            "offcuts": report.offcuts(layout),
        }
        for band in layout.bands:
            for offset in (band.offset + k * band.pitch for k in range(band.repeat)):
                row |= _sizes(strip_offset=offset, strip_size=band.size)
                for run in band.runs:
                    row |= _item(report, run.item) | {"rotated": "yes" if run.rotated else "no", "pieces": run.repeat}
                    row |= _sizes(offset=run.offset, pitch=run.pitch * (run.repeat > 1), cut_at=run.offset + run.extent)
                    end = run.offset + (run.block or run.extent)
                    row |= _sizes(block_end=end, across=run.across, across_cut_at=run.across + run.depth)
                    yield [row[name] for name in names]


def _item(report: Report, item: str) -> dict[str, Value]:
    length, width = report.item_sides(item)
    return {"item": printable(item), **_sizes(length=length, width=width)}


def _uncut(report: Report) -> Iterator[dict[str, Value]]:
    for item, count in report.totals.short.items() if report.totals else ():
        material = printable(report.geometry.materials[item])
        yield {"pattern": UNCUT, "count": 1, "pieces": count, "material": material, **_item(report, item)}


def _summary(report: Report) -> Iterator[list[Value]]:
    summary = Summary(report)
    if report.warning:
        yield ["Superseded", report.warning]
    yield ["Plan", report.title]
    if report.origin.job:
        yield ["Job", report.origin.job]
    if report.uncut():
        yield ["Uncut", report.uncut()]
        for row in _uncut(report):
            yield [row["item"], row["pieces"], row["material"]]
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
            ]


def _items(report: Report) -> Iterator[list[Value]]:
    names = ["item", "length", *["width"] * report.sheets, "ordered", "cut", *["material"] * bool(report.materials)]
    yield list(names)
    for item in report.order.items:
        made = report.totals.made.get(item.id, 0) if report.totals else 0
        row = _item(report, item.id)
        row |= {"ordered": item.quantity, "cut": made, "material": printable(item.material)}
        yield [row[name] for name in names]


def _offcuts(report: Report) -> Iterator[list[Value]]:
    names = ["stock", "length", *["width"] * report.sheets, "count", *["material"] * bool(report.materials)]
    yield list(names)
    for offcut in report.totals.offcuts if report.totals else ():
        row = _sizes(length=micro(offcut.length), width=micro(offcut.width or 0))
        row |= {"stock": printable(offcut.stock), "count": offcut.count, "material": printable(offcut.material)}
        yield [row[name] for name in names]
