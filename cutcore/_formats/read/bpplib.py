"""BPPLIB's text formats: a count, the capacity, then a line per piece (BPP) or per size and demand (CSP)."""

import re
from collections import Counter
from typing import Any

from ..._errors import OrderError
from ..._fields import brief
from .source import Source

_LINE = re.compile(r"(\d{1,18}(?:\.\d{1,18})?)(?:\s+(\d{1,18}))?")


def is_bpplib(source: Source, text: str) -> bool:
    """A table's name rules it out, since a bare column of lengths looks the same."""
    return source.suffix not in (".csv", ".tsv") and bool(re.match(r"\s*\d+[ \t]*\n\s*[\d.]+[ \t]*\n", text))


def read_bpplib(source: Source, text: str) -> dict[str, Any]:
    rows: list[tuple[float, str | None]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            parts = _LINE.fullmatch(line)
            if parts is None or (len(rows) > 2 and (parts[2] is None) != (rows[2][1] is None)):
                reason = f"{brief(line)} is not like BPPLIB's lines: all a length, or all a length and a demand"
                raise OrderError(reason, f"{source.name}, line {number}")
            rows.append((float(parts[1]), parts[2]))
    (count, _), (capacity, _), *sizes = rows
    if count != len(sizes):
        raise OrderError(
            f"as a BPPLIB file it announces {count:.0f} lines of sizes, but has {len(sizes)};"
            " a cut list needs a header such as 'length,quantity'",
            source.name,
        )
    demands: Counter[float] = Counter()
    for length, demand in sizes:
        demands[length] += int(demand or 1)
    items = [{"length": length, "quantity": demand} for length, demand in demands.items()]
    return {"kind": "linear", "stocks": [{"length": capacity}], "items": items}
