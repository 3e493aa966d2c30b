"""Lists as people save them give the same order as a clean one."""

import codecs

import pytest

from .samples import rows_of

CLEAN = "label,length,quantity\npost,2350,4\nTür,1210.5,2\n"
ROWS = [("post", 2350, 4), ("Tür", 1210.5, 2)]

FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf and end-of-file mark": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": "label;length;quantity\npost;2350;4\nTür;1210,5;2\n",
    "declared separator": "sep=;\nlabel;length;quantity\npost;2350;4\nTür;1210,5;2\n",
    "quoted decimal comma": 'label,length,quantity\npost,2350,4\nTür,"1210,5",2\n',
    "comma groups": 'label,length,quantity\npost,"2,350",4\nTür,"1,210.5",2\n',
    "point groups": "label;length;quantity\npost;2.350;4\nTür;1.210,5;2\n",
    "space groups": "label;length;quantity\npost;2 350;4\nTür;1\u202f210,5;2\n",
    "swiss groups": "label;length;quantity\npost;2'350;4\nTür;1'210.5;2\n",
    "title": "Railing, north side; 2nd floor\nOrder,4711\n\n" + CLEAN,
    "title that is a header's word": "Length\n" + CLEAN,
    "title with a header's words": "Material,steel,Length,6000\n" + CLEAN,
    "blank rows and columns": ",,,,\n,label,length,quantity,\n\n,post,2350,4,\n,,,,\n,Tür,1210.5,2,\n\n",
    "extra columns": "No.,label,tint,length,qty,total length\n1,post,red,2350,4,9400\n2,Tür,,1210.5,2,\n",
    "ragged notes": "label,length,quantity,note\npost,2350,4\nTür,1210.5,2,rush\n",
    "padding": ' LABEL , Length , QTY \n "post" , 2350 , 4 \nTür, 1210.5, 2.0\n',
    "other order and names": "Pcs,Cut length,Part\n4,2350,post\n2,1210.5,Tür\n",
    "german": "Bezeichnung;Länge;Anzahl\npost;2350;4\nTür;1210,5;2\n".encode("cp1252"),
    "rolls by width": "name,Width,count\npost,2350,4\nTür,1210.5,2\n",
    "exponents": "label,length,qty\npost,2.350E+03,4\nTür,1.2105e3,2\n",
    "ruled table": "| label | length | qty |\n|---|---|---|\n| post | 2350 | 4 |\n| Tür | 1210.5 | 2 |\n",
    "decorated counts": "label,length,qty\npost,2350,4 pcs\nTür,1210.5,2x\n",
    "remarks": CLEAN + "# checked\n\nPrinted on Monday\n",
    "repeated header": "label,length,quantity\npost,2350,4\n\nlabel,length,quantity\nTür,1210.5,2\n",
    "declared separator in quotes": '"Sep=",""\n' + CLEAN,
    "fenced": f"```csv\n{CLEAN}```\n",
    "footer": CLEAN + "\nPrepared by,Ann\n",
    "numbered form": "no,label,length,qty\n1,post,2350,4\n2,Tür,1210.5,2E+00\n3,,,\n4,,,\n",
    "web page": "<!DOCTYPE html><table><tr><th>label<th>length<th>qty<tr><td><b>post</b><td>2350<td>4"
    "<tr><td>T&uuml;r</td><td>1210.5&nbsp;</td><td>2</td></tr></table>",
    "quantity 0": CLEAN + "spare,500,0\n",
    "size beside length": "label,size,length,qty\npost,40x40,2350,4\nTür,40x40,1210.5,2\n",
    "workbook": {"List": [["Railing"], [], ["Label", "Length", "Qty"], ["post", 2350, 4], ["Tür", 1210.5, 2]]},
    "workbook of text": {"A": [["label", "length", "qty"], ["post", "2350", "4"], ["Tür", "1210,5", 2.0]]},
    "workbook with a cover": {"Cover": [["Job 12"]], "B": [["label", "length", "qty"], *ROWS]},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_order(read, form):
    order = read(FORMS[form], stocks=6000, kerf=3)
    assert rows_of(order) == ROWS
    items = [{name: value for name, value in item.to_dict().items() if name != "tags"} for item in order.items]
    assert {**order.to_dict(), "items": items} == read(CLEAN, stocks=6000, kerf=3).to_dict()


@pytest.mark.parametrize(
    "content",
    [
        "label,Length (mm),qty\npost,2350,4\nTür,1210.5,2\n",
        "label,length [MM],qty (pcs)\npost,2350,4\nTür,1210.5,2\n",
        "label,length_mm,qty\npost,2350,4\nTür,1210.5,2\n",
        "label,Length in mm,qty\npost,2350,4\nTür,1210.5,2\n",
        "label,length,qty\n,mm,pcs\npost,2350,4\nTür,1210.5,2\n",
        "label,length,qty\npost,2350mm,4\nTür,1210.5 mm,2\n",
        "label,length,unit,qty\npost,2350,mm,4\nTür,1210.5,mm,2\n",
    ],
)
def test_the_unit_is_taken_from_the_list(read, content):
    order = read(content, stocks=6000)
    assert (rows_of(order), order.unit) == (ROWS, "mm")


@pytest.mark.parametrize(
    ("cell", "length"),
    [
        *[(cell, 23.625) for cell in ("23 5/8", "23-5/8", '23 5/8"', "23⅝", "23 5/8 in", "23.625")],
        ("5/8", 0.625),
        ("1½", 1.5),
        (".75", 0.75),
        ("1.125", 1.125),
        ("5' 3 1/2\"", 63.5),
        ("5'-3\"", 63),
    ],
)
def test_inches(read, cell, length):
    assert rows_of(read(f"part,length (in),qty\na,{cell},1\n", stocks=96)) == [("a", length, 1)]


