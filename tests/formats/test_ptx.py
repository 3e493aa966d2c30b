"""PTX files are replayed cut by cut, as a saw would, and must put every piece where the plan has it."""

import csv
from collections import Counter, defaultdict
from decimal import Decimal

import pytest

import cutcore
from cutcore._formats.read.orders import order_from_source
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import render
from cutcore._formats.write.report import Origin
from tests import oracle
from tests.properties.cases import cases

from .samples import bars, result_for, sheets


def records_of(order, result):
    content = render(order, result, "ptx")
    assert content.isascii() and content.count(b"\n") == content.count(b"\r\n")
    records = defaultdict(list)
    for name, *fields in csv.reader(content.decode().splitlines()):
        records[name].append(fields[name != "HEADER" :])
    for name in ("PARTS_REQ", "BOARDS", "MATERIALS", "OFFCUTS", "PATTERNS"):
        assert [int(record[0]) for record in records[name]] == list(range(1, len(records[name]) + 1))
    return records


def saw(rows, corner, sides, axis, kerf, times):
    """Cut a panel along `axis` by the rows of its first phase. Yields (part, corner, sides) for each part freed."""
    phase, at = int(rows[0][3]) % 90, corner[axis]
    starts = [k for k, row in enumerate(rows) if int(row[3]) % 90 == phase]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        _, _, _, function, size, repeats, part, pieces = rows[start][:8]
        count = max(1, int(repeats))
        assert Decimal(size) > 0 or (int(function) > 90 and Decimal(size) > -kerf)
        assert int(pieces) == (0 if part == "0" else times * count)
        for _ in range(count):
            own_corner, own_sides = list(corner), list(sides)
            own_corner[axis], own_sides[axis] = at, Decimal(size)
            if part != "0":
                yield part, tuple(own_corner), tuple(own_sides)
            if end > start + 1:
                assert int(rows[start + 1][3]) % 90 == phase + 1
                yield from saw(rows[start + 1 : end], own_corner, own_sides, 1 - axis, kerf, times * count)
            at += Decimal(size) + kerf
    assert at - kerf == corner[axis] + sides[axis]


def planned(order, pattern):
    """(item, corner, sides) of a pattern's pieces, along the sheet's length and its width."""
    items = {item.id: item for item in order.items}
    for strip in pattern.strips:
        for piece in strip.pieces:
            corner = Decimal(str(piece.offset)), Decimal(str(strip.offset)) + Decimal(str(piece.across))
            sides = Decimal(str(items[piece.item].length)), Decimal(str(items[piece.item].width))
            yield (
                piece.item,
                corner[:: 1 if pattern.first_cut == "length" else -1],
                sides[:: -1 if piece.rotated else 1],
            )


def assert_cuts_the_plan(order, result):
    records, offcuts = records_of(order, result), Counter()
    parts, boards = ({row[0]: row for row in records[name]} for name in ("PARTS_REQ", "BOARDS"))
    for (number, board, turned, run, *_), pattern in zip(records["PATTERNS"], result.plan.patterns, strict=True):
        _, code, material, *sides = boards[board][:5]
        assert (code.partition("/")[0], int(run)) == (pattern.stock, pattern.count)
        rows, kerf = [row for row in records["CUTS"] if row[0] == number], records["MATERIALS"][int(material) - 1][5]
        freed = list(saw(rows, (0, 0), [*map(Decimal, sides)], int(turned), Decimal(kerf), pattern.count))
        assert [(parts[part][1], *place) for part, *place in freed if part in parts] == list(planned(order, pattern))
        assert {parts[part][2] for part, _, _ in freed if part in parts} == {material}
        for part, _, sides in freed:
            offcuts[part, *sides] += pattern.count * part.startswith("X")
    assert +offcuts == {(f"X{row[0]}", Decimal(row[3]), Decimal(row[4])): int(row[5]) for row in records["OFFCUTS"]}
    assert offcuts.total() == sum(offcut.count for offcut in result.plan.totals.offcuts)
    assert +Counter({row[1]: int(row[9]) for row in parts.values()}) == +Counter(result.plan.totals.made)


