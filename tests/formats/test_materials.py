"""Different materials never share a stock without a word: a column parts the list, or the verdict names it."""

import re
import shlex

import pytest

from .samples import cautions, materials

SHEET, BAR = "2440x1220", "6000"


def with_column(title, *values, stock):
    """A list of one piece for each value."""
    sizes = ("length,width", "600,300") if stock == SHEET else ("length", "600")
    return f"mark,{sizes[0]},qty,{title}\n" + "".join(f'p{k},{sizes[1]},1,"{v}"\n' for k, v in enumerate(values))


def groups(order):
    """For each item, the place of the first one of its material."""
    return [materials(order).index(material) for material in materials(order)]


@pytest.mark.parametrize(
    ("title", "first", "second", "stock"),
    [
        ("Materia Prima", "gris", "claro", SHEET),
        ("Materialname", "alpha", "beta", SHEET),
        ("Material type", "alpha", "beta", SHEET),
        ("Kolor", "biały", "zielony", SHEET),
        ("Тип профиля", "ПС-50", "ПР-80", BAR),
        ("numero_barra", "4", "6", BAR),
        ("Sorte", "Eichenfurnier", "Spanplatte", SHEET),
        ("Sorte", "Chêne", "Hêtre", BAR),
        ("Sorte", "ЛДСП 16", "ЛДСП 10", SHEET),
        ("Sorte", "white", "grey", SHEET),
        ("Sorte", "18", "6", SHEET),
        ("Sorte", "17 mm", "7mm", SHEET),
        ("Sorte", "S235JR", "S355J2", BAR),
        ("Sorte", "Ø 12", "Ø16", BAR),
        ("", "IPE 200", "HEB100", BAR),
        ("Board", "Egger U702", "Egger H1180", SHEET),
        ("Basis weight", "80", "120", BAR),
        ("Shape", "W8x10", "HSS4x4x1/4", BAR),
        ("stock", "2x4", "1x4 pine", BAR),
        ("Description", "C8x11", "L3x3x1/4", BAR),
        ("Description", "TUBE, SQUARE 2.00 X 2.00", "PIPE, SCH 40", BAR),
    ],
)
def test_a_column_parts_the_list_by_its_header_or_its_values(read, title, first, second, stock):
    order = read(with_column(title, first, second, first, stock=stock), stocks=stock)
    assert (groups(order), cautions(order)) == ([0, 1, 0], [])


@pytest.mark.parametrize(
    ("title", "values", "stock"),
    [
        ("Range", ["chalk", "slate", "chalk"], SHEET),
        ("Two words", ["chalk", "slate"], BAR),
        ("it's $odd", ["chalk", "slate"], BAR),
        ("", ["chalk", "slate"], BAR),
        ("Kaliber", ["12", "20"], BAR),
        ("Gruppe", ["701", "702", "701"], SHEET),
        ("SKU", ["X-1", "X-2", "X-1"], BAR),
        ("Item code", ["X-1", "X-2", "X-1"], BAR),
        ("Notes", ["use walnut", ""], SHEET),
        ("Description", ["oak door", "oak shelf", "pine back"], SHEET),
        ("Colour", ["red", ""], SHEET),
    ],
)
def test_a_doubtful_column_is_named_with_flags_that_settle_it(read, title, values, stock):
    content = with_column(title, *values, stock=stock)
    order = read(content, stocks=stock)
    assert (set(groups(order)), order.notes[0]) == ({0}, *cautions(order))
    to_part, to_keep = re.search(r"planned as one material.*give (.*) if so, or (.*) if not", order.notes[0]).groups()
    for flags, count in ((to_part, len(set(values))), (to_keep, 1)):
        settled = read(content, stocks=stock, columns=shlex.split(flags)[1::2])
        assert (len(set(groups(settled))), cautions(settled)) == (count, [])


