"""Totals, headings and remarks are never cut, and no row is passed over without a note."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import cutcore

from .samples import cautions, materials, rows_of
from .test_exports import zipped

HEAD = "label,length,qty\n"


def noted_rows(order):
    """The numbers of the rows that the notes name."""
    spans = [
        span for note in order.notes for found in re.findall(r", rows? ([\d, -]+)", note) for span in found.split(",")
    ]
    ends = [[int(end) for end in span.split("-")] for span in spans]
    return {number for span in ends for number in range(span[0], span[-1] + 1)}


@pytest.mark.parametrize(
    "row",
    [
        *["Grand total: 5,,", "Total général,350,5", "Summe Teile,,5", "合計,,5", "柱小计,999,9", "Итого по заказу,,5"],
        *["Subtotal uprights,999,9", "Total uprights,350,5", "uprights Total,150,5", "Total,0.35,5", "SUM:,,5"],
        *[",350,5", ",150,", ",,5"],
    ],
)
def test_totals_are_left_out_wherever_they_stand(read, row):
    order = read(f"{HEAD}Total rail,100,2\nb,50,3\n{row}\nc,70,1\n", stocks=1000)
    assert rows_of(order) == [("Total rail", 100, 2), ("b", 50, 3), ("c", 70, 1)]
    assert (noted_rows(order), cautions(order)) == ({4}, [])


def test_each_group_has_its_own_sums(read):
    order = read("Profile,Qty,Length\nIPE200,2,410\nIPE200 Total,2,410\nUPN120,3,220\nUPN120 Total,3,660\n", stocks=900)
    assert (rows_of(order), materials(order)) == ([("item-1", 410, 2), ("item-2", 220, 3)], ["IPE200", "UPN120"])


@pytest.mark.parametrize("row", ["Total rail,700,1", "Samtals,350,5"])
def test_a_row_that_may_be_a_total_is_cut_with_a_caution(read, row):
    order = read(f"{HEAD}a,100,2\nb,50,3\n{row}\n", stocks=1000)
    assert (len(order.items), ["--skip-row 4" in caution for caution in cautions(order)]) == (3, [True])


CABINETS = "No;Name;Length;Width;Qty\nW60;wall unit;;;{}\n1;side;700;300;2\nB40;base unit;;;1\n1;deck;720;540;2\n"


def test_headings_are_no_pieces_and_become_tags(read):
    order = read(CABINETS.format(1), stocks="2800x2070")
    assert rows_of(order) == [("side", 700, 300, 2), ("deck", 720, 540, 2)]
    assert [item.tags["heading"] for item in order.items] == ["W60 wall unit", "B40 base unit"]
    assert (noted_rows(order), cautions(order)) == ({2, 4}, [])


def test_a_heading_with_a_quantity_multiplies_nothing_and_says_so(read):
    order = read(CABINETS.format(3), stocks="2800x2070")
    assert (order.items[0].quantity, ["not multiplied" in caution for caution in cautions(order)]) == (2, [True])


def test_a_hash_comments_a_row_out_but_may_begin_a_label(read):
    order = read(f"{HEAD}#4,500,1\n# old,600,2\n\nStock\nlength,cost\n# 6000,5\n#5000,5\n900,1\n")
    assert (rows_of(order), [stock.length for stock in order.stocks]) == ([("#4", 500, 1)], [900])
    assert noted_rows(order) == {3, 7, 8}


def test_every_row_that_is_left_out_is_named_however_many_there_are(read):
    kinds = ["p{},100,1,yes", "off,100,1,no", "none,100,0,yes", "# remark", "skipped,100,1,yes"]
    lines = ["Job 7", "label,length,qty,enabled", *(kinds[k % 5].format(k) for k in range(600))]
    skipped = [number for number, line in enumerate(lines, 1) if line.startswith("skipped")]
    order = read("\n".join(lines), stocks=1000, skip_rows=skipped)
    assert len(order.items) == 120
    assert noted_rows(order) == {number for number, line in enumerate(lines, 1) if line[0] not in "pl"}


def test_a_skipped_row_is_quoted_and_one_that_is_not_there_is_named(read):
    assert read(f"{HEAD}a,100,1\nb,200,2\n", stocks=1000, skip_rows=[3, 40]).notes == (
        "--skip-row 40 found nothing to leave out in list.csv",
        "list.csv, row 3 was left out, as --skip-row asks: 'b 200 2'",
    )


GRID = [["material", "label", "length"], ["oak", "a", 1000], [None, "b", 1100], ["pine", "c", 1200], [None, "d", 1300]]
"""Each material is merged with the cell below it, and the row of b is hidden."""


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(rows=GRID, merges=("A2:A3", "A4:A5")):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.active.row_dimensions[3].hidden = rows is GRID
    return saved(book)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for r, row in enumerate(GRID):
        for c, cell in enumerate(row):
            if cell is not None:
                sheet.write_merge(r, r + (r > 0 and c == 0), c, c, cell)
    sheet.row(2).hidden = True
    return saved(book)


def marked_up(row_tag, cell_tag, spanned, covered, hidden):
    rows = [
        "".join(
            covered if cell is None else cell_tag.format(spanned * (r > 0 and c == 0), cell)
            for c, cell in enumerate(row)
        )
        for r, row in enumerate(GRID)
    ]
    return "".join(row_tag.format(hidden * (r == 2), row) for r, row in enumerate(rows))


def ods():
    body = marked_up(
        "<table:table-row {}>{}</table:table-row>",
        "<table:table-cell {}><text:p>{}</text:p></table:table-cell>",
        'table:number-rows-spanned="2"',
        "<table:covered-table-cell/>",
        'table:visibility="filter"',
    )
    return zipped({"content.xml": f'<document><table:table table:name="List">{body}</table:table></document>'})


def web_page():
    return "<table>" + marked_up("<tr {}>{}</tr>", "<td {}>{}</td>", "rowspan=2", "", 'style="display: none"')


@pytest.mark.parametrize("make", [xlsx, xls, ods, web_page])
def test_merged_cells_count_for_all_their_rows_and_hidden_rows_are_noted(read, make):
    order = read(make(), stocks=6000)
    assert (materials(order), [item.length for item in order.items]) == (
        ["oak", "oak", "pine", "pine"],
        [1000, 1100, 1200, 1300],
    )
    assert "list.csv, row 3 is hidden, but is included" in order.notes


@pytest.mark.parametrize("second_line", [None, "sand it"])
def test_an_entry_that_is_merged_over_two_lines_is_cut_once(read, second_line):
    rows = [["label", "length", "qty", "note"], ["a", 500, 2, "rush"], [None, None, None, second_line], ["b", 600, 1]]
    assert rows_of(read(xlsx(rows, ["A2:A3", "B2:B3", "C2:C3"]), stocks=6000)) == [("a", 500, 2), ("b", 600, 1)]


def test_a_hidden_worksheet_is_named(read):
    book = openpyxl.load_workbook(io.BytesIO(xlsx()))
    book.create_sheet("Old").sheet_state = "hidden"
    assert "hidden worksheets, which were not read: 'Old'" in read(saved(book), stocks=6000).notes[0]


def test_a_formulas_zero_counts_only_in_a_workbook_that_was_calculated(read):
    with zipfile.ZipFile(io.BytesIO(xlsx([["length", "qty"], [500, 1], [600, "=2*4"]], ()))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>", parts[sheet])
    with pytest.raises(cutcore.OrderError, match="without a saved result"):
        read(zipped(parts), stocks=6000)
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    assert rows_of(read(zipped(parts), stocks=6000)) == [("item-1", 500, 1)]


STRUCK = [["label", "length", "remark"], ["a", 500, "old"], ["b", 600, "x"], ["c", 700, "y"]]
LINES = {(1, 2), (2, 1)}
"""The rows and columns of the cells that are struck through: the remark on a, and the length of b."""


def struck_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(STRUCK, ())))
    for r, c in LINES:
        book.active.cell(r + 1, c + 1).font = openpyxl.styles.Font(strike=True)
    book.active["B4"].font = openpyxl.styles.Font(strike=False, bold=True)
    return saved(book)


def partly_struck_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(STRUCK, ())))
    book.active["A3"] = CellRichText(TextBlock(InlineFont(strike=True), "b"))
    return saved(book)


def struck_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for r, row in enumerate(STRUCK):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, xlwt.easyxf("font: struck_out on" * ((r, c) in LINES)))
    return saved(book)


def struck_markup(row_tag, cell_tag, line):
    return "".join(
        row_tag.format("".join(cell_tag.format(line * ((r, c) in LINES), cell) for c, cell in enumerate(row)))
        for r, row in enumerate(STRUCK)
    )


def struck_ods():
    style = '<style:style style:name="s"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    cell = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>"
    body = struck_markup("<table:table-row>{}</table:table-row>", cell, 'table:style-name="s"')
    return zipped({"content.xml": f'<document>{style}<table:table table:name="List">{body}</table:table></document>'})


def struck_web_page():
    return "<table>" + struck_markup("<tr>{}</tr>", "<td>{}{}</td>", "<s>")


@pytest.mark.parametrize("make", [struck_xlsx, partly_struck_xlsx, struck_xls, struck_ods, struck_web_page])
def test_a_row_that_is_struck_through_is_cut_with_a_caution(read, make):
    order = read(make(), stocks=6000)
    assert [item.length for item in order.items] == [500, 600, 700]
    (caution,) = cautions(order)
    assert "row 3 is struck through" in caution and "--skip-row 3" in caution
    assert not cautions(read(make(), stocks=6000, skip_rows=[3]))
