"""Lists, shaped like other programs' exports, from which a wrong plan could be cut without a word.

Rows are parted by a slash and a blank here.
"""

import pytest

from .samples import cautions, materials

SHEET, BAR = "2800x2070", 6000


def lines(text):
    return text.replace("/ ", "\n") + "\n"


@pytest.mark.parametrize(
    ("stock", "text", "expected"),
    [
        (BAR, "Order,Width,Rolls,g/m²/ 1,2100,12,80/ 2,1850,8,90", ["80", "90"]),
        (BAR, "Mark,OD,Wall,Length,Qty/ A,48.3,3.2,900,1/ B,48.3,4,800,1", ["3.2 48.3", "4 48.3"]),
        (BAR, "Mark,Profile,RAL,Length,Qty/ A,P1,9016,500,2/ B,P1,7016,700,2", ["9016 P1", "7016 P1"]),
        (BAR, "Item,Length,Qty/ Y12 main,2400,4/ R8 link,900,30", ["Y12 main", "R8 link"]),
        (BAR, "Description,Length,Qty/ 4040 T-slot,900,4/ 2020 T-slot,600,2", ["4040 T-slot", "2020 T-slot"]),
        (BAR, "Profile,Thickness,Length,Qty/ FL10,12,900,2/ FL101,2,800,1", ["FL10 12", "FL101 2"]),
        (BAR, "Mark,Length,Qty,Ø10,Ø12/ 1,2000,4,8.0,/ 2,3000,2,0,6.0", ["Ø10", "Ø12"]),
        (BAR, "Mark,Length,Qty,Total length,/ ,,,Ø10,Ø12/ 1,2000,4,8.0,/ 2,3000,2,,6.0", ["Ø10", "Ø12"]),
        (SHEET, "Part,Length,Width,Qty,Oak,MDF/ A,720,560,2,x,/ B,500,400,1,,x", ["Oak", "MDF"]),
        (SHEET, "Part,Length,Width,Qty/ 18,,,/ Side,720,560,2/ 6,,,/ Back,700,580,1", ["18", "6"]),
        (SHEET, "No,Length,Width,Qty/ 18 mm,,,/ 1,720,560,2/ 6 mm,,,/ 2,700,580,1", ["18", "6"]),
        (BAR, "Material,Length/ oak,500/ ditto,600/ ash,700/ ditto,800/ ditto,900", ["oak"] * 2 + ["ash"] * 3),
    ],
)
def test_materials_are_told_apart(read, stock, text, expected):
    order = read(lines(text), stocks=stock)
    assert (materials(order), cautions(order)) == (expected, [])


@pytest.mark.parametrize(
    ("stock", "text", "column"),
    [
        (BAR, "Part Number,Length,Qty/ HFS5-2020,370,10/ HFS5-2020,530,4/ HFS5-2040,340,1", "Part Number"),
        (BAR, "Description,Length,Qty/ Kapo 200,370,10/ Kapo 200,530,4/ Kapo 300,340,1", "Description"),
        (BAR, "Mark,Member,Length,Qty/ B1,200UB25,3000,2/ B2,150PFC,2000,2/ B3,C15015,900,2", "Member"),
        (BAR, "Mark,Material,Typ,Length,Qty/ A,S235,R30,500,2/ B,S235,R40,700,2/ C,S355,R40,700,2", "Typ"),
        (SHEET, "Teil;Länge;Breite;Stück;s/ A;500;300;2;1,5/ B;400;300;2;2", "s"),
        (SHEET, "Part,Length,Width,Qty,Mat. No/ A,720,560,2,1/ B,700,580,1,2", "Mat. No"),
        (SHEET, "Name,Length,Width,Qty/ Side,720,560,2/ Back 6mm,700,580,1", "Name"),
        (SHEET, "Name,Length,Width,Qty/ Side,720,560,2/ Back HDF,700,580,1", "Name"),
        (SHEET, "Part,Length,Width,Qty,Notes/ A,720,560,2,18mm/ B,700,580,1,6mm", "Notes"),
        (SHEET, "Part,Length,Width,Qty,Layer/ A,720,560,2,Ply18/ B,700,580,1,Ply6", "Layer"),
        (SHEET, "Part,Size,,,Board/ Part,Length,Width,Qty,Name/ A,720,560,2,W1/ B,700,500,1,W2", "Name"),
        (BAR, "Mark,Length,Qty,Sets/ A,2400,4,3/ B,1800,8,3", "Sets"),
    ],
)
def test_a_doubtful_column_is_named(read, stock, text, column):
    (caution,) = cautions(read(lines(text), stocks=stock))
    assert repr(column) in caution


