"""Orders in, plans out."""

import json
import os
from pathlib import Path

from .._order import Order, parse_order


def read_order(path: str | os.PathLike[str]) -> Order:
    """The order in a JSON file."""
    return parse_order(json.loads(Path(path).read_bytes()))
