"""Labels: their order, their texts, and their barcodes as a scanner reads them from the rendered page."""

import csv
import io
import re
from collections import Counter

import pytest
import zxingcpp
from PIL import Image

import cutcore
from cutcore._formats.write.output import LABEL_MEDIA_TYPES, render_labels
from cutcore._formats.write.report import Origin
from tests import oracle
from tests.dashboard.conftest import browser  # noqa: F401
from tests.properties.cases import cases

from .samples import bars, result_for, sheets
from .test_writers import AWKWARD, MARKUP, Page

BARCODES = ["9900123", "007", "K7/a b>c^d~e_f\\", "W" * 28, "W" * 29, "Tür 側板", "é" * 100, MARKUP]


def rows_of(order, result):
    return list(csv.DictReader(io.StringIO(render_labels(order, result, "csv").decode("utf-8-sig"))))


def one_of_each(items):
    """These items in a row on one bar, which leaves an offcut."""
    order = cutcore.LinearOrder(
        min_offcut=100,
        stocks=[{"id": "bar", "length": 6000, "tags": {"Barcode": "of the bar", "heat": "H-12"}}],
        items=[{"length": 100, "quantity": 1, **item} for item in items],
    )
    pieces = [{"item": item.id, "offset": 100 * k} for k, item in enumerate(order.items)]
    return order, result_for(order, [{"stock": "bar", "count": 1, "pieces": pieces}])


def test_labels_come_in_cutting_order():
    rows = rows_of(*sheets(min_offcut=170, unit="mm"))
    first_sheet = ["side", "side", "shelf", "side", "side", "shelf"]
    assert [row["id"] for row in rows] == [*first_sheet, "side", "shelf", "offcut-2", "offcut-1"]
    assert [row["copy"] for row in rows if row["id"] == "side"] == ["1", "2", "3", "4", "5"]
    assert ",".join(rows[-1].values()) == "10,offcut,offcut-1,offcut-1,1596,1200,mm,,1,1,2,board,1"
    stock_by_stock = [(row["stock_number"], row["id"]) for row in rows_of(*bars())]
    assert stock_by_stock == [(k, item) for k in "12" for item in ("post", "post", "rail")]


@cases(plant=10, shared=10, plant_sheets=15, three_stages=15)
def test_every_piece_and_every_offcut_of_the_rack_has_one_label(family, seed):
    order = cutcore.parse_order(oracle.random_order(family, seed))
    result = cutcore.solve_sync(order, time_limit=0.2)
    rows, patterns = rows_of(order, result), result.plan.patterns if result.plan else ()
    pieces = [
        piece.item
        for pattern in patterns
        for _ in range(pattern.count)
        for row in getattr(pattern, "strips", [pattern])
        for piece in row.pieces
    ]
    assert [row["id"] for row in rows if row["kind"] == "piece"] == pieces
    kept = {(one.id, one.length): one.available for one in cutcore.restock(order, patterns)[len(order.stocks) :]}
    assert Counter((row["id"], float(row["length"])) for row in rows if row["kind"] == "offcut") == kept
    assert render_labels(order, result, "zpl").count(b"^XA") == len(rows)
    assert render_labels(order, result, "html").count(b'<section class="label') == len(rows)


def test_the_table_has_the_barcode_and_the_tags():
    tags = {"Bar code": "4711", "room": "hall", "length": "long"}
    rows = rows_of(*one_of_each([{"id": "a", "tags": tags}, {"id": "b", "tags": {"barcode": ""}}]))
    assert [[row[name] for name in ("barcode", "room", "length", "tag:length", "heat")] for row in rows] == [
        ["4711", "hall", "100", "long", ""],
        ["b", "", "100", "", ""],
        ["offcut-1", "", "5800", "", "H-12"],
    ]


def test_a_scanner_reads_the_printed_page(browser):  # noqa: F811
    """At the 203 dpi of a label printer, and with more text than a label has room for."""
    tags = {f"remark {k}": "some words " * 20 for k in range(9)}
    items = [{"id": f"{k} {'long ' * 40}", "tags": {"barcode": code, **tags}} for k, code in enumerate(BARCODES)]
    with browser.new_context(device_scale_factor=203 / 96) as context:
        page = context.new_page()
        page.emulate_media(media="print")
        page.set_content(render_labels(*one_of_each([*items, {"id": "plain"}]), "html").decode())
        pictures = [Image.open(io.BytesIO(label.screenshot())) for label in page.locator(".label").all()]
        pages = len(re.findall(rb"/Type\s*/Page\b", page.pdf(width="4in", height="2in")))
    read = [[code.text for code in zxingcpp.read_barcodes(picture)] for picture in pictures]
    assert read == [[code] for code in (*BARCODES, "plain", "offcut-1")]
    assert pages == len(pictures)


def zpl_fields(content):
    """For each label, (its last command before the data, the data as the printer decodes it) for each field."""
    for label in re.findall(rb"(?s)\^XA\^CI28(.*?)\^XZ", content):
        fields = re.findall(rb"\^(A0|BC|BQ)[^^]*\^FH\^FD([^^~]*)\^FS", label)
        assert len(fields) == label.count(b"^FD")
        yield [
            (kind.decode(), re.sub(rb"_(..)", lambda code: bytes.fromhex(code[1].decode()), data).decode())
            for kind, data in fields
        ]


def test_zpl_has_the_printer_draw_the_barcodes():
    content = render_labels(*one_of_each([{"tags": {"barcode": code}} for code in BARCODES[2:6]]), "zpl")
    assert [field for label in zpl_fields(content) for field in label if field[0] != "A0"] == [
        ("BC", "K7/a b>0c><d>=e_f\\"),
        ("BC", "W" * 28),
        ("BQ", "MM,B0029" + "W" * 29),
        ("BQ", "MM,B0011Tür 側板"),
        ("BC", "offcut-1"),
    ]


@pytest.mark.parametrize("text", [*AWKWARD, "^XZ~JA_5E"])
def test_labels_stay_text(text):
    sample, shown = one_of_each([{"id": text, "material": text, "tags": {text: text}}]), ascii(text)[1:-1]
    page = Page(render_labels(*sample, "html"))
    assert "img" not in page.tags and shown in page.text
    cells = [cell for row in csv.reader(io.StringIO(render_labels(*sample, "csv").decode())) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    content = render_labels(*sample, "zpl")
    piece, _ = zpl_fields(content)
    assert b"~" not in content and piece[0] == ("A0", shown)


@pytest.mark.parametrize("name", LABEL_MEDIA_TYPES)
def test_the_limits(name):
    order = cutcore.LinearOrder(stocks=[{"id": "s", "length": 1}], items=[{"id": "i", "length": 1, "quantity": 10**9}])
    result = result_for(order, [{"stock": "s", "count": 10**9, "pieces": [{"item": "i", "offset": 0}]}])
    with pytest.raises(cutcore.OrderError, match="1,000,000,000 labels, and the limit is 20,000"):
        render_labels(order, result, name)
    with pytest.raises(cutcore.OrderError, match="202 bytes, and the limit is 200"):
        render_labels(*one_of_each([{"id": "é" * 101}]), name)
    with pytest.raises(cutcore.OrderError, match="superseded"):
        render_labels(*bars(), name, Origin("a", "b"))
