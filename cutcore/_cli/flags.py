"""The flags that describe an order, a search and its output, and the reading of the files they name."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from .._errors import OrderError, PlanError
from .._formats.read.orders import order_from_path
from .._formats.read.plans import plan_from
from .._formats.read.source import Source
from .._formats.settings import Setting, order_settings
from .._host import usable_cores
from .._order import CAUTION, Order
from .._plan import Plan
from .terminal import BadInput, remark

_Command = TypeVar("_Command", bound=Callable[..., Any])
FILE = click.Path(path_type=Path, readable=False)


def together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _flag(setting: Setting) -> Callable[[Any], Any]:
    """Return the flag for a field of the model. Sizes and prices stay text, since the reader knows `1/8` and `3,2`."""
    name = setting.name.replace("_", "-")
    only_kind = f"{setting.kinds[0].capitalize()}: " * (len(setting.kinds) == 1)
    scope = f" For {setting.of} that do not state it." * (setting.of != "order")
    text = only_kind + setting.meaning + scope
    if setting.type == "switch":
        return click.option(f"--{name}/--no-{name}", default=None, help=text)
    if setting.type == "count" or (setting.choices and all(map(str.isdigit, setting.choices))):
        return click.option(f"--{name}", type=int, metavar="|".join(setting.choices) or "N", help=text)
    if setting.choices:
        return click.option(f"--{name}", type=click.Choice(setting.choices), help=text)
    return click.option(f"--{name}", metavar=setting.type.upper(), help=text)


order_flags = together(
    click.option(
        "--stock",
        "stocks",
        multiple=True,
        metavar="SIZE|FILE",
        help="6000, 2440x1220, 6000:cost=42:available=3:material=oak, or a table of stock. Repeatable.",
    ),
    *map(_flag, order_settings()),
    click.option("--partial/--no-partial", default=False, help="Cut as much as the stock allows."),
    click.option(
        "--priority", "priorities", multiple=True, metavar="ITEM[=N]", help="Cut this item first. Repeatable."
    ),
    click.option("--started", multiple=True, metavar="ITEM", help="This item's stack is open already. Repeatable."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="FIELD=HEADER",
        help="Take a field from the column with this header or number. Repeatable, also for the material.",
    ),
    click.option("--skip-row", "skip_rows", type=int, multiple=True, help="Pass over a row. Repeatable."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark of the list."),
    click.option("--encoding", help="The file's encoding, such as cp1250."),
    click.option("--worksheet", help="The worksheet that holds the list."),
)

search_flags = together(
    click.option("--time-limit", type=float, default=60, show_default=True, metavar="SECONDS"),
    click.option("--gap", type=float, default=0, metavar="SHARE", help="Stop at this gap: 0.01 is 1%."),
    click.option("--seed", type=int, default=0, help="Varies the search."),
    click.option("--start", type=FILE, metavar="PLAN", help="A plan to begin from."),
)

threads_flag = click.option(
    "--threads", type=int, default=usable_cores, metavar="N", help="Search on so many cores.  [default: all]"
)


def load_order(file: Path, flags: Mapping[str, Any]) -> Order:
    """The order in a file, or on stdin for `-`. `flags` are the values of `order_flags`."""
    try:
        order = order_from_path(_stdin(file) or file, **flags)
    except OrderError as error:
        raise BadInput(error) from None
    for note in order.notes:
        remark(note if note.startswith(CAUTION) else f"Note: {note}")
    return order


def load_plan(file: Path, order: Order) -> Plan:
    """The plan in a file, or on stdin for `-`."""
    try:
        return plan_from(_stdin(file, of_plan=True) or Source.read(file, of_plan=True), order)
    except (OrderError, PlanError) as error:
        raise BadInput(error) from None


def _stdin(file: Path, *, of_plan: bool = False) -> Source | None:
    return Source.from_stream("standard input", sys.stdin.buffer, of_plan=of_plan) if str(file) == "-" else None
