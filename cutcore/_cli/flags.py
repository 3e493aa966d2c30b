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


order_flags = together(
    click.option(
        "--stock",
        "stocks",
        multiple=True,
        metavar="SIZE|FILE",
        help="6000, 2440x1220, 6000:cost=42:available=3:material=oak, or a table of stock. Repeatable.",
    ),
    click.option("--kerf", metavar="SIZE", help="Lost between neighbouring pieces."),
    click.option("--trim", metavar="SIZE", help="Unusable at each end or edge of the stock."),
    click.option("--objective", type=click.Choice(["cost", "trim", "setups", "value"]), help="[default: cost]"),
    click.option("--name", help="A title for the plan."),
    click.option("--unit", help="The unit of all sizes; they are never converted."),
    click.option("--min-offcut", metavar="SIZE", help="Keep leftovers at least this long, and gather them."),
    click.option("--min-offcut-width", metavar="SIZE", help="Sheets: and this wide.  [default: --min-offcut]"),
    click.option("--partial/--no-partial", default=False, help="Cut as much as the stock allows."),
    click.option("--shortage-cost", metavar="PRICE", help="Pieces may stay uncut, each adding this to the cost."),
    click.option(
        "--priority", "priorities", multiple=True, metavar="ITEM[=N]", help="Cut this item first. Repeatable."
    ),
    click.option("--max-pieces", type=int, help="Linear: most pieces in a pattern."),
    click.option("--max-sizes", type=int, help="Linear: most different lengths in a pattern."),
    click.option("--setup-cost", metavar="PRICE", help="Linear: added to the cost or the trim for each knife setting."),
    click.option("--min-used", metavar="SIZE", help="Linear: least sum of piece lengths in a pattern."),
    click.option("--min-stocks", type=int, help="Linear: fewest stocks to cut."),
    click.option("--max-stocks", type=int, help="Linear: most stocks to cut."),
    click.option("--rotate/--no-rotate", default=None, help="Sheets: pieces may be turned."),
    click.option("--first-cut", type=click.Choice(["length", "width", "any"]), help="Sheets: how strips run."),
    click.option("--stages", type=int, metavar="2|3", help="Sheets: 3 cuts strips into blocks, and those into pieces."),
    click.option("--exact/--no-exact", default=None, help="Sheets: allow no trimming cuts."),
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
