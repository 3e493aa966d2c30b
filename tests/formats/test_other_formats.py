"""JSON orders, and the files of BPPLIB and PackingSolver."""

import json

import pytest

import cutcore

from .samples import bars, rows_of

ORDER, _ = bars(post="Tür")
TEXT = json.dumps(ORDER.to_dict(), ensure_ascii=False, indent=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["order.json", "order"])
def test_json_survives_every_encoding(read, encoding, name):
    assert read(TEXT.replace("\n", "\r\n").encode(encoding), name) == ORDER


def test_fields_override_a_json_order(read):
    order = read(TEXT, "order.json", kerf="1,5", objective="trim", stocks=[7000], trim=2)
    assert (order.kerf, order.objective, order.items) == (1.5, "trim", ORDER.items)
    assert [(stock.length, stock.trim) for stock in order.stocks] == [(7000, 2)]


def test_a_json_order_may_name_its_schema(read):
    assert read(json.dumps({"$schema": "order.schema.json", **ORDER.to_dict()}), "order.json") == ORDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"kind": "linear",\n "kerf": 3,}', "line 2.*comma"),
        ('{"kerf": 3 // mm\n}', "no comments"),
        ('{"kerf": 3, "kerf": 4}', "'kerf' is given twice"),
        ("[1]", "must be an object"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        (TEXT.replace("2350", "NaN"), r"items\[0\].length: must be a finite number"),
    ],
)
def test_bad_json(read, text, message):
    with pytest.raises(cutcore.OrderError, match=message):
        read(text, "order.json")


@pytest.mark.parametrize("text", ["4\n100\n70\n30\n30\n30\n", "2\r\n100\r\n70\t1\r\n30\t3\r\n\r\n"])
def test_bpplib(read, text):
    order = read(text, "case.txt")
    assert (order.stocks[0].length, rows_of(order)) == (100, [("item-1", 70, 1), ("item-2", 30, 3)])


@pytest.mark.parametrize(
    ("text", "message"),
    [("3\n100\n70\n30\n", "announces 3 lines"), ("2\n100\n70 1\n30\n", "line 4"), ("1\n100\n7O\n", "line 3")],
)
def test_damaged_bpplib(read, text, message):
    with pytest.raises(cutcore.OrderError, match=message):
        read(text, "case.txt")


@pytest.fixture
def pair(read, tmp_path):
    def pair(items, bins="ID,WIDTH,HEIGHT\n0,40,70\n", **options):
        (tmp_path / "a_bins.csv").write_text(bins)
        order = read(items, "a_items.csv", **options)
        assert cutcore.read_order(tmp_path / "a_bins.csv", **options) == order
        return order

    return pair


def test_packingsolver_with_profits(pair):
    order = pair("ID,WIDTH,HEIGHT,PROFIT,COPIES,ORIENTED\n0,21,22,582,1,1\n1,31,13,403,2,0\n")
    assert (order.objective, order.stocks[0].length, order.stocks[0].width) == ("value", 40, 70)
    assert rows_of(order) == [("0", 21, 22, 1), ("1", 31, 13, 2)]
    assert [(item.value, item.rotate) for item in order.items] == [(582, False), (403, True)]


def test_packingsolver_without_profits(pair, caplog):
    assert pair("ID,WIDTH,HEIGHT\n0,21,22\n").objective == "cost"
    assert "--objective value" in caplog.text
    assert pair("ID,WIDTH,HEIGHT\n0,21,22\n", objective="value").objective == "value"


def test_packingsolver_in_one_dimension(pair):
    order = pair("ID,X,COPIES\n0,30,5\n", "ID,X,COST,COPIES\n0,100,9,2\n1,60,6,-1\n")
    assert rows_of(order) == [("0", 30, 5)]
    assert [(s.length, s.cost, s.available) for s in order.stocks] == [(100, 9, 2), (60, 6, None)]


def test_packingsolver_with_trims(pair):
    bins = "ID,WIDTH,HEIGHT,BOTTOM_TRIM,TOP_TRIM,LEFT_TRIM,RIGHT_TRIM,LEFT_TRIM_TYPE\n0,40,70,1,2,3,4,H\n"
    (stock,) = pair("ID,WIDTH,HEIGHT\n0,33,67\n", bins).stocks
    assert (stock.trim_start, stock.trim_end, stock.trim_width_start, stock.trim_width_end) == (3, 4, 1, 2)
    with pytest.raises(cutcore.OrderError, match="fits no stock"):
        pair("ID,WIDTH,HEIGHT\n0,34,67\n", bins)


def test_packingsolver_rules_are_not_dropped(pair, tmp_path):
    with pytest.raises(cutcore.OrderError, match="STACK_ID"):
        pair("ID,WIDTH,HEIGHT,STACK_ID\n0,21,22,5\n")
    (tmp_path / "a_defects.csv").write_text("ID,BIN,X,Y,WIDTH,HEIGHT\n0,0,1,1,2,2\n")
    with pytest.raises(cutcore.OrderError, match="defects"):
        pair("ID,WIDTH,HEIGHT\n0,21,22\n")