@pytest.mark.parametrize(
    ("stock", "text"),
    [
        (SHEET, "N°,Part,Length,Width,Qty,m2/ 1,Side,720,560,2,0.81/ 2,Shelf,500,400,1,0.2/ 3,Shelf,600,400,1,0.24"),
        (SHEET, "Part,Length,Width,Qty,Notes/ Side,720,560,2,3mm edge/ Shelf 600,500,400,1,5mm holes"),
        (SHEET, "Part,Length,Width,Qty,PVC edge,Oak edge/ A,720,560,2,x,/ B,500,400,1,,x"),
        (BAR, ",Part No,Length,Qty/ 0,1001,100,1/ 1,1001,100,2/ 2,1002,250,1"),
        (BAR, "Label,Length,Qty/ T10,300,2/ H12,100,1/ Rail #1,200,1/ Rail #2,300,2"),
        (BAR, "Label,Length,Qty,Notes/ A,500,1,/ B,500,1,total length/ Σ 200,700,1,"),
    ],
)
def test_a_plain_list_stays_plain(read, stock, text):
    order = read(lines(text), stocks=stock)
    assert (len(order.items), set(materials(order)), cautions(order)) == (text.count("/ "), {""}, [])


def test_one_of_several_columns_of_quantities_is_one_material(read):
    text = "Length,Ø10,Ø12,Ø16/ 900,4,,2/ 800,,3,1"
    order = read(lines(text), stocks=BAR, columns={"quantity": "Ø16"})
    assert (materials(order), cautions(order)) == (["", ""], [])


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("Type,Length,Count/ 2x4,600,2/ 2x4,400,4/ 2x4: 6,2800,6/ 2x6,420,6/ 2x6: 6,2520,6", [600, 400, 420]),
        ("Mark,Profile,Length,Qty/ A,L40,500,2/ B,L40,700,2/ ,L40,2400,4/ C,L50,600,1/ ,L50,600,1", [500, 700, 600]),
        *((f"Pos,Length,Qty/ A,500,2/ B,700,2/ {word},1200,4", [500, 700]) for word in ("Σ", "Tot.", "Yhteensä")),
    ],
)
def test_a_subtotal_is_left_out_with_a_note(read, text, lengths):
    order = read(lines(text), stocks=BAR)
    assert ([item.length for item in order.items], cautions(order)) == (lengths, [])
    assert any("row 4 is a sum" in note for note in order.notes)


@pytest.mark.parametrize(
    ("text", "row"),
    [("Item,Length,Qty/ Frame,2400,4/ A,500,2/ B,700,2", 2), ("Mark,Length/ A,500/ B,700/ C,300/ Samtals,1500", 5)],
)
def test_a_sum_under_another_name_gets_a_caution(read, text, row):
    (caution,) = cautions(read(lines(text), stocks=BAR))
    assert f"--skip-row {row}" in caution


BEAMS = "Mark,Profile,Length,Qty/ A,IPE200,3000,2/ B,HEA140,2000,1"
PANELS = "Part,Material,Colour,Thickness,Length,Width,Qty/ Side,MFC,white,18,720,560,2"


@pytest.mark.parametrize(
    ("pieces", "stock", "column"),
    [
        (BEAMS, "Description,Length/ IPE200 12m,12000", "Description"),
        (BEAMS, "Id,Laatu,Length/ 1,Kuuma,6000/ 2,Kylmä,6000", "Laatu"),
        (BEAMS, "Material,Length,Qty/ IPE200,6000,2/ ,3000,1/ HEA140,6000,1/ ,2500,1", "Material"),
        (PANELS, "Material,Colour,Length,Width/ MFC,black,2440,1220", "Colour"),
        (PANELS, "Material,Z,Length,Width/ MFC,6,2440,1220", "Z"),
    ],
)
def test_stock_that_may_not_suit_the_pieces_is_named(read, pieces, stock, column):
    (caution,) = cautions(read(lines(f"{pieces}/ Stock/ {stock}")))
    assert repr(column) in caution
