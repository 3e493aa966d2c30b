"""KISS, BVBS and PTX files."""

import pytest

import cutcore

from .samples import cautions, materials, rows_of

KISS = """KISS,1.1,Example
H,7,Canopy,,01/02/26,09:00:00,F,Final Bill
*
D,E1,0,C1,C1,2,HSS,4x4x1/4,A500,3400.00,GALV,"POST
L,Holes,4,18,6,Round
D,E1,0,C1,p1,4,W,W 8x15,A992,900.500,,3" COPE
D,E1,0,C1,,8,HS,3/4x2,A325,50.80,,BOLT
D,E1,0,C1,m1,1,MI,GROUT,,0.00,,
"""
BVBS = """BF2D@HjYard@r2@ia@p1@l2900@n8@e1.789@d10@gB500B@s40@v@Gl2900@w0@C78@
BFMA@HjYard@r2@ia@p9@l5000@n1@e30@gB500A@mQ188@b2300@
BF2D@HjYard@r2@ia@p2@l3800@n3@e4.595@d14@gB500B@s56@v@Gl3000@w90@l800@w0@
"""
PTX = """HEADER,1.13,Wardrobe,0,0,1
JOBS,1,Wardrobe,,,,,1
NOTES,1,1,UDI 2: customer
PARTS_REQ,1,1,side,1,2000.0,600.0,2,0,0,1
PARTS_REQ,1,2,"shelf, loose",1,800.0,500.0,3,0,0,0
PARTS_REQ,1,3,back,2, 900.125,1900.0,1,0,0,2
PARTS_INF,1,1,Left side,,,,,,,,,,,,,,,,,,,,,,,,4711
PARTS_UDI,1,2,,Miller
BOARDS,1,1,OAK/01,1,2500.0,1250.0,99999,2,10.000,0,,,1,0,A3
BOARDS,1,2,HDF/01,2,2000.0,1000.0,4,1,7.5,0,,,0,0,,,,1
MATERIALS,1,1,OAK18,Oak,18.0,5,4.4,4.4,10.0,10.0,10.0,10.0,5.0,0.0,0.0,4,1,0,0
MATERIALS,1,2,HDF3,Hardboard,3.0,5,3.2,4.8,5.0,0.0,8.0,0.0,5.0,0.0,0.0,4,1,1,0
PATTERNS,1,1,1,0,1,1,1
CUTS,1,1,1,0,0,2500.0,0,0,0
"""


def test_kiss(read):
    order = read(KISS, "frame.kss", stocks=12000)
    assert (rows_of(order), order.unit, order.name) == ([("C1", 3400, 2), ("p1", 900.5, 4)], "mm", "Canopy")
    assert materials(order) == ["HSS 4x4x1/4 A500", "W 8x15 A992"]
    assert order.items[1].tags == {"drawing": "E1", "revision": "0", "assembly": "C1", "notes": '3" COPE'}
    assert [note.split(",")[1] for note in order.notes[-2:]] == [" row 7 is a fastener", " row 8 has length 0"]


def test_bvbs(read):
    order = read(BVBS, "slab.abs", stocks=12000)
    assert (rows_of(order), materials(order)) == ([("1", 2900, 8), ("2", 3800, 3)], ["B500B 10", "B500B 14"])
    assert (order.unit, order.items[0].tags["project"], "row 2 is a mesh" in order.notes[-1]) == ("mm", "Yard", True)


def test_ptx_as_a_whole_job(read):
    order = read(PTX, "job.ptx")
    assert rows_of(order) == [("side", 2000, 600, 2), ("shelf, loose", 800, 500, 3), ("back", 1900, 900.125, 1)]
    assert [(item.material, item.rotate) for item in order.items] == [
        ("OAK18", False),
        ("OAK18", True),
        ("HDF3", False),
    ]
    assert [item.tags for item in order.items] == [
        {"description": "Left side", "barcode": "4711"},
        {"customer": "Miller"},
        {},
    ]
    assert [(s.id, s.material, s.available, s.cost, s.trim, s.tags) for s in order.stocks] == [
        ("OAK/01", "OAK18", None, 31.25, 10, {"bin": "A3"}),
        ("HDF/01", "HDF3", 4, 7.5, 0, {}),
    ]
    assert (order.name, order.unit, order.kerf, order.stages, order.first_cut) == ("Wardrobe", "mm", 4.8, 3, "length")
    assert not cautions(order)
    assert all(any(part in note for note in order.notes) for part in ("planned anew", "kerfs"))


