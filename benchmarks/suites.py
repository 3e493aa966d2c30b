"""Named lists of orders: `load("mill")`, or `load("hard28", folder)`.

A folder of public instances holds these:

- A subfolder for each suite, with an instance a file. Its optional `optima.csv` has the columns `name`, `optimum` and
  `record_seconds`. Where the optima are not known, `best.csv` has `name` and `best`, or a column for each variant.
- Files such as `tight.jsonl`, each of whose lines has a `name`, an `order` and perhaps an `optimum`.
- `plants.csv`, with the best known values of the generated plant suites, by `suite`, `name` and `best`.
"""

import csv
import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import click

import cutcore
from cutcore import Order, Plan

from . import generated, plants
from .public import read_instance, read_mill_plan, read_variant


class Case(NamedTuple):
    name: str
    order: Order
    optimum: float | None = None
    """This is the published optimum, or else the best known value."""
    record_seconds: float | None = None
    """The best published time to a proof, on its authors' machine."""
    start: Plan | None = None
    """The order is solved from this plan, which comes with it."""


def _case(make: Callable[..., Order], *parameters: Any, **options: Any) -> Case:
    return Case("-".join(map(str, (make.__name__, *parameters))), make(*parameters, **options))


def _plant(name: str, seed: int) -> list[Case]:
    return [Case(*named) for named in plants.orders(name, seed)]


def _small_kitchen(cabinets: int, seed: int) -> Case:
    order = plants.kitchen(cabinets, 0, Random(f"small {cabinets} {seed}")) | {"stages": 3}
    return Case(f"c{cabinets}-{seed}", cutcore.parse_order(order))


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
    "small-kitchens": lambda: [_small_kitchen(*p) for p in product((4, 6, 8), range(60))],
    "film": lambda: [_case(generated.film, *p, objective="setups") for p in product((8, 30, 60, 100), range(2))],
    "winders": lambda: [_case(generated.winders, *p) for p in product((18, 45, 90), ("cost", "trim"), range(2))],
    "one-sheet": lambda: [_case(generated.panels, n, "value", seed) for n, seed in product((20, 60), range(5))],
    **{name: partial(_plant, name, plants.STANDARD_SEED) for name in plants.PLANTS},
}
_VARIANTS = {
    "gcut": ("gcut", "2NHO", "2NHR"),
    "classes": ("classes", "2NHO"),
    "classes-3": ("classes", "3NHO", "3NHR"),
    "imahori-3": ("imahori", "3HAO"),
}
"""These suites are a subfolder's instances under one or more sets of rules. See `read_variant`."""
_LISTS = ("shop", "stubborn", "tight")
"""These suites are a file with an order on each line."""

instances_option = click.option(
    "--instances",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    envvar="CUTCORE_INSTANCES",
    show_envvar=True,
    help="The folder of public instances.",
)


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
    """Name the suites that a folder has."""
    subfolders = {path.name for path in folder.iterdir() if path.is_dir() and not path.name.startswith(".")}
    plain = subfolders - {subfolder for subfolder, *_ in _VARIANTS.values()}
    varied = {name for name, (subfolder, *_) in _VARIANTS.items() if subfolder in subfolders}
    return sorted(plain | varied | {name for name in _LISTS if (folder / f"{name}.jsonl").is_file()})


def load(name: str, folder: Path | None = None, only: str = "", plant_seed: int = plants.STANDARD_SEED) -> list[Case]:
    """Return a suite's cases, or those whose name the regular expression `only` finds."""
    public = public_names(folder) if folder else []
    if folder is not None and name in public:
        read = _varied if name in _VARIANTS else _listed if name in _LISTS else _in_files
        cases = [*read(folder, name, only)]
    elif name in plants.PLANTS:
        rows = _rows(folder / "plants.csv") if folder and plant_seed == plants.STANDARD_SEED else []
        best = {row["name"]: float(row["best"]) for row in rows if row["suite"] == name}
        cases = [case._replace(optimum=best.get(case.name)) for case in _plant(name, plant_seed)]
    elif name in GENERATED:
        cases = GENERATED[name]()
    else:
        raise click.UsageError(f"there is no suite {name!r}; there are {', '.join([*public, *GENERATED])}")
    return [case for case in cases if re.search(only, case.name)]


def _rows(table: Path) -> list[dict[str, str]]:
    return [*csv.DictReader(table.read_text().splitlines() if table.exists() else [])]


def _in_files(folder: Path, name: str, only: str) -> Iterator[Case]:
    known = {row["name"]: row for table in ("best.csv", "optima.csv") for row in _rows(folder / name / table)}
    for path in sorted((folder / name).iterdir()):
        title = re.sub(r"(_items\.csv|\.txt|\.json|\.PRX)$", "", path.name)
        if path.is_file() and not re.search(r"^\.|\.(csv|md)$", title) and re.search(only, title):
            order, start = read_mill_plan(path) if path.suffix == ".PRX" else (read_instance(path), None)
            row = known.get(title, {})
            best, record = row.get("optimum") or row.get("best"), row.get("record_seconds")
            yield Case(title, order, float(best) if best else None, float(record) if record else None, start)


def _varied(folder: Path, name: str, only: str) -> Iterator[Case]:
    subfolder, *codes = _VARIANTS[name]
    for row, code in product(_rows(folder / subfolder / "best.csv"), codes):
        if re.search(only, title := f"{row['name']}-{code}"):
            order, best = read_variant(folder / subfolder / f"{row['name']}_items.csv", code), float(row[code])
            yield Case(title, order, best if best.is_integer() else None)  # a fraction is no plan's cost


def _listed(folder: Path, name: str, only: str) -> Iterator[Case]:
    for entry in map(json.loads, (folder / f"{name}.jsonl").read_text().splitlines()):
        if re.search(only, entry["name"]):
            optimum = None if entry.get("optimum") == "infeasible" else entry.get("optimum")
            yield Case(entry["name"], cutcore.parse_order(entry["order"]), optimum)
