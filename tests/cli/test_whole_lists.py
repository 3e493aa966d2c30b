"""Materials, offcuts and shortages, from the flags to every output."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

import cutcore
from tests.service.orders import KITCHEN

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_a_kitchens_offcuts_feed_the_next_list(run, folder):
    flags = "--kerf 4 --unit mm --min-offcut 500 --min-offcut-width 250 --json -q"
    flags += " --stock-out rack.csv --offcut-discount 0.25"
    first = json.loads(run(f"solve {EXAMPLES / 'kitchen.csv'} --stock {EXAMPLES / 'rack.csv'} {flags}").stdout)
    order = cutcore.read_order(
        EXAMPLES / "kitchen.csv", stocks=EXAMPLES / "rack.csv", kerf=4, min_offcut=500, min_offcut_width=250
    )
    rack = cutcore.read_order(EXAMPLES / "pantry.csv", stocks=folder / "rack.csv", trim=7).stocks
    assert (first["status"], rack) == ("optimal", cutcore.restock(order, first, discount=0.25))
    second = json.loads(run(f"solve {EXAMPLES / 'pantry.csv'} --stock rack.csv {flags}").stdout)
    used = {pattern["stock"] for pattern in second["plan"]["patterns"] if pattern["stock"].startswith("offcut")}
    with open("rack.csv", encoding="utf-8-sig") as file:
        left = {row["id"]: row["available"] for row in csv.DictReader(file)}
    assert used
    assert all(int(left[stock.id]) < stock.available for stock in rack if stock.id in used)


def test_a_rack_keeps_labels_that_look_like_formulas(run, folder):
    (folder / "list.csv").write_text("length,material\n400,=oak\n")
    assert run("solve list.csv --stock 1000:id=+bar --min-offcut 100 --stock-out rack.csv").exit_code == 0
    assert "'=oak" in (folder / "rack.csv").read_text("utf-8-sig")
    stocks = cutcore.read_order("list.csv", stocks="rack.csv").stocks
    assert [(stock.id, stock.material) for stock in stocks] == [("+bar", ""), ("offcut-1", "=oak")]


def test_partial_cuts_as_much_as_the_stock_allows(run):
    line = "solve list.csv --stock 6000:available=1 --json"
    assert "--partial" in json.loads(run(line).stdout)["message"]
    outcome = run(f"{line} --partial")
    assert (outcome.exit_code, json.loads(outcome.stdout)["short"]) == (0, {"post": 2, "Tür": 1})


@pytest.mark.parametrize("suffix", ["txt", "json", "html", "svg", "xlsx", "csv"])
def test_every_output_says_that_a_column_could_part_the_list(run, folder, suffix):
    (folder / "list.csv").write_text("label,length,qty,Range\na,900,1,chalk\nb,800,1,slate\n")
    for flag, is_said in (("", True), ("--column material=Range", False), ("--column material=", False)):
        assert run(f"solve list.csv --stock 6000 {flag} -o plan.{suffix}").exit_code == 0
        if suffix == "xlsx":
            text = str(list(openpyxl.load_workbook("plan.xlsx").worksheets[0].values))
        else:
            text = (folder / f"plan.{suffix}").read_text("utf-8-sig")
        assert ("material=Range" in text) == is_said


def test_partial_leaves_uncut_what_fits_no_stock(run, folder):
    (folder / "list.csv").write_text("label,length,material\npost,900,oak\nbeam,7000,oak\nrail,900,ash\n")
    outcome = run("solve list.csv --stock 6000:material=oak --partial --json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["short"]) == (0, {"beam": 1, "rail": 1})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--partial --objective trim", "needs the `cost` objective"),
        ("--stock-out list.csv", "the order is read from it"),
        ("--stock-out rack.xlsx", "must end in .csv"),
        ("--stock-out a.csv -o a.csv", "the stock written to it"),
        ("--offcut-discount 0.2", "needs --stock-out"),
        ("--min-offcut-width 5", "does not apply"),
    ],
)
def test_bad_flags(run, flags, message):
    outcome = run(f"solve list.csv --stock 6000 {flags}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


@pytest.mark.parametrize("suffix", ["txt", "html", "svg", "xlsx", "csv"])
def test_every_output_has_the_shortage_first_then_materials_and_offcuts(run, folder, suffix):
    (folder / "order.json").write_text(json.dumps({**KITCHEN.to_dict(), "notes": list(KITCHEN.notes)}))
    assert run(f"solve order.json -o plan.{suffix}").exit_code == 0
    if suffix == "xlsx":
        text = " ".join(
            str(cell) for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet.values for cell in row
        )
    else:
        text = re.sub(r"(?s)<style>.*</style>", "", (folder / f"plan.{suffix}").read_text("utf-8"))
    assert text.index("uncut") < text.index("door") < text.index("tile")
    assert "700 x 500" in text
    assert suffix == "csv" or text.index("Material ply") < text.index("Material oak")
    assert suffix in ("txt", "csv") or ("read <b>with</b> care" if suffix == "xlsx" else "read &lt;b&gt;with") in text
    if suffix in ("csv", "xlsx"):
        assert run(f"check order.json plan.{suffix}").exit_code == 0
