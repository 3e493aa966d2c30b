"""Read published instances. Sheets are cut in strips along their length, unrotated, as in the papers."""

from pathlib import Path
from typing import Any

import cutcore
from cutcore import Order


def _entries(lines: list[str], *fields: str) -> list[dict[str, Any]]:
    return [dict(zip(fields, map(float, line.split()), strict=True)) for line in lines]


def read_instance(path: Path) -> Order:
    """The order in a file, whose format is told from its name or its first lines."""
    if path.name.endswith("_items.csv"):
        return cutcore.read_order(path, objective="value", first_cut="length", rotate=False)
    lines = [line for line in path.read_text().splitlines() if line.strip()]
    data: dict[str, Any]
    if lines[0].startswith("***"):  # 2DCPackGen: a banner, the number of instances, the sheet, the items
        body = lines[max(k for k, line in enumerate(lines) if line.startswith("***")) + 2 :]
        data = {"kind": "sheets", "first_cut": "length", "stocks": _entries(body[:1], "length", "width")}
        data["items"] = _entries(body[2:], "length", "width", "quantity")
    elif lines[0].startswith("L="):  # CUTGEN, as used for pattern minimisation
        data = {"kind": "linear", "objective": "setups", "stocks": _entries([lines[0][2:]], "length")}
        data["items"] = _entries(lines[2:], "length", "quantity")
    elif lines[0].strip().isdigit() and len(lines) > 1 and len(lines[1].split()) == 3:  # several stocks
        end = 1 + int(lines[0])
        data = {"kind": "linear", "stocks": _entries(lines[1:end], "length", "available", "cost")}
        data["items"] = _entries(lines[end + 1 :], "length", "quantity")
    else:
        return cutcore.read_order(path)
    return cutcore.parse_order(data)