@cases(sheets=15, value=5, plant_sheets=30, three_stages=40, edges_sheets=25, edges_stages=25)
def test_the_saw_cuts_the_plan(family, seed):
    data = {**oracle.random_order(family, seed), "unit": "mm"}
    for entry in (*data["items"], *data["stocks"]):
        if entry.get("material") == "Oak":  # which PTX does not tell from "oak"
            entry["material"] = "elm"
    order = cutcore.parse_order(data)
    result = cutcore.solve_sync(order, time_limit=0.2)
    if max(stock.length for stock in order.stocks) > 1e6:
        with pytest.raises(cutcore.OrderError, match="PTX holds sizes up to"):
            render(order, result, "ptx")
    elif result.plan is None:
        assert not records_of(order, result)["PATTERNS"]
    else:
        assert_cuts_the_plan(order, result)
        if result.plan.patterns:
            assert_reads_back_with_its_trims(order, result)


def assert_reads_back_with_its_trims(order, result):
    def trims(stock):
        edges = stock.trim_start, stock.trim_end, stock.trim_width_start, stock.trim_width_end
        return [stock.trim if edge is None else edge for edge in edges]

    read = order_from_source(Source("plan.ptx", render(order, result, "ptx")), partial=True)
    used = {pattern.stock for pattern in result.plan.patterns}
    boards = {stock.id.partition("/")[0]: trims(stock) for stock in read.stocks}
    assert boards == {stock.id: trims(stock) for stock in order.stocks if stock.id in used}


def test_a_parts_list_has_the_trims_that_hold_for_all_its_stock():
    stocks = [{"length": 2440, "width": 1220, "trim": 5, "trim_start": 15}, {"length": 900, "width": 600, "trim": 8}]
    order = cutcore.SheetOrder(first_cut="length", stocks=stocks, items=[{"length": 5, "width": 5, "quantity": 1}])
    (material,) = records_of(order, cutcore.Result(status="unknown", stop="stopped", objective="cost"))["MATERIALS"]
    assert material[7:11] == ["8.0", "8.0", "15.0", "8.0"]


def test_a_plan_from_elsewhere_with_gaps_and_uneven_blocks():
    order = cutcore.SheetOrder(
        unit="in",
        kerf=0.125,
        stages=3,
        min_offcut=5,
        stocks=[{"id": "ply", "length": 96, "width": 48, "trim": 0.0625}],
        items=[
            {"id": "a", "length": 20, "width": 5, "quantity": 6},
            {"id": "b", "length": 18, "width": 4, "quantity": 2},
        ],
    )
    pieces = [{"item": "a", "offset": 1}, {"item": "a", "offset": 21.1875}, {"item": "a", "offset": 45, "across": 1}]
    pieces.append({"item": "b", "offset": 45, "across": 7})
    strips = [{"offset": offset, "size": 11, "pieces": pieces} for offset in (2, 15)]
    plan = [{"stock": "ply", "count": 1, "first_cut": "length", "strips": strips}]
    assert_cuts_the_plan(order, result_for(order, plan))