@pytest.mark.parametrize(
    ("may_turn", "options", "edges"),
    [
        (0, {}, (8, 2, 5, 3)),
        (1, {}, (8, 3, 8, 3)),
        (1, {"first_cut": "width"}, (5, 3, 8, 2)),
        (0, {"first_cut": "any"}, (8, 3, 8, 3)),
        (0, {"stocks": "2000x1000"}, (8, 2, 5, 3)),
        (0, {"stocks": "2000x1000", "trim_end": 20}, (8, 20, 5, 3)),
        (0, {"stocks": "2000x1000", "trim": 1}, (1, 1, 1, 1)),
        (0, {"stocks": "2000x1000:trim=0"}, (0, 0, 0, 0)),
    ],
)
def test_ptx_trims_lie_as_the_strips_run(read, may_turn, options, edges):
    job = f"PARTS_REQ,1,1,a,1,300,200,1\nBOARDS,1,1,b,1,2000,1000\nMATERIALS,1,1,ply,,,,4,4,5,3,8,2,,,,3,0,{may_turn}\n"
    (stock,) = read(job, **options).stocks
    stated = stock.trim_start, stock.trim_end, stock.trim_width_start, stock.trim_width_end
    assert tuple(stock.trim if trim is None else trim for trim in stated) == edges


def test_ptx_as_a_parts_list_takes_stock_and_flags(read):
    parts = "".join(line for line in PTX.splitlines(True) if line.startswith(("PARTS_REQ", "MATERIALS")))
    order = read(parts, stocks="2800x2070", kerf=3, stages=2)
    assert (len(order.items), order.kerf, order.stages, order.stocks[0].trim) == (3, 3, 2, 10)
    with pytest.raises(cutcore.OrderError, match="--stock 2440x1220"):
        read(parts)


def test_ptx_in_inches_is_priced_by_the_square_foot(read):
    order = read(
        "HEADER,1.13,,1\nPARTS_REQ,1,1,a,1,30,20,1\nBOARDS,1,1,b,1,96,48,,,2\nMATERIALS,1,1,ply,,,,.125,.125\n"
    )
    assert (order.unit, order.kerf, order.stocks[0].cost) == ("in", 0.125, 64)


def test_one_of_several_jobs_is_chosen(read):
    jobs = PTX + "PARTS_REQ,2,1,door,1,700,400,5\nMATERIALS,2,1,MDF\n"
    with pytest.raises(cutcore.OrderError, match="--worksheet"):
        read(jobs)
    assert rows_of(read(jobs, stocks="2800x2070", worksheet="2")) == [("door", 700, 400, 5)]


FILES = {"kiss": (KISS, 12000), "bvbs": (BVBS, 12000), "ptx": (PTX.replace(", loose", ""), [])}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";"),
        lambda text: "Exported on Monday\n\n" + text,
        lambda text: text.replace("\n", ",,\n"),
    ],
)
def test_as_people_save_them(read, name, save):
    text, stock = FILES[name]
    saved, plain = read(save(text), stocks=stock), read(text, stocks=stock)
    assert (rows_of(saved), materials(saved), saved.stocks) == (rows_of(plain), materials(plain), plain.stocks)


@pytest.mark.parametrize(("name", "row"), [("kiss", 4), ("bvbs", 1), ("ptx", 4)])
def test_rows_can_be_skipped_and_materials_joined(read, name, row):
    text, stock = FILES[name]
    assert rows_of(read(text, stocks=stock, skip_rows=[row])) == rows_of(read(text, stocks=stock))[1:]
    assert set(materials(read(text, stocks=stock, columns={"material": None}))) == {""}


@pytest.mark.parametrize(
    ("text", "stock", "message"),
    [
        (KISS.replace("3400.00", "long"), 12000, "row 4.*not a number"),
        (KISS, "40ft", "one unit"),
        ("KISS,1.0,x\nH,1\n", 12000, "without a detail line"),
        (BVBS.replace("l2900@n8", "l2990@n8"), 12000, "row 1: does not match its checksum"),
        (BVBS.replace("@d14", ""), 12000, "row 3: states no diameter"),
        (BVBS.replace("@s56", "@t100"), 12000, "row 3: has bars of stepped lengths"),
        (BVBS + "F2D@Hj@l100@n1@d8@\n", 12000, "row 4: is no BVBS record"),
        (PTX.replace("back,2", "back,7"), [], "row 6: has the material '7'"),
        (PTX.replace("4.4,4.4", "wide,4.4"), [], "row 11, rip kerf"),
        (PTX.replace("Wardrobe,0", "Wardrobe,2"), [], "row 1: has the units '2'"),
    ],
)
def test_a_fault_is_named_with_its_row(read, text, stock, message):
    with pytest.raises(cutcore.OrderError, match=message):
        read(text, stocks=stock)
