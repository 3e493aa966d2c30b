import csv
import io
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest

import cutcore
from cutcore._formats import write_result
from cutcore._formats.read.plans import plan_from
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import MEDIA_TYPES, render
from cutcore._pieces import PieceRun, from_runs

from .samples import bars, result_for, sheets

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = '<img src=x onerror="alert(1)">&amp;'
AWKWARD = [
    "=1+1",
    "+A1",
    "-2",
    "@SUM(A1)",
    " =1",
    "\t=1",
    "a;=1",
    "'=1",
    '="x"',
    "a\nb",
    "\x1b[2J",
    "007",
    MARKUP,
]


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_text_of_bars():
    text = render(*bars(), "txt").decode()
    assert (
        "Pattern 1: cut 2 x bar, 6000 mm, end trim 10\n"
        "  Trim cut at 7\n"
        "  Pieces  Item    Size  From  Cut at\n"
        "       2  post    2350    10  2360, 4713\n"
        "       1  rail  1210.5  4716  5926.5\n"
        "  Waste: 89.5 mm (1.5%)\n"
    ) in text
    assert text.endswith("Time limit reached after 2.5 s. No plan can do better than 1 (gap 50.0%).\n")


def test_text_of_sheets():
    lines = [" ".join(line.split()) for line in render(*sheets(), "txt").decode().splitlines()]
    assert "2 strips 560 wide, from 0, cut at 560, 1124, each with" in lines
    assert "1 shelf 800 x 300 1448 2248 (trim to 300)" in lines
    assert "1 side 720 x 560 0 720 (turned, trim to 560)" in lines
    assert "1 shelf 800 x 300 724 1024" in lines


def test_a_trim_thinner_than_the_kerf_gets_no_cut_that_would_shorten_the_first_piece():
    order = cutcore.LinearOrder(kerf=4, stocks=[{"length": 100, "trim": 1}], items=[{"length": 50, "quantity": 1}])
    result = result_for(order, [{"stock": "stock-1", "count": 1, "pieces": [{"item": "item-1", "offset": 1}]}])
    assert "  Trim cut shaving off 1\n" in render(order, result, "txt").decode()


def test_inches_are_shown_as_fractions():
    assert "1210 1/2" in render(*bars(unit="in"), "txt").decode()


def test_csv():
    assert list(csv.reader(io.StringIO(render(*bars(), "csv").decode("utf-8-sig"))))[1:] == [
        ["1", "2", "bar", "6000", "post", "2350", "2", "10", "2353", "2360", "89.5", "3"],
        ["1", "2", "bar", "6000", "rail", "1210.5", "1", "4716", "0", "5926.5", "89.5", "3"],
    ]


def rectangles(sample):
    """Per pattern, its pieces as (x, y, width, height) in the order's own unit."""
    patterns = []
    for node in ElementTree.fromstring(render(*sample, "svg")).iter(f"{SVG}rect"):
        if node.get("stroke"):
            x, y, width, height = (float(node.get(name)) for name in ("x", "y", "width", "height"))
            if node.get("fill") == "url(#waste)":
                left, top, scale = x, y, sample[0].stocks[0].length / width
                patterns.append([])
            else:
                patterns[-1].append([n * scale for n in (x - left, y - top, width, height)])
    return patterns


def test_bars_are_drawn_to_scale():
    (pieces,) = rectangles(bars())
    drawn = [number for x, _, width, _ in pieces for number in (x, width)]
    assert drawn == pytest.approx([10, 2350, 2363, 2350, 4716, 1210.5], abs=1)


def test_sheets_are_drawn_to_scale():
    lengthwise, crosswise = rectangles(sheets())
    sides = [[x, y, 720, 560] for x in (0, 724) for y in (0, 564)]
    expected = [*sides, [1448, 0, 800, 300], [1448, 564, 800, 300], [0, 0, 560, 720], [0, 724, 800, 300]]
    assert lengthwise + crosswise == [pytest.approx(piece, abs=1) for piece in expected]


def test_the_cut_sheet_stands_alone_and_says_it_all():
    page = Page(render(*bars(name="North railing"), "html"))
    assert page.attributes.isdisjoint({"src", "href"})
    for words in ("North railing", "Cut 2 \xd7", "post", "2360", "4713", "5926.5", "waste 89.5 mm", "179 mm"):
        assert words in page.text


@pytest.mark.parametrize("sample", [bars, sheets])
def test_labels_are_no_markup(sample):
    sample = sample(MARKUP, "]]>\x00\uffff", MARKUP, name=MARKUP, unit=MARKUP)
    page = Page(render(*sample, "html"))
    assert "img" not in page.tags and MARKUP in page.text
    picture = ElementTree.fromstring(render(*sample, "svg"))
    assert MARKUP in "".join(picture.itertext()) and not list(picture.iter(f"{SVG}img"))


@pytest.mark.parametrize("label", AWKWARD)
def test_labels_are_no_formulas_and_no_control_codes(label):
    sample = bars(label, stock=label, name=label, unit=label)
    cells = [cell for row in csv.reader(io.StringIO(render(*sample, "csv").decode())) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    book = openpyxl.load_workbook(io.BytesIO(render(*sample, "xlsx")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Cuts"]["E2"].value == (label if label.isprintable() else ascii(label)[1:-1])
    assert render(*sample, "txt").decode().replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("sample", [bars, sheets])
def test_a_written_plan_reads_back(sample, name):
    for labels in (AWKWARD[:2], ["=1", "'=1"], ['="x"', "a\nb"], [" a ", "007"]):
        order, result = sample(*labels, stock=labels[0])
        assert plan_from(Source(f"plan.{name}", render(order, result, name)), order) == result.plan


@pytest.mark.parametrize("name", ["txt", "html", "svg", "csv"])
def test_ten_thousand_pieces_make_a_small_file(name):
    order = cutcore.LinearOrder(stocks=[{"length": 10**4}], items=[{"length": 1, "quantity": 10**9}])
    pieces = from_runs([PieceRun("item-1", 0, 10**4, 10**6)])
    content = render(order, result_for(order, [cutcore.LinearPattern("stock-1", 10**5, pieces)]), name)
    assert len(content) < 10_000
    assert name == "csv" or b"1, then every 1 to 10000" in content


@pytest.mark.parametrize("name", MEDIA_TYPES)
def test_a_result_without_a_plan_replaces_an_older_plan(tmp_path, name):
    (order, result), path = bars(), tmp_path / f"plan.{name.upper()}"
    write_result(path, order, result)
    older = path.read_bytes()
    write_result(path, order, cutcore.Result(status="infeasible", stop="proved", objective="cost"))
    assert path.read_bytes() != older and b"post" not in path.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_json_is_the_result():
    order, result = sheets()
    assert json.loads(render(order, result, "json")) == result.to_dict()
