import json
from pathlib import Path

import jsonschema
import pytest

import cutcore
from cutcore._formats.schema import order_schema

from .samples import bars, sheets

PUBLISHED = json.loads((Path(__file__).parents[2] / "docs/order.schema.json").read_text())
BARS, SHEETS = bars()[0].to_dict(), sheets()[0].to_dict()


def test_the_published_schema_is_current():
    assert order_schema() == PUBLISHED, "run: cutcore schema > docs/order.schema.json"
    jsonschema.Draft202012Validator.check_schema(PUBLISHED)


@pytest.mark.parametrize(
    ("data", "valid"),
    [
        (BARS, True),
        (SHEETS, True),
        ({**BARS, "kerf": None, "objective": None, "max_pieces": 4}, True),
        ({**BARS, "items": [{"id": 4711, "length": 5, "quantity": 2.0}]}, True),
        ({**BARS, "items": [{"length": 5, "quantity": 2, "tags": {"barcode": 4711, "shelf": "A", "no": None}}]}, True),
        ({**BARS, "items": [{"length": 5, "quantity": 2, "tags": {"weight": 2.5}}]}, False),
        ({**BARS, "stocks": [{"length": 6000, "tags": {"": "A"}}]}, False),
        ({**BARS, "kind": "sheets"}, False),
        ({**BARS, "kind": None}, False),
        ({**BARS, "kerf": -1}, False),
        ({**BARS, "kref": 1}, False),
        ({**BARS, "stocks": []}, False),
        ({**BARS, "objective": "value"}, False),
        ({**BARS, "items": [{"length": 0, "quantity": 1}]}, False),
        ({**BARS, "items": [{"length": "5", "quantity": 1}]}, False),
        ({**BARS, "items": [{"length": 5, "quantity": 1.5}]}, False),
        ({**BARS, "items": [{"length": 5, "quantity": 10**9 + 1}]}, False),
        ({**SHEETS, "items": [{"length": 5, "width": 5, "quantity": 1, "rotate": 1}]}, False),
    ],
)
def test_the_schema_agrees_with_the_parser(data, valid):
    assert jsonschema.Draft202012Validator(PUBLISHED).is_valid(data) == valid
    if valid:
        cutcore.parse_order(data)
    else:
        with pytest.raises(cutcore.OrderError):
            cutcore.parse_order(data)
