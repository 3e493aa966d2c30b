"""The saw's file, the labels and the rack, from the flags to the files."""

import csv
import json

import pytest

from cutcore._cli import commands

PANELS = "part,length,width,qty,barcode\ndoor,700,400,3,K7-1\n"


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_offcut_has_one_id_in_the_saws_file_on_its_label_and_in_the_rack(run, folder):
    (folder / "panels.csv").write_text(PANELS)
    files = "-o plan.ptx --labels labels.csv --labels labels.zpl --labels labels.html --stock-out rack.csv"
    outcome = run(f"solve panels.csv --stock 2440x1220 --kerf 4 --min-offcut 300 {files}")
    assert outcome.exit_code == 0 and "plan.ptx states mm" in outcome.stderr
    offcuts = {row["id"] for row in table("rack.csv")[1:]}
    assert offcuts
    assert {row["barcode"] for row in table("labels.csv")} == {"K7-1", *offcuts}
    for name in ("plan.ptx", "labels.zpl", "labels.html"):
        assert all(code in (folder / name).read_text("utf-8") for code in ("K7-1", *offcuts))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("order.json -o plan.ptx", "this order is linear"),
        ("panels.csv --stock 2440x1220 --unit cm -o plan.ptx", "must state 'mm' or 'in'"),
        ("panels.csv --stock 12000x1220 -o plan.ptx", "sizes up to 9999.9 mm"),
        ("order.json --labels labels.pdf", "must end in .html or .csv or .zpl"),
        ("list.csv --stock 6000 --labels list.csv", "the order is read from it"),
        ("order.json -o a.csv --labels a.csv", "the labels written to it"),
        ("order.json --stock-out a.csv --labels a.csv", "the stock written to it"),
        ("list.csv --stock 6000:machine=a --labels {machine}.csv --stock-out a.csv", "the stock written to it"),
        ("list.csv --stock 6000:machine=a --labels {machine}.csv -o a.csv", "the labels written to it"),
        ("many.csv --stock 6000 --labels a.zpl", "20,001 labels"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_solve(run, folder, monkeypatch, arguments, message):
    monkeypatch.setattr(commands, "stream", None)
    (folder / "panels.csv").write_text(PANELS)
    (folder / "many.csv").write_text("length,qty\n100,20001\n")
    before = set(folder.iterdir())
    outcome = run(f"solve {arguments}")
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert set(folder.iterdir()) == before


def test_a_late_refusal_loses_no_plan_and_warns_of_the_older_file(run, folder):
    (folder / "many.csv").write_text("length,qty\n4000,15000\n")
    (folder / "a.zpl").write_text("older")
    outcome = run("solve many.csv --stock 6000 --min-offcut 500 --labels a.zpl --stock-out rack.csv")
    assert outcome.exit_code == 2 and "30,000 labels" in outcome.stderr and "an older one" in outcome.stderr
    assert "Optimal: 15,000 stocks" in outcome.stdout and len(table("rack.csv")) == 2


def test_the_rack_keeps_its_columns_and_gives_no_id_twice(run, folder):
    (folder / "rack.csv").write_text("id,length,cost,Shelf no.,Description,Barcode\nbar,1000,10,007,=flat,B-1\n")
    lengths_by_id = {}
    for length in (600, 400, 1000, 1000, 700, 300, 1000, 550):  # an offcut is made, used up, and then long gone
        (folder / "list.csv").write_text(f"length,qty\n{length},1\n")
        assert run("solve list.csv --stock rack.csv --min-offcut 100 --stock-out rack.csv").exit_code == 0
        for row in table("rack.csv"):
            assert lengths_by_id.setdefault(row["id"], row["length"]) == row["length"]
    assert lengths_by_id == {"bar": "1000", "offcut-1": "400", "offcut-2": "300", "offcut-3": "450"}
    kept = [[row[name] for name in ("id", "Shelf no.", "Description", "Barcode")] for row in table("rack.csv")]
    assert kept == [["bar", "007", "'=flat", "B-1"], ["offcut-3", "007", "'=flat", ""]]


def test_rows_that_are_switched_off_stay_in_the_rack_and_are_not_cut(run, folder):
    rows = ["bar,ply,18,2000,20,,yes,", "offcut-7,ply,18,900,1,3,no,for Kim", "thin,ply,12,900,1,,no,"]
    (folder / "rack.csv").write_text("\n".join(["id,material,thickness,length,cost,available,enabled,why", *rows]))
    for first_list in ("material,thickness\n900,ply,18", "material\n900,ply", "qty\n900,1"):
        (folder / "list.csv").write_text(f"length,{first_list}\n")
        outcome = run("solve list.csv --stock rack.csv --min-offcut 1000 --stock-out rack.csv --json")
        assert outcome.exit_code == 0 and "Caution" not in outcome.stderr
        assert json.loads(outcome.stdout)["plan"]["patterns"][0]["stock"] in ("bar", "offcut-8")
        names = "id", "material", "thickness", "length", "cost", "available", "enabled", "why"
        assert [",".join(row[name] for name in names) for row in table("rack.csv")[:3]] == rows
        assert table("rack.csv")[-1]["id"] in ("offcut-8", "offcut-9")


def test_the_rack_keeps_its_empty_columns_and_the_stock_that_is_commented_out(run, folder):
    (folder / "rack.csv").write_text("id,length,qty,remark,shelf,batch\nbar,6000,9,,,7\n# bent,6000,2,,B,\n")
    (folder / "list.csv").write_text("length,qty\n4000,1\n")
    for left in ("8", "7"):
        assert run("solve list.csv --stock rack.csv --stock-out rack.csv").exit_code == 0
        assert list(table("rack.csv")[0])[-4:] == ["available", "remark", "shelf", "batch"]
        kept = [[row["id"], *list(row.values())[-4:]] for row in table("rack.csv")]
        assert kept == [["bar", left, "", "", "7"], ["# bent", "2", "", "B", ""]]


def test_a_fault_in_the_rack_is_not_to_be_mended_by_skipping_a_row_of_the_list(run, folder):
    (folder / "rack.csv").write_text("id,length,width\nboard,2440,1220\nrest,900,\n")
    (folder / "panels.csv").write_text(PANELS)
    outcome = run("solve panels.csv --stock rack.csv")
    assert "is blank; fill it in, or delete the row" in outcome.stderr and "--skip-row" not in outcome.stderr


def test_rows_that_are_kept_for_the_rack_change_no_value(run, folder):
    (folder / "rack.csv").write_text("id,length,width,enabled\nboard,2440,1220,yes\nrest,800,500,no\n")
    (folder / "list.csv").write_text("length,width,qty,material,shortage cost\n700,400,1,oak,3\n700,400,1,ash,0.5\n")
    for flag in ("", "--stock-out left.csv"):
        assert json.loads(run(f"solve list.csv --stock rack.csv --json {flag}").stdout)["value"] == 1.5


def test_a_tag_with_a_fields_name_comes_back_from_the_rack_as_a_tag(run, folder):
    tags = {"length": "long", "ID": "7", "qty": "few", "Material": "dry", "tag:x": "y", "name": "flat"}
    stock = {"id": "bar", "length": 6000, "material": "oak", "tags": tags}
    order = {"kind": "linear", "stocks": [stock], "items": [{"length": 5, "quantity": 1, "material": "oak"}]}
    (folder / "order.json").write_text(json.dumps(order))
    assert run("solve order.json --stock-out rack.csv").exit_code == 0
    result = json.loads(run("solve order.json --stock rack.csv --json").stdout)
    assert result["tags"]["stocks"] == {"bar": tags}


def test_the_rack_keeps_its_materials_for_a_list_that_names_none(run, folder):
    (folder / "rack.csv").write_text("id,Material,length\na,oak,6000\nb,ash,5000\n")
    assert run("solve list.csv --stock rack.csv --stock-out rack.csv").exit_code == 0
    assert [(row["id"], row["Material"]) for row in table("rack.csv")] == [("a", "oak"), ("b", "ash")]


@pytest.mark.parametrize("first_list", ["material,thickness\n900,ply,18", "material\n900,ply", "qty\n900,1"])
def test_the_rack_keeps_its_thicknesses_whatever_the_list_says_of_them(run, folder, first_list):
    (folder / "rack.csv").write_text("id,material,thickness,length\na,ply,18,2000\nb,MDF,6,800\n")
    (folder / "list.csv").write_text(f"length,{first_list}\n")
    assert run("solve list.csv --stock rack.csv --min-offcut 100 --stock-out rack.csv").exit_code == 0
    kept = [(row["id"], row["material"], row["thickness"]) for row in table("rack.csv")]
    assert kept == [("a", "ply", "18"), ("b", "MDF", "6"), ("offcut-1", "ply", "18")]
    (folder / "list.csv").write_text("length,material,thickness\n900,ply,12\n")
    assert "fits no stock" in run("solve list.csv --stock rack.csv").stderr


def test_partial_leaves_uncut_what_fits_no_stock(run, folder):
    (folder / "list.csv").write_text("label,length,qty,material\npost,2350,2,oak\nbeam,7000,1,oak\nrail,900,3,ash\n")
    line = "solve list.csv --stock 6000:material=oak:cost=68"
    assert run(line).exit_code == 2
    outcome = run(f"{line} --partial")
    assert outcome.exit_code == 0
    assert "'beam', 'rail' cannot be cut from any stock" in outcome.stderr
    assert "Partial plan: cost 68, but 4 pieces stay uncut" in outcome.stdout
    assert json.loads(run(f"{line} --partial --json").stdout)["short"] == {"beam": 1, "rail": 3}


def test_a_check_repeats_the_orders_caution(run, folder):
    order = json.loads((folder / "order.json").read_text())
    (folder / "order.json").write_text(json.dumps({**order, "notes": ["Caution: mind the range."]}))
    assert run("solve order.json -o plan.csv").exit_code == 0
    assert "meets the order. Caution: mind the range." in run("check order.json plan.csv").stdout
    assert json.loads(run("check order.json plan.csv --json").stdout)["message"] == "Caution: mind the range."