@pytest.mark.parametrize(
    ("title", "values", "stock"),
    [
        ("Barcode", ["A1", "A2", "A1"], BAR),
        ("Notes", ["rush", "later"], BAR),
        ("Room", ["kitchen", "bath", "bath"], SHEET),
        ("Edge front", ["oak 2 mm", "PVC 1 mm"], SHEET),
        ("Frontside", ["oak veneer", "walnut veneer"], SHEET),
        ("Description", ["shelf 60x30", "door 70x40"], SHEET),
        ("Description", ["frame 1200x800", "frame 900x600"], BAR),
        ("Description", ["A36", "H12"], BAR),
        ("EB1", ["ABS", "PVC"], SHEET),
        ("L2", ["0", "1", "1"], SHEET),
        ("Holes", ["Ø8", "Ø10"], BAR),
        ("Board feet", ["2.5", "3", "3"], BAR),
        ("Bar no.", ["1", "2", "3"], BAR),
        ("Wanted", ["2025-01-02", "2025-01-09"], BAR),
        ("Sanded", ["yes", "no"], SHEET),
        ("Key", [f"k{n}" for n in range(9)], BAR),
        ("Range", ["chalk", "Chalk "], SHEET),
        ("tag:thickness", ["18", "6"], SHEET),
    ],
)
def test_other_columns_raise_no_doubt(read, title, values, stock):
    order = read(with_column(title, *values, stock=stock), stocks=stock)
    assert (set(groups(order)), cautions(order)) == ({0}, [])


TWO_COLUMNS = "part,length,width,range,thickness\nside,700,400,chalk,18\ndoor,690,390,slate,18\nback,690,590,chalk,4\n"


@pytest.mark.parametrize(
    ("columns", "expected", "doubt"),
    [
        ([], ["18", "18", "4"], "--column material=range --column material=thickness if so"),
        (["material=range"], ["chalk", "slate", "chalk"], "'thickness' could part them"),
        (["material=range", "material="], ["chalk", "slate", "chalk"], None),
        (["material=range", "material=5"], ["chalk 18", "slate 18", "chalk 4"], None),
        ({"material": ["Thickness", "RANGE"]}, ["18 chalk", "18 slate", "4 chalk"], None),
    ],
)
def test_several_columns_can_be_chosen(read, columns, expected, doubt):
    order = read(TWO_COLUMNS, stocks=SHEET, columns=columns)
    assert materials(order) == expected
    assert [doubt in caution for caution in cautions(order)] == [True] * bool(doubt)


PIECES = "label,length,qty,{}\na,600,1,Alpha\nb,700,1,Beta\n\nStock\n"


@pytest.mark.parametrize(
    ("title", "stock", "columns"),
    [
        ("Serie", "length,Serie\n900,Alpha\n800,Beta\n", ["material=Serie"]),
        ("Serie", "length,Serie\n900,Alpha\n800,Beta\n", ["material=4"]),
        ("Serie", "length,material\n900,alpha\n800,beta\n", ["material=Serie"]),
        ("Serie", "length,Serie\n900,Alpha\n800,Beta\n", []),
        ("Serie", "length,Linie\n900,ALPHA\n800,BETA\n", []),
        ("Serie", "length,material\n900,Alpha\n800,Beta\n", []),
        ("Material", "length,Linie\n900,Alpha\n800,Beta\n", []),
        ("Material", "id,length\nAlpha,900\nBeta,800\n", []),
        ("Description", "Description,length\nAlpha,900\nBeta,800\n", []),
    ],
)
def test_the_list_and_the_stock_find_each_others_column(read, title, stock, columns):
    order = read(PIECES.format(title) + stock, columns=columns)
    assert (materials(order), cautions(order)) == (["Alpha", "Beta"], [])
    assert [(stock.length, stock.material) for stock in order.stocks] == [(900, "Alpha"), (800, "Beta")]


