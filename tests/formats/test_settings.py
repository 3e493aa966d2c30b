"""Flags, keywords and the columns of stock follow from the model."""

import json
from pathlib import Path

import click
import pytest

import cutcore
from cutcore._cli.flags import load_order, order_flags
from cutcore._formats.schema import order_schema
from cutcore._formats.settings import order_settings, settings_of

LIST = "label,length,width,qty\na,900,400,2\n"
ROLLS = "label,length,qty\na,900,2\n"


@click.command()
@order_flags
def command():
    pass


def by_flags(path, text, flags):
    path.write_text(text)
    return load_order(path, command.make_context("", flags.split()).params)


def test_the_flags_for_bars(tmp_path):
    flags = "--stock 6000 --stock 3000:machine=small:max-pieces=4:trim_start=0 --machine wide --max-pieces 9"
    order = by_flags(tmp_path / "a.csv", ROLLS, f"{flags} --grip 80,5 --min-edge-piece 400 --trim 5 --trim-start 1/2")
    assert (order.grip, order.min_edge_piece, order.max_pieces) == (80.5, 400, 9)
    assert [(s.machine, s.max_pieces, s.trim, s.trim_start, s.trim_end) for s in order.stocks] == [
        ("wide", None, 5, 0.5, None),
        ("small", 4, 5, 0, None),
    ]


def test_the_flags_for_sheets(tmp_path):
    trims = "--trim-start 1 --trim-end 2 --trim-width-start 3 --trim-width-end 4"
    order = by_flags(tmp_path / "a.csv", LIST, f"--stock 2440x1220 --min-strip 50 --max-strip 900 --stages 3 {trims}")
    (stock,) = order.stocks
    assert (order.min_strip, order.max_strip, order.stages) == (50, 900, 3)
    assert (stock.trim_start, stock.trim_end, stock.trim_width_start, stock.trim_width_end) == (1, 2, 3, 4)


@pytest.mark.parametrize(
    ("text", "options"), [(LIST, {"stocks": "2440x1220", "grip": 5}), (ROLLS, {"stocks": 6000, "trim_width_end": 5})]
)
def test_a_field_of_the_other_kind_is_refused(read, text, options):
    with pytest.raises(cutcore.OrderError, match="does not apply"):
        read(text, **options)


def test_every_field_has_a_text_and_every_flag_a_line_in_the_manual():
    models = order_schema()["$defs"].values()
    fields = [(name, field) for model in models for name, field in model["properties"].items() if name != "$schema"]
    assert [name for name, field in fields if not field["description"]] == []
    manual = (Path(__file__).parents[2] / "docs/command-line.md").read_text()
    assert [flag.name for flag in command.params if f"`{flag.opts[0]}" not in manual] == []


def test_only_lists_and_tags_are_no_settings():
    known = {name for owner in ("order", "stocks", "items") for name in settings_of(owner)}
    fields = {name for model in order_schema()["$defs"].values() for name in model["properties"]}
    assert fields - known == {"$schema", "stocks", "items", "notes", "tags", "priority", "started"}
    assert json.loads(json.dumps(order_settings()))[0][:2] == ["name", "order"]


@pytest.mark.parametrize("name", sorted(settings_of("stocks").keys() - {"length", "width"}))
def test_each_field_of_a_stock_is_a_column_under_its_own_name(read, tmp_path, name):
    setting = settings_of("stocks")[name]
    sheets = "linear" not in setting.kinds
    header = f"{name} (mm)" if setting.type == "size" else name
    (tmp_path / "rack.csv").write_text(f"length,{'width,' * sheets}{header}\n2440,{'1220,' * sheets}7\n")
    (stock,) = read(LIST if sheets else ROLLS, stocks=tmp_path / "rack.csv").stocks
    assert (getattr(stock, name), stock.tags) == ("7" if setting.type == "text" else 7, {})


def test_a_mill_s_own_headers(read):
    stock = "Stock\nMachine width,Winder,Max rolls,Front trim size,Rear trim\n5600,W1,,20,30\n2800,2,5,,\n"
    assert [(s.length, s.machine, s.max_pieces, s.trim_start, s.trim_end) for s in read(ROLLS + stock).stocks] == [
        (5600, "W1", None, 20, 30),
        (2800, "2", 5, None, None),
    ]


def test_a_list_s_machine_is_a_tag(read):
    assert read("length,qty,machine\n900,2,saw 1\n", stocks=6000).items[0].tags == {"machine": "saw 1"}
