"""Which orders each technique is sound for.

A technique that cuts plans off rests on facts about the order, and a new field can break those without a test
noticing. So each lists the rules that it has been shown to hold under, and is off for an order with any other.
"""

from typing import NamedTuple

from .._order import Order

Rules = frozenset[str]
"""An order's objective, the fields that it sets beside the plain ones, and `SEVERAL_STOCKS`."""

SEVERAL_STOCKS = "several stocks"
PLAIN = frozenset().union(
    {"kind", "name", "unit", "notes", "objective", "stocks", "items", "id", "tags"},
    {"length", "width", "quantity", "kerf", "trim", "cost", "value"},
    {"material", "min_offcut", "min_offcut_width", "priority"},
)
"""Fields that only label, that the models fold into sizes and prices, or that other steps see to."""


def rules_of(order: Order) -> Rules:
    rules = {f"{order.objective} objective"}
    for entries in ([order], order.stocks, order.items):
        for name, field in type(entries[0]).model_fields.items() if entries else ():
            if name not in PLAIN and any(getattr(entry, name) != field.default for entry in entries):
                rules.add(name)
    return frozenset(rules | {SEVERAL_STOCKS} if len(order.stocks) > 1 else rules)


class Technique(NamedTuple):
    allows: Rules

    def holds(self, rules: Rules) -> bool:
        return rules <= self.allows


def _sound_under(*groups: set[str]) -> Technique:
    return Technique(frozenset().union(*groups))


_COST, _TRIM, _SETUPS, _VALUE = ({f"{name} objective"} for name in ("cost", "trim", "setups", "value"))
_SUPPLY = {"available", "max_stocks"}
_FLOORS = {"min_used", "min_stocks"}
_BARS = {SEVERAL_STOCKS, "max_pieces", "max_sizes", *_SUPPLY}
_SHEETS = {SEVERAL_STOCKS, "available", "rotate", "first_cut", "exact", "stages"}
_TOLERANCE = {"max_quantity"}
_SHORTAGE = {"shortage_cost"}
_PRICED = {"setup_cost"}

DROPPING = _sound_under(_COST, _TRIM, _SETUPS, _BARS, _TOLERANCE, _SHORTAGE, _PRICED)
"""Leaving a piece out never makes a pattern or a plan uncuttable. So the LP may cut too many."""

NO_SURPLUS = _sound_under(_COST, _BARS, _TOLERANCE, _SHORTAGE)
"""Some best plan makes no use of the tolerances, since pieces can be dropped and a surplus earns nothing."""

STEP = _sound_under(_COST, _TRIM, _SETUPS, _VALUE, _BARS, _SHEETS, _FLOORS, _TOLERANCE, _SHORTAGE, _PRICED)
"""A plan's value is a sum of prices of stocks, pieces, shortages and settings, so a multiple of their divisor."""

WASTE_CAP = _sound_under(_COST, _TRIM, _SETUPS, _BARS, _FLOORS, _TOLERANCE, _SHORTAGE, _PRICED)
"""Every plan pays for the room of all pieces, cut or not, at the best rate or more. So its value limits its waste."""

PRESOLVE = _sound_under(_COST, _TRIM, _SETUPS, _SUPPLY)
"""Pieces can trade places whenever their lengths allow, and only the number of stocks counts."""

ROUGH = _sound_under(_COST, _TRIM, _SETUPS, _BARS)
"""Every plan cuts just the pieces ordered, and its value follows from how many of each stock it cuts."""

STRIP_COUNTS = _sound_under(_COST, _SHEETS - {"stages"}, _SHORTAGE)
"""No two pieces lie above each other in a strip, so each takes its length of one."""

PACKING_BOUND = _sound_under(_COST, _TRIM, _SETUPS, _BARS, _FLOORS, _TOLERANCE, _SHORTAGE, _PRICED)
"""Every size that must be cut has a place in some setting."""

ENUMERATION = _sound_under(_COST, _TRIM, _SETUPS, _BARS, _FLOORS, _TOLERANCE, _PRICED)
"""Beside the rules for one pattern, a plan has only limits on quantities, stocks and money."""
