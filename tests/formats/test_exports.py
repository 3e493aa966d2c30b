"""Lists as other programs export them."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

import cutcore

from .samples import materials, rows_of


@pytest.mark.parametrize(
    "header",
    [
        "Bar Mark,Rebar Length(mm),Quantity",
        "Part name (optional),Length (along the grain),Qty [each]",
        "Name,Length (https://example.com/help?a=1),Quantity to order",
        "Bezeichnung,Stablänge,Stückzahl",
        "Désignation,Longueur de la barre (mm),Quantité commandée",
        "Descrição,Comprimento em mm,Qtd.",
        "Nazwa,Długość elementu,Ilość sztuk",
        "Наименование,Длина детали,Количество",
        "名称,长度（mm）,数量",  # noqa: RUF001
        "품명,길이,수량",
    ],
)
def test_headers_with_other_words(read, header):
    assert rows_of(read(f"{header}\npost,2350,4\n", stocks=6000)) == [("post", 2350, 4)]


@pytest.mark.parametrize(
    "other", ["Total Length (m)", "Edge length", "Width of slot", "Qty done", "Qty cut", "Gesamtlänge"]
)
def test_a_plain_header_outranks_the_others(read, other):
    order = read(f"label,{other},length,qty\npost,9,2350,4\nrail,7,800,1\n", stocks=6000)
    assert rows_of(order) == [("post", 2350, 4), ("rail", 800, 1)]


@pytest.mark.parametrize(
    "header",
    [
        "Length - raw;Width - raw;Length;Width",
        "Cutting length;Cutting width;Finished length;Finished width",
        "Rohlänge;Rohbreite;Fertiglänge;Fertigbreite",
        "Longueur brute;Largeur brute;Longueur;Largeur",
        "Length;Width;Length (finished);Width (finished)",
    ],
)
def test_raw_sizes_are_cut(read, header):
    order = read(f"{header};qty\n510;410;500;400;2\n", stocks="1010x420")
    assert rows_of(order) == [("item-1", 510, 410, 2)]
    assert "raw size" in order.notes[0]


@pytest.mark.parametrize(
    ("header", "on", "off"), [("Enabled", "true", "false"), ("Aktiv", "ja", "nein"), ("Exclude", "", "x")]
)
def test_rows_that_are_switched_off(read, header, on, off):
    order = read(f"label,length,qty,{header}\ntop,900,1,{on}\nspare,broken,1,{off}\n", stocks=1000)
    assert (rows_of(order), order.notes) == ([("top", 900, 1)], ("list.csv, row 3 is switched off, and was left out",))


def test_grain_says_which_side_lies_along_the_sheet(read):
    order = read("l,w,qty,grain\n5,4,1,length\n5,3,1,width\n5,2,1,none\n", stocks="20x10")
    assert [(item.length, item.width, item.rotate) for item in order.items] == [
        (5, 4, False),
        (3, 5, False),
        (5, 2, True),
    ]
    with pytest.raises(cutcore.OrderError, match="write 'length' or 'width'"):
        read("l,w,grain direction\n5,4,v\n", stocks="20x10")
    with pytest.raises(cutcore.OrderError, match="fits no stock"):
        read("l,w,Can Rotate (https://example.com/help)\n4,19,No\n", stocks="20x10", rotate=True)


@pytest.mark.parametrize(
    "content", ["length,width,height\n720,560,18\n700,500,6\n", "length,height,width\n720,18,560\n700,6,500\n"]
)
def test_a_third_size_is_the_thickness(read, content):
    order = read(content, stocks="2440x1220")
    assert (rows_of(order), materials(order)) == ([("item-1", 720, 560, 1), ("item-2", 700, 500, 1)], ["18", "6"])


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Diameter,Length\n12,2000\nØ20,2500\n12.0,900\n", {}, ["12", "20", "12"]),
        (
            "Material Name,Thickness (mm),Length\nPly,18,500\nPLY ,18 mm,600\nPly,12,700\n",
            {},
            ["Ply 18", "Ply 18", "Ply 12"],
        ),
        ("Profile,Steel grade,Length\nIPE 100,S235,500\nipe100,S235,600\n,,700\n", {}, ["IPE 100 S235"] * 2 + [""]),
        ("Bar size,Length\n#4,500\n#5,600\n", {}, ["#4", "#5"]),
        ("Description,Length\nTUBE,900\nANGLE,1100\n", {"columns": {"material": "description"}}, ["TUBE", "ANGLE"]),
        ("Material,Grade,Length\noak,A,500\nash,B,600\n", {"columns": {"material": None}}, ["", ""]),
        ("Edge material,Length\nABS,500\nPVC,600\n", {}, ["", ""]),
    ],
)
def test_materials(read, content, options, expected):
    assert materials(read(content, stocks=6000, **options)) == expected


LIST = "length,material,thickness\n500,Birch ply,18\n600,Birch ply,12\n700,MDF,18\n\nStock\n"


@pytest.mark.parametrize(
    ("stock", "expected"),
    [
        ("length,thickness,material\n900,18,BIRCH PLY\n900,12.0,birchply\n900,18,mdf\n900,9,mdf\n", "0 1 2 mdf 9"),
        ("length,material\n900,birch ply 18mm\n900,Birch Ply 12\n900,\n", "0 1 "),
        ("length,material\n900,birch ply\n900,MDF\n", "0 1 2"),
    ],
)
def test_stock_is_matched_whatever_its_spelling(read, stock, expected):
    order = read(LIST + stock)
    places = {item.material: str(place) for place, item in enumerate(order.items)}
    assert " ".join(places.get(stock.material, stock.material) for stock in order.stocks) == expected


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (LIST + "length,material,available\n900,birch ply,2\n900,MDF,\n", "could be 'Birch ply 18' or 'Birch ply 12'"),
        (LIST + "length,material\n900,birch ply\n", "'MDF 18', and fits no stock"),
        (
            "length,material\n500,ply\n\nStock\nlength,material,thickness\n900,ply,18\n900,ply,12\n",
            "does not say which",
        ),
        ("length,qty,enabled\n500,1,x\n600,1,\n\nStock\nlength\n900\n", "blank among ticks"),
    ],
)
def test_doubt_is_refused(read, content, reason):
    with pytest.raises(cutcore.OrderError, match=reason):
        read(content)


def test_a_blank_in_a_chosen_column_of_quantities_is_none(read):
    order = read("Length,D10,D16\n3000,2,\n1200,4,6\n", stocks=6000, columns={"quantity": "D16"})
    assert rows_of(order) == [("item-1", 1200, 6)]


@pytest.mark.parametrize(
    "content",
    [
        "Rolls, week 12\nName        Width(mm)  Qty\n----------  ---------  ---\n"
        "wide roll         400    3\n                  250    2\n",
        "Name      Width (mm)  Qty\nwide roll 400         3\n          250         2\n",
    ],
)
def test_columns_lined_up_with_spaces(read, content):
    assert rows_of(read(content, "list.txt", stocks=1000)) == [("wide roll", 400, 3), ("item-2", 250, 2)]


def test_columns_a_space_apart(read):
    assert rows_of(read("part length qty\na 400 3\nb 250,5 2\n", stocks=1000)) == [("a", 400, 3), ("b", 250.5, 2)]


@pytest.mark.parametrize(
    ("page", "labels"),
    [
        ("cp932", ["棚板"]),
        ("cp932", ["フレーム", "補強材"]),
        ("gbk", ["侧板", "顶板"]),
        ("gbk", ["窗台", "扶手", "楼梯踏步"]),
        ("cp949", ["선반", "측판"]),
        ("cp950", ["側板", "頂板"]),
        ("cp1251", ["Стойка", "Полка"]),
        ("cp1251", ["СТОЙКА", "ПОЛКА"]),
        ("cp1252", ["Größe", "Tür"]),
        ("cp1250", ["Słupek dębowy", "Półka"]),
    ],
)
def test_code_pages_are_guessed(read, page, labels):
    content = "label,length\n" + "".join(f"{label},500\n" for label in labels)
    assert [item.id for item in read(content.encode(page), stocks=600).items] == labels


def xls(rows):
    book = xlwt.Workbook()
    book.add_sheet("Old").visibility = 1
    sheet = book.add_sheet("List")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(
                r, c, cell, xlwt.easyxf(num_format_str="D-MMM" if isinstance(cell, datetime.date) else "General")
            )
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows, row_repeat=1, cell_repeat=1):
    def cell(value):
        kind = {str: "string", datetime.date: "date"}.get(type(value), "float")
        typed = f'office:value-type="{kind}" office:value="{value}" table:number-columns-repeated="{cell_repeat}"'
        comment = "<office:annotation><text:p>hm</text:p></office:annotation>"
        return f"<table:table-cell {typed}>{comment}<text:p>{value}</text:p></table:table-cell>"

    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{row_repeat}">{"".join(map(cell, row))}{rest}</table:table-row>'
        for row in rows
    )
    blank = f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    table = f'<table:table table:name="List">{body}{blank}</table:table>'
    return zipped({"content.xml": f"<office:document-content>{table}</office:document-content>"})


@pytest.mark.parametrize("make", [xls, ods])
def test_other_workbooks(read, make):
    head = ["label", "length", "qty"]
    assert rows_of(read(make([head, [7, 2350, 4], ["Tür", 1210.5, 2]]), stocks=6000)) == [
        ("7", 2350, 4),
        ("Tür", 1210.5, 2),
    ]
    with pytest.raises(cutcore.OrderError, match=r"row 2, column B.*is a date"):
        read(make([head, ["a", datetime.date(2024, 3, 8), 1]]), stocks=6000)


def xlsx_with(rows):
    openpyxl.Workbook().save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped({**parts, "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"})


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: xlsx_with("<row>" + "<c><v>1</v></c>" * 100_000 + "</row>"), "cells"),
        (lambda: xlsx_with('<row><c r="XFD1"><v>1</v></c></row>' * 200), "cells"),
        (lambda: ods([[1]], cell_repeat=10**9), "cells"),
        (lambda: ods([[1]], row_repeat=10**9), "cells"),
        (lambda: "length\n" + "".join(f"{k},\n" for k in range(1, 7000)) + '"broken', "5,000 entries"),
        (lambda: "length\n" + "100\n" * 3_000_000, "50,000 rows"),
    ],
)
def test_a_list_past_the_limits_is_refused_before_it_is_read_whole(read, make, limit):
    with pytest.raises(cutcore.OrderError, match=f"more than the limit of .*{limit}"):
        read(make(), stocks=10_000)


def test_packingsolver_files_with_exponents_and_nesting(read, tmp_path):
    (tmp_path / "a_bins.csv").write_text("ID,WIDTH,HEIGHT\n0,5000,5000\n")
    assert read("ID,WIDTH,HEIGHT,PROFIT\n0,4000,3000,1.2e+07\n", "a_items.csv").items[0].value == 12_000_000
    (tmp_path / "b_bins.csv").write_text("ID,X\n0,1000\n")
    assert read("ID,X,COPIES,NESTING_LENGTH\n0,500,2,-3\n", "b_items.csv").kerf == 3
    with pytest.raises(cutcore.OrderError, match="items that nest"):
        read("ID,X,NESTING_LENGTH\n0,500,20\n", "b_items.csv")
