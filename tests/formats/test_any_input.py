"""Whatever a file holds, a reader gives its result or its own error."""

import io
import json
import zipfile
from contextlib import suppress

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import cutcore
from cutcore._formats.read.orders import order_from_source
from cutcore._formats.read.plans import plan_from
from cutcore._formats.read.preview import preview
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import render

from .samples import bars, rows_of, sheets
from .test_records import BVBS, KISS, PTX

seeded = settings(max_examples=200, deadline=None, derandomize=True, database=None)
WORDS = "label length width height size qty max_qty rotate grain unit cost available trim value Stock Total"
WORDS += " material colour range thickness type LenX LenY LenZ mbrs A B barcode tag:x"
NUMBERS = '0 1 2 7 100 1,200 1.200 12,5 2.5 5/8 1/0 -1 1e9 99999999999 3mm 2m 5\'3" 4x3 yes # " ½ ٣ inf'
NUMBERS += " oak IPE100 x ~5 Subtotal L,L 4x3x2 dimensional"
headers = st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=5)
cells = st.sampled_from(["", *NUMBERS.split()]) | st.integers(1, 50).map(str) | st.text(max_size=4)
tables = st.builds(
    lambda blocks, delimiter: "\n".join(delimiter.join(row) for head, rows in blocks for row in (head, *rows)),
    st.lists(st.tuples(headers, st.lists(st.lists(cells, max_size=5), max_size=4)), min_size=1, max_size=2),
    st.sampled_from(",;\t"),
)
options = st.fixed_dictionaries(
    {"stocks": st.sampled_from([[], ["100"], ["100x50"]]) | st.lists(cells, max_size=1)},
    optional={
        "columns": st.dictionaries(
            st.sampled_from(["length", "width", "quantity", "material"]), st.integers(1, 3) | cells
        ),
        "skip_rows": st.sets(st.integers(0, 4)),
        "kerf": cells,
        "rotate": st.booleans(),
        "objective": st.just("value"),
    },
)


@st.composite
def damaged(draw, *originals):
    data = bytearray(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 6))] = draw(st.binary(max_size=3) | cells.map(str.encode))
    return bytes(data)


def workbook():
    book = openpyxl.Workbook()
    for row in (["label", "length", "qty"], ["a", 10, 2]):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS, WORKSHEET = workbook(), "xl/worksheets/sheet1.xml"
PAIR = b"ID,WIDTH,HEIGHT,PROFIT,COPIES\n0,21,22,582,1\n", b"ID,WIDTH,HEIGHT\n0,40,70\n"


def attempt(*sources, **options):
    if len(sources) == 1:
        json.dumps(preview(*sources, **options))
    with suppress(cutcore.OrderError):
        order = order_from_source(*sources, **options)
        assert cutcore.parse_order(order.to_dict()) == order


@settings(seeded, max_examples=400)
@given(tables, options)
def test_tables(text, options):
    attempt(Source("list.csv", text.encode()), **options)


@seeded
@given(
    st.binary(max_size=40)
    | damaged(
        json.dumps(bars()[0].to_dict()).encode(),
        b"2\n100\n70 1\n30 3\n",
        b"label,length,qty\na,10,2\n\nStock\nlength,cost\n100,3\n",
        "label;length\na;1,5\n".encode("utf-16"),
        b"<table><tr><td>length<td rowspan=2>qty<tr><td colspan=2>5</table>",
    ),
    st.sampled_from(["a.csv", "a.json", "a.txt"]),
    st.sampled_from([[], ["100"]]),
)
def test_damaged_files(data, name, stocks):
    attempt(Source(name, data), stocks=stocks, trim="1")


@seeded
@given(damaged(KISS.encode(), BVBS.encode(), PTX.encode()), st.sampled_from([[], ["12000"], ["2440x1220"]]))
def test_damaged_records(data, stocks):
    attempt(Source("job", data), stocks=stocks)


@settings(seeded, max_examples=100)
@given(damaged(PAIR[0]), st.just(PAIR[1]) | damaged(PAIR[1]))
def test_damaged_pairs(items, bins):
    attempt(Source("a_items.csv", items), Source("a_bins.csv", bins))


@settings(seeded, max_examples=60)
@given(damaged(PARTS[WORKSHEET]))
def test_damaged_workbooks(worksheet):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in {**PARTS, WORKSHEET: worksheet}.items():
            archive.writestr(name, content)
    attempt(Source("list.xlsx", stream.getvalue()), stocks=["100"])


@seeded
@given(st.data(), st.sampled_from([bars(), sheets()]))
def test_damaged_plans(data, sample):
    content = data.draw(damaged(render(*sample, "csv"), render(*sample, "json")))
    with suppress(cutcore.PlanError):
        plan = plan_from(Source("plan", content), sample[0])
        assert cutcore.verify(sample[0], plan).made == sample[1].plan.totals.made


@seeded
@given(
    st.lists(st.tuples(st.integers(1, 5_000_000), st.integers(1, 2000)), min_size=1, max_size=4),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    st.sampled_from(",;\t"),
)
def test_no_spelling_of_numbers_is_misread(pieces, marks, delimiter):
    """Lengths of 20 and more, in thousandths: the list is read rightly, or refused as ambiguous."""
    expected = [(f"p{k}", (20_000 + length) / 1000, count) for k, (length, count) in enumerate(pieces)]
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    lines = [["label", "length", "qty"]]
    for label, *numbers in expected:
        lines.append([label, *(f'"{number:,}"'.replace('.0"', '"').translate(spelling) for number in numbers)])
    text = "\n".join(delimiter.join(line) for line in lines)
    try:
        order = order_from_source(Source("list.csv", text.encode()), stocks=["6000"])
    except cutcore.OrderError as error:
        assert "ambiguous" in error.reason
    else:
        assert rows_of(order) == expected
