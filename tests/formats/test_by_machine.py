"""Every output gives each machine its own list and totals, and shows each trim and the grip as they are."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import openpyxl
import pytest

import cutcore
from cutcore._cli.deliver import Delivery
from cutcore._cli.terminal import BadInput
from cutcore._formats.rack import render_rack
from cutcore._formats.read.plans import plan_from
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import render
from cutcore._order import usable_span

from .samples import two_saws, two_winders
from .test_labels import rows_of
from .test_ptx import assert_cuts_the_plan, records_of
from .test_reports import words_of
from .test_writers import SVG


@pytest.mark.parametrize("name", ["txt", "html", "svg"])
def test_each_machine_has_its_heading_totals_and_stock(name):
    text = words_of(*two_winders(), name)
    assert re.findall(r"Machine (\w+) Stocks (\d) . Pieces (\d)", text) == [("wide", "3", "7"), ("narrow", "4", "8")]
    assert re.findall(r"Fetch or buy: (\d) \xd7 (. m)", text) == [("2", "5 m"), ("1", "5 m"), ("4", "3 m")]
    assert name == "svg" or "idle 0 0 0" in text


@pytest.mark.parametrize("name", ["txt", "html", "svg"])
def test_the_trims_and_the_grip_are_stated(name):
    text = words_of(*two_winders(), name)
    assert "5000 mm, trim 10 at the start and 40 at the end, grip 60, on wide" in text
    assert "end trim 20, grip 60" in text and "The clamp holds the last 60 mm." in text
    text = words_of(*two_saws(), name)
    assert "trims 12 and 5 off the length, 20 and 0 off the width" in text
    assert "Trim cut at 8 of the length, and at 16 of the width" in text


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (two_winders, {"trim 10": (0, 10), "trim 40": (4960, 40), "grip 60": (4940, 60)}),
        (two_saws, {"trim 12": (0, 12, 0, 1200), "trim 5": (2395, 5, 0, 1200), "trim 20": (0, 2400, 0, 20)}),
    ],
)
def test_the_trims_and_the_grip_are_drawn_to_scale(sample, expected):
    order, result = sample()
    picture = ElementTree.fromstring(render(order, result, "svg"))
    first = next(group for group in picture.iter(f"{SVG}g") if group.find(f"{SVG}rect") is not None)
    left, top, width = (float(first.find(f"{SVG}rect").get(name)) for name in ("x", "y", "width"))
    scale, drawn = order.stocks[0].length / width, {}
    for path in first.iter(f"{SVG}path"):
        if title := path.findtext(f"{SVG}title"):
            x, y, wide, high, _ = map(float, re.findall(r"-?[\d.]+", path.get("d")))
            drawn[title] = [n * scale for n in (x - left, wide, y - top, high)][: len(expected[title])]
    assert drawn == {title: pytest.approx(box, abs=1) for title, box in expected.items()}


@pytest.mark.parametrize("name", ["csv", "xlsx"])
@pytest.mark.parametrize("sample", [two_winders, two_saws])
def test_the_table_reads_back(sample, name):
    order, result = sample()
    assert plan_from(Source(f"plan.{name}", render(order, result, name)), order) == result.plan


def test_the_workbook_has_a_worksheet_for_each_machine():
    book = openpyxl.load_workbook(io.BytesIO(render(*two_winders(), "xlsx")))
    assert list(book["Machines"].values)[1:3] == [
        ("wide", 3, 7, 3, 3100, 15000, 3, 2, 2),
        ("narrow", 4, 8, 1, 400, 12000, 4, 2, 0),
    ]
    assert [(row[0], row[-6]) for row in book["2 narrow"].values] == [("pattern", "machine"), *[(4, "narrow")] * 2]
    assert "2 saw 2" in openpyxl.load_workbook(io.BytesIO(render(*two_saws(), "xlsx")))


def test_the_table_has_each_machines_totals():
    rows = csv.DictReader(io.StringIO(render(*two_winders(), "csv").decode("utf-8-sig")))
    totals = {tuple(cell for name, cell in row.items() if name.startswith("machine")) for row in rows}
    assert totals == {("wide", "3", "7", "3", "3100", "15000"), ("narrow", "4", "8", "1", "400", "12000")}


def test_labels_name_their_machine():
    assert [row["machine"] for row in rows_of(*two_winders())] == ["wide"] * 7 + ["narrow"] * 8


def test_ptx_has_each_trim_and_names_the_machines():
    order, result = two_saws()
    assert_cuts_the_plan(order, result)
    assert ["3", "Machine saw/2: patterns 2 to 2, 1 board"] in records_of(order, result)["NOTES"]


def test_each_machine_can_have_its_own_files(tmp_path):
    def delivery(name):
        return Delivery(False, (tmp_path / name,), (tmp_path / "{machine}.csv",), None, 0, True)

    order, result = two_saws()
    delivery("{machine}.ptx").check(order=order)
    assert delivery("{machine}.ptx").deliver(order, result) == 0
    assert {path.name for path in tmp_path.iterdir()} == {f"saw_{k}.{kind}" for k in "12" for kind in ("ptx", "csv")}
    lines = (tmp_path / "saw_2.ptx").read_text().splitlines()
    assert [line for line in lines if line.startswith(("PARTS", "MATERIALS", "PATTERNS"))] == [
        "PARTS_REQ,1,1,side,1,720.0,560.0,1,0,0,0,1",
        "PARTS_REQ,1,2,shelf,1,800.0,300.0,1,0,0,1,1",
        "MATERIALS,1,1,MATERIAL,,,1,4.0,4.0,12.0,5.0,20.0,0.0,0.0,0.0,0.0,3,0,1,0",
        "PATTERNS,1,1,1,1,1,1,1",
    ]
    labels = (tmp_path / "saw_2.csv").read_text("utf-8")
    assert labels.count('"piece"') == 2 and "saw/1" not in labels
    with pytest.raises(BadInput, match="only PTX files and labels"):
        delivery("{machine}.html").check(order=order)
    with pytest.raises(cutcore.OrderError, match="no machine 'saw/3'"):
        render(order, result, "ptx", machine="saw/3")


def test_the_rack_has_each_edges_trim_and_the_machine():
    lines = render_rack(*two_winders(min_offcut=1500)).decode("utf-8-sig").splitlines()
    assert lines[0].endswith("trim (mm),min_used (mm),trim_start (mm),trim_end (mm),cost,available,machine,max_pieces")
    assert lines[1:3] == ["5 m,,5000,0,0,10,40,5000,,wide,4", "3 m,,3000,20,0,20,20,3000,,narrow,"]
    assert lines[-1] == "offcut-1,D2,1650,0,0,0,0,1650,1,wide,4"


@pytest.mark.parametrize("sample", [lambda: two_winders(min_offcut=1500), two_saws])
def test_the_rack_reads_back_with_its_edges_and_machines(tmp_path, sample):
    def facts(stock):
        spans = [usable_span(stock, axis) for axis in range(1 + hasattr(stock, "width"))]
        return stock.id, spans, stock.machine, getattr(stock, "max_pieces", None), stock.available, stock.tags

    order, result = sample()
    (tmp_path / "order.json").write_text(json.dumps(order.to_dict()))
    (tmp_path / "rack.csv").write_bytes(render_rack(order, result))
    read = cutcore.read_order(tmp_path / "order.json", stocks=tmp_path / "rack.csv", trim_start=99).stocks
    assert [*map(facts, read)] == [*map(facts, cutcore.restock(order, result.plan))]
