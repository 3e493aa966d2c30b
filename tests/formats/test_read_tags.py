"""Unused columns become tags, and a page can be told how a list was read."""

import datetime

import pytest

from cutcore._fields import MAX_TAG_NAME, MAX_TAGS, MAX_TEXT
from cutcore._formats.read.materials import bare_material
from cutcore._formats.read.preview import preview
from cutcore._formats.read.source import Source


def test_unused_columns_become_tags_under_their_headers(read):
    order = read(
        "label,length,qty,Bar code,Room,Room,,tag:length\na,500,1,0047,'=hall,2,x,9\nb,600,1,,,,,\n", stocks=900
    )
    tags = {"barcode": "0047", "Room": "=hall", "Room (2)": "2", "column G": "x", "length": "9"}
    assert [list(item.tags.items()) for item in order.items] == [list(tags.items()), []]


def test_a_workbooks_numbers_and_dates_become_text(read):
    rows = [["length", "qty", "EAN", "due", "sum"], [500, 1, 4006381333931, datetime.date(2025, 3, 8), "=A2*B2"]]
    assert read({"List": rows}, stocks=900).items[0].tags == {"barcode": "4006381333931", "due": "2025-03-08"}


@pytest.mark.parametrize(
    ("pieces", "kept"), [("length,material\n500,oak\n", {}), ("length\n500\n", {"Material": "oak"})]
)
def test_a_stock_keeps_every_header_that_its_fields_do_not(read, pieces, kept):
    order = read(f"{pieces}\nStock\nid,length,Material,Shelf no.,Barcode\na,900,oak,A3,77\nb,800,ash,,78\n")
    assert order.stocks[0].tags == {**kept, "Shelf no.": "A3", "Barcode": "77"}


def test_a_stocks_material_can_be_divided_into_its_columns_again(read):
    stock = "length,material,colour,thickness\n900,birch ply,red,18 mm\n800,MDF,,6\n700,,,\n"
    order = read(f"length,material\n500,birch ply red 18\n\nStock\n{stock}")
    stocks = [(stock.material, stock.tags) for stock in order.stocks]
    assert stocks[0] == ("birch ply red 18", {"colour": "red", "thickness": "18 mm"})
    assert [bare_material(*stock) for stock in stocks] == ["birch ply", "MDF", ""]
    assert bare_material("oak", {"thickness": "18"}) == "oak"


def test_tags_are_cut_to_the_limits_with_a_note(read):
    titles = ["n" * 150, *(f"note {k}" for k in range(70)), "barcode"]
    order = read(f"length,qty,{','.join(titles)}\n500,1,{'t' * 1200},{'x,' * 70}47\n", stocks=900)
    tags = order.items[0].tags
    assert (len(tags), tags["barcode"], tags["n" * MAX_TAG_NAME]) == (MAX_TAGS, "47", "t" * MAX_TEXT)
    assert sum("the limit of" in note for note in order.notes) == 2


def test_merged_rows_keep_the_tags_that_they_share(read):
    order = read("length,room,barcode\n" + "".join(f"100,hall,B{k}\n" for k in range(5001)), stocks=900)
    assert [(item.quantity, item.tags) for item in order.items] == [(5001, {"room": "hall"})]
    assert "lost their tags 'barcode'" in order.notes[-1]


def meanings(table):
    return [(column["number"], column["title"], *column["meanings"]) for column in table["columns"]]


def test_a_preview_tells_how_each_column_and_row_was_read():
    rack = Source("rack.csv", b"length,Sorte,shelf\n900,oak,A\n900,pine,B\n")
    text = b"Job 7\npart,len,pcs,Sorte,Room\na,500,2,oak,hall\nb,600,1,pine,hall\nTotal,,3,,\n"
    account = preview(Source("list.csv", text), stocks=[rack])
    pieces, stock = account["tables"]
    assert (account["error"], pieces["header_row"], pieces["entries"], stock["of_stock"]) == (None, 2, 2, True)
    assert meanings(pieces) == [
        (1, "part", "id"),
        (2, "len", "length"),
        (3, "pcs", "quantity"),
        (4, "Sorte", "material"),
        (5, "Room", "tag"),
    ]
    assert meanings(stock) == [(1, "length", "length"), (2, "Sorte", "material"), (3, "shelf", "tag")]
    assert [column["samples"] for column in pieces["columns"][3:]] == [["oak", "pine"], ["hall"]]
    assert [(row["number"], row["text"]) for row in account["rows"]] == [(1, "Job 7"), (5, "Total 3")]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (b"4;2350\n2;1210\n", [(1, ""), (2, "")]),
        (b"length,wanted\n2350,4\n", [(1, "length", "length"), (2, "wanted")]),
        (b"length,qty,count\n2350,4,5\n", [(1, "length", "length"), (2, "qty"), (3, "count")]),
    ],
)
def test_a_refused_list_still_shows_its_columns(text, columns):
    account = preview(Source("list.csv", text), stocks=["6000"])
    assert ("--column" in account["error"]["reason"], meanings(account["tables"][0])) == (True, columns)
