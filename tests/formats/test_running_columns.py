"""Stacks, books, runs and a sheet's tolerance in lists and racks. A column that may mean something else stays a tag."""

import pytest

import cutcore
from cutcore._formats.rack import render_rack

from .samples import cautions, materials, result_for

BARS = "label,length,qty\na,900,2\n"
PTX = """HEADER,1.13,t,0,0,1
PARTS_REQ,1,1,door,1,700,400,4,{overs},0,1
PARTS_REQ,1,2,back,2,700,400,4,0,0,1
BOARDS,1,1,oak,1,2440,1220,99999
BOARDS,1,2,ply,2,2440,1220,99999
MATERIALS,1,1,OAK,,18,{book},4,4
MATERIALS,1,2,PLY,,6,5,4,4
"""


def test_a_column_of_stacks_is_read_with_a_note(read):
    text = "label,length,qty,Stack,room\na,900,2,red,hall\nb,800,1,red,hall\nc,700,1,,hall\nd,600,1,blue,hall\n"
    order = read(text.replace("red", "P").replace("blue", "Q"), stocks=6000)
    assert [item.stack for item in order.items] == ["P", "P", "", "Q"]
    assert order.items[0].tags == {"room": "hall"}
    assert not cautions(order) and any("--column stack=" in note for note in order.notes)
    assert {item.stack for item in read(text, stocks=6000, columns={"stack": None}).items} == {""}
    by_room = read(text, stocks=6000, columns={"stack": "room"})
    assert {(item.stack, item.tags["room"]) for item in by_room.items} == {("hall", "hall")}


def test_a_stack_that_is_a_material_or_an_answer_is_no_stack(read):
    order = read("length,width,qty,stack\n900,400,2,oak\n800,400,2,birch ply\n", stocks="2440x1220")
    assert (materials(order), {item.stack for item in order.items}) == (["oak", "birch ply"], {""})
    assert {item.stack for item in read("length,qty,stack\n900,2,yes\n800,1,no\n", stocks=6000).items} == {""}


@pytest.mark.parametrize(
    ("header", "cell", "fields", "is_noted"),
    [
        ("Book", "5", (5, 1, 1), True),
        ("Sheets per cycle", "500", (500, 1, 1), False),
        ("Minimum run", "3", (1, 3, 1), True),
        ("run_multiple", "200", (1, 1, 200), False),
        *[("Book", cell, None, False) for cell in ("42.50", "A12", "yes", "0", "350")],
        *[(header, "5000", None, False) for header in ("Min run", "Min run (m)", "Book value")],
    ],
)
def test_books_and_runs_in_a_table_of_stock(read, header, cell, fields, is_noted):
    order = read(f"{BARS}\nStock\nlength,{header}\n6000,{cell}\n")
    (stock,) = order.stocks
    assert (stock.book, stock.min_run, stock.run_multiple) == (fields or (1, 1, 1))
    assert stock.tags == ({} if fields else {header: cell})
    assert any("is taken as" in note for note in order.notes) == is_noted


def test_a_bad_cell_under_a_sure_header_is_refused_where_it_stands(read):
    with pytest.raises(cutcore.OrderError, match=r"row 6.*at least 1"):
        read(f"{BARS}\nStock\nlength,min_run\n6000,0\n")


@pytest.mark.parametrize(
    ("cell", "options", "most"),
    [
        ("6", {}, 6),
        ("3", {}, None),
        ("n/a", {}, None),
        ("6", {"objective": "value"}, None),
        ("6", {"columns": {"max_quantity": None}}, None),
    ],
)
def test_a_sheet_s_tolerance_is_read_only_where_it_can_be_one(read, cell, options, most):
    order = read(f"length,width,qty,Max quantity\n900,400,4,{cell}\n", stocks="2440x1220", **options)
    assert (order.items[0].max_quantity, dict(order.items[0].tags)) == (most, {} if most else {"Max quantity": cell})
    assert any("Max quantity" in note for note in order.notes)


def test_a_tolerance_that_was_chosen_must_be_sound(read):
    with pytest.raises(cutcore.OrderError, match="below the quantity"):
        read("length,width,qty,top\n900,400,4,3\n", stocks="2440x1220", columns={"max_quantity": "top"})


def test_the_keywords(read):
    fields = {"max_open": 2, "cycle_cost": 0.5, "running_order": "stacks"}
    order = read(BARS, stocks=["6000:book=3", 4000], book=2, min_run=2, stack="A", started=["a"], **fields)
    assert {name: getattr(order, name) for name in fields} == fields and order.started == ("a",)
    assert [(stock.book, stock.min_run) for stock in order.stocks] == [(3, 2), (2, 2)]
    with pytest.raises(cutcore.OrderError, match="no item 'b'"):
        read(BARS, stocks=6000, started="b")


@pytest.mark.parametrize("book", [4, 400])
def test_an_offcut_keeps_the_book_but_gets_no_least_run(read, tmp_path, book):
    stock = {"id": "bar", "length": 6000, "book": book, "min_run": 2, "run_multiple": 2, "tags": {"book": "7"}}
    order = read(BARS, stocks=stock, min_offcut=500)
    result = result_for(order, [{"stock": "bar", "count": 2, "pieces": [{"item": "a", "offset": 0}]}])
    (tmp_path / "rack.csv").write_bytes(render_rack(order, result))
    again = read(BARS, stocks=tmp_path / "rack.csv", min_run=3)
    for stocks in (cutcore.restock(order, result.plan), again.stocks):
        rules = [(one.book, one.min_run, one.run_multiple, one.tags["book"]) for one in stocks]
        assert rules == [(book, 2, 2, "7"), (book, 1, 1, "7")]


@pytest.mark.parametrize(("book", "books"), [("3", [3, 5]), ("0", [1, 5]), ("", [1, 5]), ("high", [1, 5])])
def test_ptx_gives_each_board_its_material_s_book(read, book, books):
    order = read(PTX.format(book=book, overs=2), "job.ptx")
    assert [stock.book for stock in order.stocks] == books
    assert [item.max_quantity for item in order.items] == [6, None]


def test_a_flag_overrides_the_book_of_ptx_and_other_stock_gets_the_least(read):
    assert [stock.book for stock in read(PTX.format(book=5, overs=0), "job.ptx", book=2).stocks] == [2, 2]
    assert read(PTX.format(book=3, overs=0), "job.ptx", stocks="2800x2070").stocks[0].book == 3
