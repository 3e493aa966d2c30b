"""Named lists of orders: `load("mill")`, or `load("hard28", folder)`.

In a folder of public instances each subfolder is a suite with an instance a file. Its optional
`optima.csv` has the columns `name`, `optimum` and `record_seconds`.
"""

import csv
import re
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from cutcore import Order

from . import generated
from .public import read_instance


class Case(NamedTuple):
    name: str
    order: Order
    optimum: float | None = None
    """Published, if at all."""
    record_seconds: float | None = None
    """The best published time to a proof, on its authors' machine."""


def _case(make: Callable[..., Order], *parameters: Any, **options: Any) -> Case:
    return Case("-".join(map(str, (make.__name__, *parameters))), make(*parameters, **options))


_CLASSES = [(0.001, 0.2), (0.001, 0.7), (0.05, 0.5), (0.15, 0.2), (0.15, 0.4), (0.25, 0.8)]
GENERATED: dict[str, Callable[[], list[Case]]] = {
    "belov": lambda: [
        _case(generated.uniform, *kind, seed)
        for kind in [*((200, *shares) for shares in _CLASSES), (400, 0.001, 0.7)]
        for seed in range(2)
    ],
    "mill": lambda: [_case(generated.mill, *p) for p in product((10, 20, 30, 40), ("cost", "trim"), range(5))],
    "mixed-stock": lambda: [_case(generated.mixed_stock, *p) for p in product((20, 60), (0, 30, 300), range(2))],
    "beams": lambda: [_case(generated.beams, *p) for p in product((10, 25, 60, 120), range(3))],
    "frames": lambda: [
        _case(generated.frames, *size, seed) for size in ((15, 10), (60, 0), (60, 40), (250, 80)) for seed in range(3)
    ],
    "belov-large": lambda: [
        _case(generated.uniform, sizes, *shares, 0) for sizes in (1000, 2000) for shares in _CLASSES[1:3] + _CLASSES[4:]
    ],
    "setups": lambda: [
        _case(generated.setups, sizes, *shares, mean, 0)
        for sizes, shares, mean in product((10, 20), ((0.01, 0.2), (0.01, 0.8), (0.2, 0.8)), (10, 100))
    ],
    "panels": lambda: [_case(generated.panels, n, "cost", seed) for n, seed in product((10, 30, 80), range(4))],
    "racks": lambda: [_case(generated.panels_and_rack, *p, 0) for p in product((15, 40, 100), (0, 10, 40))],
    "film": lambda: [_case(generated.film, *p, objective="setups") for p in product((8, 30, 60, 100), range(2))],
    "winders": lambda: [_case(generated.winders, *p) for p in product((18, 45, 90), ("cost", "trim"), range(2))],
    "one-sheet": lambda: [_case(generated.panels, n, "value", seed) for n, seed in product((20, 60), range(5))],
}


def quick() -> list[Case]:
    """A few small orders of each kind."""
    return [
        *(_case(generated.uniform, 15, *shares, 0, length=300) for shares in _CLASSES[1::4]),
        _case(generated.mill, 10, "cost", 0),
        _case(generated.mill, 10, "trim", 0),
        _case(generated.mixed_stock, 5, 4, 0),
        _case(generated.setups, 6, 0.2, 0.8, 10, 0),
        _case(generated.panels, 5, "cost", 0),
        _case(generated.panels, 8, "value", 0),
    ]


def public_names(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))


def load(name: str, folder: Path | None = None, only: str = "") -> list[Case]:
    """A suite's cases, or those whose name the regular expression `only` finds."""
    if folder is None or not (folder / name).is_dir():
        return [case for case in GENERATED[name]() if re.search(only, case.name)]
    table, cases = folder / name / "optima.csv", []
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [])
    known = {row["name"]: row for row in rows}
    for path in sorted((folder / name).iterdir()):
        title = re.sub(r"(_items\.csv|\.txt|\.json)$", "", path.name)
        if path.is_file() and not re.search(r"^\.|\.(csv|md)$", title) and re.search(only, title):
            figures = (known.get(title, {}).get(column) for column in ("optimum", "record_seconds"))
            cases.append(Case(title, read_instance(path), *(float(f) if f else None for f in figures)))
    return cases
