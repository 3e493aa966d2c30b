"""What the outputs say of a plan: its verdict, its figures, the stock to fetch, and the tags."""

import csv
import dataclasses
import io
import json
import re

import openpyxl
import pytest

import cutcore
from cutcore._formats.read.plans import plan_from
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import MEDIA_TYPES, PLAN_MEDIA_TYPES, render
from cutcore._partial import parse_partial

from .samples import bars, sheets
from .test_writers import Page

FOR_PEOPLE = ["txt", "html", "svg", "xlsx"]
CAUTION = "Caution: planned as one material; give --column material=Range if it is not."


def words_of(order, result, name):
    """All the text of an output, with single blanks."""
    content = render(order, result, name)
    if name == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(content))
        text = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None)
    elif name in ("html", "svg"):
        text = Page(re.sub(rb"(?s)<style>.*</style>", b"", content).replace(b"<", b" <")).text
    else:
        text = re.sub(r"\r\nNOTES,1,\d,", " ", content.decode())
    return " ".join(text.split())


def solved(data, parse=cutcore.parse_order):
    order = parse({"kind": "linear", "unit": "mm", **data})
    return order, cutcore.solve_sync(order)


@pytest.mark.parametrize("name", ["txt", "html", "svg"])
def test_the_stock_to_fetch_adds_up_where_priorities_part_a_material(name):
    items = [
        {"id": "monday", "length": 1500, "quantity": 2, "material": "D1250", "priority": 3},
        {"id": "tuesday", "length": 1000, "quantity": 3, "material": "D1000", "priority": 2},
        {"id": "friday", "length": 750, "quantity": 4, "material": "D1250", "priority": 1},
    ]
    text = words_of(*solved({"stocks": [{"id": "reel", "length": 3000}], "items": items}), name)
    assert re.findall(r"Fetch or buy: (\d+) \xd7 reel", text) == ["1", "1", "1"]
    assert "Material D1250, pattern 3" in text
    assert name == "txt" or re.findall(r"Stocks (\d)", text) == ["3", "1", "1", "1"]


@pytest.mark.parametrize("name", FOR_PEOPLE)
def test_a_plan_states_its_kerf_even_if_it_is_0(name):
    assert "The kerf of 3 mm" in words_of(*bars(), name)
    assert "The kerf is 0" in words_of(*solved({"stocks": [{"length": 9}], "items": []}), name)


@pytest.mark.parametrize("name", FOR_PEOPLE)
@pytest.mark.parametrize("status", ["optimal", "feasible"])
def test_a_partial_plan_shows_the_stocks_cost_and_is_not_called_optimal(name, status):
    data = {"stocks": [{"length": 6000, "cost": 68, "available": 2}], "items": [{"length": 2350, "quantity": 8}]}
    order, result = solved(data, parse_partial)
    assert result.value == 9536
    result = dataclasses.replace(result, status=status)
    text = words_of(order, result, name)
    assert "Partial plan: cost 136, but 4 pieces stay uncut" in text
    assert not re.search("9,?536|Optimal", text)
    assert b'class="optimal"' not in render(order, result, "html")


TWO_BARS = {"stocks": [{"length": 6000}, {"length": 3000}], "items": [{"length": 2900, "quantity": 9}]}
TWO_BOARDS = {
    "kind": "sheets",
    "stocks": [{"length": 2000, "width": 1000}, {"length": 900, "width": 900}],
    "items": [{"length": 1500, "width": 1000, "quantity": 2}],
}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (TWO_BARS, "Optimal: stock length 27,000 mm."),
        ({**TWO_BARS, "objective": "trim"}, "Optimal: trim loss 900 mm."),
        ({**TWO_BARS, "stocks": [{"length": 6000, "cost": 42}]}, "Optimal: cost 210."),
        (TWO_BOARDS, "Optimal: sheet area 4 sq m in two stages."),
        ({**TWO_BOARDS, "objective": "value", "stocks": TWO_BOARDS["stocks"][:1]}, "Optimal: piece area 1.5 sq m"),
        ({**TWO_BOARDS, "min_offcut": 400}, "Keep: 500 x 1000 mm;"),
        ({**TWO_BOARDS, "min_offcut": 400}, "Offcut Left of Size (mm) Count offcut-1 stock-1 500 x 1000 2"),
    ],
)
def test_figures_have_their_meaning_and_unit(data, words):
    assert words in words_of(*solved(data), "txt")


@pytest.mark.parametrize("name", PLAN_MEDIA_TYPES)
@pytest.mark.parametrize("message", ["", CAUTION])
def test_a_caution_stands_in_every_output(name, message):
    order, result = sheets(notes=[CAUTION, "another note"])
    result = dataclasses.replace(result, status="optimal", message=message)
    text = words_of(order, result, name)
    assert text.count(CAUTION[:-1]) == (2 if name == "xlsx" else 1)  # on the summary, and above the cuts
    assert name in ("json", "csv") or f"Optimal: 2 sheets in two stages. {CAUTION[:-1]}" in text
    assert b'class="optimal"' not in render(order, result, name)


def with_tags(item_tags):
    order, result = bars()
    data = order.to_dict()
    data["items"][0]["tags"], data["stocks"][0]["tags"] = item_tags, {"shelf": "Rack-7"}
    return cutcore.parse_order({**data, "notes": [CAUTION]}), result


@pytest.mark.parametrize("name", MEDIA_TYPES)
def test_tags_reach_every_output(name):
    text = words_of(*with_tags({"customer": "Meier & Co"}), name)
    assert all(words in text for words in ("customer", "Meier & Co", "shelf", "Rack-7"))


def test_the_json_file_has_the_tags_by_id():
    tags = json.loads(render(*with_tags({"room": "2"}), "json"))["tags"]
    assert tags == {"items": {"post": {"room": "2"}}, "stocks": {"bar": {"shelf": "Rack-7"}}}


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_no_tag_passes_for_a_column_of_the_plan(name):
    tags = {"Offset": "1", "across": "2", "stock:shelf": "3", "=sum": "=4", **{f"tag {k}": "" for k in range(50)}}
    order, result = with_tags(tags)
    assert plan_from(Source(f"plan.{name}", render(order, result, name)), order) == result.plan
    _, post, _ = csv.DictReader(io.StringIO(render(order, result, "csv").decode("utf-8-sig")))
    expected = {"offset": "10", "tag:Offset": "1", "tag:stock:shelf": "3", "stock:shelf": "Rack-7", "'=sum": "'=4"}
    assert expected.items() <= post.items()