def test_the_records_of_a_job():
    order = cutcore.SheetOrder(
        name="Küche, zweiter Stock, hinten links",
        unit="mm",
        kerf=4.8,
        min_offcut=250,
        stocks=[{"id": "MDF", "length": 2000, "width": 1000, "trim": 10, "cost": 30, "tags": {"Thickness": "18"}}],
        items=[{"id": "Tür, links", "length": 700, "width": 900, "quantity": 6, "tags": {"room": "2", "edge": "ABS"}}],
    )
    strip = {"offset": 10, "size": 900, "pieces": [{"item": "Tür, links", "offset": at} for at in (10, 714.8)]}
    result = result_for(order, [{"stock": "MDF", "count": 3, "first_cut": "length", "strips": [strip]}])
    assert render(order, result, "ptx").decode().splitlines() == [
        'HEADER,1.13,"Kuche, zweiter Stock, hin",0,0,1',
        'JOBS,1,"Kuche, zweiter Stock, hinten links",Best plan found: cost 90 in two stages,,,,1',
        "NOTES,1,1,Best plan found: cost 90 in two stages",
        "NOTES,1,2,UDI 1: room",
        "NOTES,1,3,UDI 2: edge",
        'PARTS_REQ,1,1,"Tur, links",1,700.0,900.0,6,0,0,1,6',
        "PARTS_UDI,1,1,2,ABS",
        "BOARDS,1,1,MDF,1,2000.0,1000.0,99999,3,15,0,Thickness: 18,,1,0",
        "MATERIALS,1,1,MATERIAL,,18,1,4.8,4.8,10.0,10.0,10.0,10.0,0.0,0.0,0.0,3,0,1,0",
        "OFFCUTS,1,1,offcut-1,1,570.4,900.0,3,1",
        "PATTERNS,1,1,1,0,3,3,1",
        "CUTS,1,1,1,0,0,2000.0,0,0,0",
        "CUTS,1,1,2,0,91,5.2,0,0,0",
        "CUTS,1,1,3,0,1,900.0,1,0,0",
        "CUTS,1,1,4,0,92,5.2,0,0,0",
        "CUTS,1,1,5,0,2,700.0,2,1,6",
        "CUTS,1,1,6,0,2,570.4,1,X1,3",
        "CUTS,1,1,7,0,92,5.2,1,0,0",
        "CUTS,1,1,8,0,91,85.2,1,0,0",
    ]


def squares(side, quantity, **fields):
    order = cutcore.SheetOrder(
        stocks=[{"id": "s", "length": side, "width": side}],
        items=[{"id": "i", "length": 10, "width": 10, "quantity": quantity}],
        **fields,
    )
    strip = {"offset": 0, "size": 10, "pieces": [{"item": "i", "offset": 0}]}
    return order, result_for(order, [{"stock": "s", "count": quantity, "first_cut": "length", "strips": [strip]}])


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (bars, "this order is linear"),
        (lambda: sheets(unit="cm"), "unit: is 'cm'"),
        (lambda: squares(96, 1), "unit: is not given"),
        (lambda: squares(10_000, 1, unit="mm"), "stock 's' measures 10000, and PTX holds sizes up to 9999.9 mm"),
        (lambda: squares(1000, 1, unit="in"), "up to 999.9 in"),
        (lambda: squares(96, 100_000, unit="in"), "100,000 of the item 'i'"),
        (lambda: sheets("door", "Door"), "would both be 'DOOR'"),
        (lambda: sheets("Tür", "Tur"), "would both be 'TUR'"),
        (lambda: sheets("側板"), "cannot be spelt in ASCII"),
        (lambda: sheets(stock="x" * 51), "has 51 characters"),
    ],
)
def test_what_the_format_cannot_hold_is_refused(sample, cause):
    with pytest.raises(cutcore.OrderError, match=cause):
        render(*sample(), "ptx")


def test_materials_that_would_merge_are_refused():
    items = [{"length": 5, "width": 5, "quantity": 1, "material": name} for name in ("oak 18", "Oak_18")]
    order = cutcore.SheetOrder(stocks=[{"length": 2440, "width": 1220}], items=items)
    with pytest.raises(cutcore.OrderError, match="would both be 'OAK_18'"):
        render(order, cutcore.solve_sync(order), "ptx")


def test_too_many_patterns_are_refused():
    order, result = squares(96, 5001, unit="in")
    singly = [{**result.plan.patterns[0].to_dict(), "count": 1}] * 5001
    with pytest.raises(cutcore.OrderError, match="5,001 patterns"):
        render(order, result_for(order, singly), "ptx")


def test_a_superseded_plan_goes_to_no_saw():
    with pytest.raises(cutcore.OrderError, match="superseded by job b"):
        render(*sheets(), "ptx", Origin("a", "b"))