@pytest.mark.parametrize(("label", "page"), [("Стойка", "cp1251"), ("Półka łączna", "cp1250"), ("Côté", "cp1252")])
def test_a_guessed_code_page_is_named(read, caplog, label, page):
    assert read(f"label,length\n{label},500\n".encode(page), stocks=6000).items[0].id == label
    assert f"read as {page}" in caplog.text


def test_a_given_encoding_is_used(read):
    assert read("label,length\n棚板,500\n".encode("cp932"), stocks=600, encoding="cp932").items[0].id == "棚板"


def test_another_column_may_show_the_decimal_mark(read):
    assert rows_of(read("l;w\n1,200;0,56\n", stocks="2,8x2,07")) == [("item-1", 1.2, 0.56, 1)]


def test_a_lone_column(read):
    assert rows_of(read("Width\n430\n512,5\n", stocks=2000)) == [("item-1", 430, 1), ("item-2", 512.5, 1)]


def test_a_list_without_header_is_read_by_column_number(read):
    order = read("4;2350\n2;1210,5\n", stocks=6000, columns={"length": 2, "quantity": 1})
    assert rows_of(order) == [("item-1", 2350, 4), ("item-2", 1210.5, 2)]


def test_repeated_labels_stay_apart(read):
    order = read("label,length\na,100\na,200\na (2),300\n", stocks=600)
    assert rows_of(order) == [("a", 100, 1), ("a (3)", 200, 1), ("a (2)", 300, 1)]


def test_a_long_list_of_single_pieces_is_merged(read):
    assert rows_of(read("length\n" + "100\n250\n" * 3000, stocks=600)) == [
        ("item-1", 100, 3000),
        ("item-2", 250, 3000),
    ]


def test_tolerances(read):
    order = read("width,qty,max qty\n430,4,5\n512,0,2\n600,1,\n", stocks=2000, min_used=1500, max_pieces=9)
    assert [(item.quantity, item.max_quantity) for item in order.items] == [(4, 5), (0, 2), (1, None)]
    assert (order.stocks[0].min_used, order.max_pieces) == (1500, 9)


@pytest.mark.parametrize(
    "content",
    [
        "part,length,width,qty\nside,720,560,2\n",
        "part,W,L,thickness,qty\nside,560,720,18,2\n",
        "part,width,height,qty\nside,720,560,2\n",
        "part,size,qty\nside,720 x 560,2\n",
    ],
)
def test_sheets(read, content):
    order = read(content, stocks="2440x1220")
    assert (order.kind, rows_of(order)) == ("sheets", [("side", 720, 560, 2)])


@pytest.mark.parametrize(("header", "turned"), [("rotate", [True, False, True]), ("grain", [False, True, True])])
def test_a_row_outranks_the_rotate_flag(read, header, turned):
    order = read(f"l,w,{header}\n5,4,Yes\n5,3,no\n5,2,\n", stocks="20x10", rotate=True)
    assert [item.rotate for item in order.items] == turned


STOCK = "id,length,cost,qty\nbar,6000,42.5,\nrest,3100,0,1\n"


def test_every_way_to_give_stock(read, tmp_path):
    expected = [
        {"id": "bar", "length": 6000, "cost": 42.5, "trim": 5, "min_used": 0},
        {"id": "rest", "length": 3100, "cost": 0, "available": 1, "trim": 5, "min_used": 0},
    ]
    (tmp_path / "stock.csv").write_text(STOCK)
    cells = [line.split(",") for line in STOCK.splitlines()]
    orders = [
        read(CLEAN, trim=5, stocks=["6000:id=bar:cost=42,5", "3100,cost=0,available=1,id=rest"]),
        read(CLEAN, stocks=expected),
        read(CLEAN, trim=5, stocks=tmp_path / "stock.csv"),
        read(CLEAN, trim="5", stocks=[str(tmp_path / "stock.csv")]),
        read(f"{CLEAN}\nStock\n{STOCK}", trim=5),
        read(f"Stock list\n{STOCK}\nParts\n{CLEAN}", trim=5),
        read(f"{CLEAN}\n{STOCK.replace('length', 'stock length')}", trim=5),
        read(f"{CLEAN}\n{STOCK.replace('qty', 'available')}", trim=5),
        read({"Stock": cells, "Parts": [["label", "length", "qty"], *ROWS]}, trim=5),
    ]
    for order in orders:
        assert (order.to_dict()["stocks"], rows_of(order)) == (expected, ROWS)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("length,material\n500,oak\n600,ash\n", "2 materials, which are planned apart"),
        ("length,colour\n500,red\n", "not used in list.csv: 'colour'"),
        ("length,qty\n500,1\n600,0\n", "row 3 has quantity 0"),
        ("length\n500\n", "each row is one piece"),
        ("length,qty\n2.35,4\n", "check that both are in one unit"),
        ("Kerf,3\nlength,qty\n500,1\n", "row 1 was taken for a title"),
        ("label,length\na,500\n\nb\n", "row 4 has no sizes"),
    ],
)
def test_what_is_assumed_is_said(read, caplog, content, note):
    read(content, stocks=6000)
    assert note in caplog.text


def test_a_clean_list_needs_no_note(read, caplog):
    read(CLEAN, stocks=6000)
    assert not caplog.records
