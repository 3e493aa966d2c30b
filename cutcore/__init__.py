"""An exact cutting-stock solver that streams ever better plans and proven bounds.

The names in `__all__`, and the generated stubs in `cutcore.v1`, are the public interface.
"""

from ._errors import OrderError, PlanError
from ._events import Event, Result
from ._formats import read_order, write_result
from ._order import (
    LinearItem,
    LinearOrder,
    LinearStock,
    Order,
    SheetItem,
    SheetOrder,
    SheetStock,
    parse_order,
)
from ._pieces import Piece
from ._plan import LinearPattern, MachineTotals, Offcut, Pattern, Plan, SheetPattern, Strip, Totals, parse_plan
from ._remaining import remaining
from ._restock import restock
from ._sequence import sequence
from ._stream import Run, solve, solve_sync, stream
from ._verify import verify
from ._warm import warm_up

__version__ = "0.2.0"

__all__ = [
    "Event",
    "LinearItem",
    "LinearOrder",
    "LinearPattern",
    "LinearStock",
    "MachineTotals",
    "Offcut",
    "Order",
    "OrderError",
    "Pattern",
    "Piece",
    "Plan",
    "PlanError",
    "Result",
    "Run",
    "SheetItem",
    "SheetOrder",
    "SheetPattern",
    "SheetStock",
    "Strip",
    "Totals",
    "parse_order",
    "parse_plan",
    "read_order",
    "remaining",
    "restock",
    "sequence",
    "solve",
    "solve_sync",
    "stream",
    "verify",
    "warm_up",
    "write_result",
]