@pytest.mark.parametrize(
    ("pieces", "stock", "expected"),
    [
        ("colour,thickness\n500,white,18", "material\n900,white 18\n800,red 18", ["white 18", "red 18"]),
        ("Sorte\n500,IPE100\n600,IPE200", "material,profile\n900,steel,IPE100\n800,steel,IPE200", ["IPE100", "IPE200"]),
        ("Sorte,thickness\n500,oak,18\n600,ash,18", "thickness\n900,18", ["oak 18", "ash 18"]),
    ],
)
def test_the_stock_may_divide_a_material_into_other_columns(read, pieces, stock, expected):
    order = read(f"length,{pieces}\n\nStock\nlength,{stock}\n")
    assert ([stock.material for stock in order.stocks], cautions(order)) == (expected, [])


def test_a_shelf_is_no_material_even_if_the_list_has_its_names(read):
    order = read(PIECES.format("Serie") + "length,shelf\n900,Alpha\n800,Beta\n")
    assert (materials(order), len(cautions(order))) == (["", ""], 1)


def test_chosen_columns_reach_a_file_of_stock(read, tmp_path):
    rows = "2000,1000,chalk,18\n2100,1000,slate,18\n2200,1000,chalk,4\n"
    (tmp_path / "rack.csv").write_text("length,width,range,thickness\n" + rows)
    order = read(TWO_COLUMNS, stocks=tmp_path / "rack.csv", columns=["material=range", "material=thickness"])
    assert [stock.material for stock in order.stocks] == materials(order) == ["chalk 18", "slate 18", "chalk 4"]


@pytest.mark.parametrize(
    ("listed", "stocked"),
    [("12", "\uff11\uff12"), ("12", "12,0 mm"), ("~ 12 mm", "12"), ('3/4"', "0.75"), ("1 1/2", "1½"), ("12", "12 мм")],
)
def test_a_thickness_matches_however_it_is_spelt(read, listed, stocked):
    table = "length;material;thickness\n"
    order = read(f"{table}500;ply;{listed}\n\nStock\n{table}900;ply;{stocked}\n800;ply;99\n")
    assert [stock.material == order.items[0].material for stock in order.stocks] == [True, False]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("length,material\n500,oak\n600,\n700,pine\n800,\n", "a blank under 'material'"),
        ("length\n500\n\nStock\nlength,material\n900,oak\n900,pine\n", "the pieces name none"),
        ("length,material\n500,oak\n\nStock\nid,length\noak bar,900\npine bar,900\n", "differs in 'id'"),
        ("length,material\n500,MDF\n\nStock\nlength,material,colour\n900,MDF,red\n900,MDF,blue\n", "in 'colour'"),
        ("length,material,colour\n500,MDF,red\n600,MDF,blue\n\nStock\nlength,material\n900,MDF\n", "'colour' could"),
        ("label,length,qty\nChalk\na,500,1\nSlate\nb,600,1\n", "--column material=heading"),
    ],
)
def test_other_doubts_about_materials(read, content, doubt):
    stocks = [] if "Stock" in content else BAR
    (caution,) = cautions(read(content, stocks=stocks))
    assert doubt in caution
    flags = re.search(r"(--column material=\S+ )*--column material= if", caution)[0]
    assert not cautions(read(content, stocks=stocks, columns=flags.split()[1::2]))


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        ("label,length,qty\n18mm MDF\na,500,1\nb,400,1\nOak\nc,600,1\n", [], ["18mm MDF", "18mm MDF", "Oak"]),
        ("Material: Chalk\nlength,qty\n500,1\n\nMaterial: Slate\nlength,qty\n600,1\n", [], ["Chalk", "Slate"]),
        ("label,length,qty\nChalk\na,500,1\nSlate\nb,600,1\n", ["material=heading"], ["Chalk", "Slate"]),
    ],
)
def test_headings_can_name_the_materials(read, content, columns, expected):
    assert materials(read(content, stocks=BAR, columns=columns)) == expected
