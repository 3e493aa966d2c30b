"""What is ambiguous or broken is refused, with its place and the way out."""

import datetime

import pytest

import cutcore

from .samples import rows_of

HEAD = "label,length,qty\n"
CELLS = ["label", "length", "qty"]


@pytest.mark.parametrize(
    ("content", "place", "way_out"),
    [
        (HEAD + 'a,"1,200",4\n', "row 2, column B 'length'", "--decimal point to read it as 1200"),
        ("label;length;qty\na;1,200;4\n", "row 2, column B", "--decimal comma to read it as 1.2"),
        ("label;length;qty\na;800;1\nb;1.200;4\n", "row 3, column B", "--decimal"),
        (HEAD + "a,1.200,4\n", "row 2, column B", "--decimal"),
        ("label;length;qty\na;800;1.000\n", "row 2, column C", "--decimal"),
        ("label;length;qty\na;1,5;1\nb;2.5;1\nc;1,200;1\n", "row 4, column B", "--decimal"),
        ("length;qty\n1,200;2.0\n", "row 2, column A", "--decimal"),
        pytest.param(HEAD + "a,1,1\n" * 50_000, "list.csv", "50,000 rows", id="too long"),
        (HEAD + "a,1,200,4\n", "row 2, column B", "1,200 may be one number"),
        (HEAD + "a,12,5,4\nb,800,1\n", "row 2, column B", "12,5 may be one number"),
        (HEAD + "a,800,1,200\n", "row 2", "more cells"),
        ("label;length;qty\na;2;800;1\n", "row 2", "has 4 cells"),
        ("label,length,qty,note\na,800,1\nb,1,200,4\n", "row 3, column B", "may be one number"),
        ("label,length,qty,note\na,800,1,\nb,1,200,4,\n", "row 3, column B", "may be one number"),
        (HEAD + "a,1200 mm,4\nb,1.5 m,1\n", "row 3, column B", "one unit"),
        ("label,length (mm),qty\na,120 cm,4\n", "row 2, column B", "one unit"),
        (HEAD + "a,1200,4\nb,1.5 m,1\n", "row 2, column B", "--unit m"),
        ("length,unit\n1200,mm\n2,m\n", "row 3, column B", "one unit"),
        (HEAD + "a,100,4\nb,200,1\n,700,5\n", "row 4, column C", "--skip-row 4"),
        ("length,qty\n100,4\n200,1\n300,5\n", "row 4, column B", "--skip-row 4"),
        ("length,qty\n100,4\n200,1\n,6\n", "row 4, column A", "--skip-row 4"),
        (HEAD + "a,100,1\nb,,3\nc,200,1\n", "row 3, column B", "is blank"),
        (HEAD + "Frame\na,100,1\nb,,3\nc,200,1\n", "row 4, column B", "is blank"),
        (HEAD + "a,,1\nb,100,3\n", "row 2, column B", "is blank"),
        ("label,length\na,100\nb,\nc,200\n", "row 3, column B", "is blank"),
        ("length,qty\n100,1\n#DIV/0!,2\n200,1\n", "row 3, column A", "not a number"),
        ("length\n100\n\n12O0\n200\n", "row 4, column A", "not a number"),
        ("length,no of members,no of bars\n100,2,3\n200,,3\n", "row 3, column B", "whole number"),
        ('<?xml version="1.0"?><Workbook><Row/></Workbook>', "list.csv", "save it as .xlsx"),
        ({"A": [["length", "material"], [100, "=B1"]]}, "row 2, column B", "save it again"),
        (HEAD + "a,100,\n", "row 2, column C", "is blank"),
        (HEAD + "a,100,1\nb\n", "row 3, column B", "is blank"),
        (HEAD + "a,100,1\n\nb;200;1\n", "row 4, column B", "is blank"),
        (HEAD + "a,100,2.5\n", "row 2, column C", "whole number"),
        (HEAD + "a,-100,1\n", "row 2, column B", "negative"),
        (HEAD + "a,12O0,1\n", "row 2, column B", "not a number"),
        (HEAD + "a,10²,1\n", "row 2, column B", "not a number"),
        (HEAD + "a,235/8,1\n", "row 2, column B", "23 5/8"),
        (HEAD + "a,1.21E+03,1\n", "row 2, column B", "in full"),
        (HEAD + "a,100,1\nb,6001,1\n", "row 3, column B", "fits no stock"),
        (HEAD + '"a,100,1\nb,200,1\n', "row 2", "quotation mark"),
        (HEAD + '"a,100,1\nb",200,1\n', "row 2", "quotation mark"),
        ("a,100,1\n" + HEAD + "b,200,1\n", "row 1", "above the header"),
        ("length,qty,count\n100,1,2\n", "row 1, column B", "--column quantity=2"),
        ("length,how many\n100,4\n", "row 1, column B", "--column quantity=2"),
        ("length,units\n100,4\n", "row 1, column B", "--column quantity=2"),
        ("length,width,qty\n100,40,1\n200,50,1\n", "row 1", "--stock 2440x1220"),
        ("2350,4\n1200,2\n", "list.csv", "--column length=1"),
        ("2\n6000\n100\n200\n", "list.csv", "no header"),
        (HEAD + "a,100,1\n\nlength,count\n6000,5\n", "row 4", "'Stock'"),
        (HEAD, "row 1", "no pieces"),
        ("", "list.csv", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "list.csv", "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "list.csv", "not a readable .xlsx"),
        ("label,length\nCôté,5\n".encode() + b"\xeb,6\n", "line 3", "UTF-8"),
        (b"\xef\xbb\xbflength\n\xff\n", "line 2", "UTF-8"),
        ({"A": [CELLS, ["a", datetime.date(2024, 3, 8), 1]]}, "row 2, column B", "is a date"),
        ({"A": [CELLS, ["a", "=2*600", 1]]}, "row 2, column B", "save it again"),
        ({"A": [CELLS, ["a", "#REF!", 1]]}, "row 2, column B", "error value"),
        ({"A": [CELLS, ["a", 100, True]]}, "row 2, column C", "not a number"),
        ({"A": [CELLS, ["a", 1, 1]], "B": [CELLS, ["b", 2, 1]]}, "worksheet 'B', row 1", "--worksheet"),
    ],
)
def test_the_message_names_the_place_and_the_way_out(read, content, place, way_out):
    with pytest.raises(cutcore.OrderError) as caught:
        read(content, stocks=6000)
    assert place in caught.value.field
    assert way_out in caught.value.reason


@pytest.mark.parametrize(
    ("content", "options", "row"),
    [
        (HEAD + 'a,"1,200",4\n', {"decimal": "point"}, ("a", 1200, 4)),
        (HEAD + 'a,"1,200",4\n', {"decimal": "comma"}, ("a", 1.2, 4)),
        (HEAD + "a,100,4\nTotal,400,4\n", {"skip_rows": [3]}, ("a", 100, 4)),
        ("id,length,qty,count\na,100,1,2\n", {"columns": {"quantity": "COUNT"}}, ("a", 100, 2)),
        ("id,length,how many\na,100,4\n", {"columns": {"quantity": 3}}, ("a", 100, 4)),
        ("id,length,drawing\na,100,4\n", {"columns": {"quantity": None}}, ("a", 100, 1)),
        ("id,length,width\na,3000,430\n", {"columns": {"length": "width"}}, ("a", 430, 1)),
        ("id,reach\na,100\n", {"columns": {"length": "reach"}}, ("a", 100, 1)),
        ({"A": [CELLS, ["a", 1, 1]], "B": [CELLS, ["b", 2, 1]]}, {"worksheet": "b"}, ("b", 2, 1)),
    ],
)
def test_the_way_out_works(read, content, options, row):
    assert rows_of(read(content, stocks=6000, **options)) == [row]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--stock 6000"),
        ({"stocks": "6,000"}, "ambiguous"),
        *[({"stocks": size}, "ambiguous") for size in ("6000,4500", "6000, 4500", "6000,500", "144,96", "9,8,7")],
        ({"stocks": "6000,4500", "decimal": "comma"}, "--stock 6000 --stock 4500"),
        ({"stocks": "2440x1220,2800x2070"}, "ambiguous"),
        ({"stocks": 6000, "columns": {"material": "tint"}}, "no column 'tint'"),
        ({"stocks": 6000, "columns": {"material": 9}}, "nothing in column 9"),
        ({"stocks": "6m"}, "one unit"),
        ({"stocks": 6000, "kerf": '1/8"'}, "one unit"),
        ({"stocks": 6000, "unit": "in"}, "one unit"),
        ({"stocks": "6000:3"}, "6000:cost=42"),
        ({"stocks": "6000:price=3"}, "not 'price'"),
        ({"stocks": "2440x1220"}, "sheets need two"),
        ({"stocks": ["6000", "2440x1220"]}, "one kind"),
        ({"stocks": ["6000:cost=1", "5000"]}, "stock '5000', cost: is missing"),
        ({"stocks": "missing.csv"}, "cannot read missing.csv"),
        ({"stocks": 6000, "rotate": True}, "rotate: does not apply"),
        ({"stocks": 6000, "kref": 3}, "kref: is no option"),
        ({"stocks": 6000, "encoding": "klingon"}, "encoding: 'klingon' is not known"),
        ({"stocks": 6000, "columns": {"quantity": "pcs"}}, "no column 'pcs'"),
        ({"stocks": 6000, "columns": {"quantity": 9}}, "is blank"),
        ({"stocks": 6000, "columns": {"colour": 1}}, "not one of"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(cutcore.OrderError, match=message):
        read("label,length (mm),qty\na,100,4\n", **options)
