"""An order in the making: its JSON form, with where each entry and each unit came from."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..._errors import OrderError
from ..._exact import plain, six_places
from ..._order import Order, parse_order
from ..._partial import parse_partial
from .columns import Table
from .grid import Row
from .numbers import UNITS


class Entry(dict[str, Any]):
    """An item or a stock. `places` has the origin of each field, and under "" of the whole."""

    def __init__(self, place: str, /, **fields: Any) -> None:
        super().__init__(fields)
        self.places = {"": place}
        self.table: Table | None = None
        self.rows: list[Row] = []
        """Its row in that table, or all the equal rows that were merged into it."""
        self.traits: dict[str, str] = {}
        """By column: what the table says of its material."""
        self.turned = False
        """Its sides were swapped, to follow the grain."""

    def changed(self, **fields: Any) -> "Entry":
        """A copy with other values for these fields, from the same origin."""
        copy = Entry("", **{**self, **fields})
        vars(copy).update(vars(self))
        return copy


@dataclass
class Draft:
    data: dict[str, Any] = field(default_factory=dict)
    unit: str = ""
    unit_place: str = ""
    tables: list[Table] = field(default_factory=list)
    """All that were found, in the order's file and in its files of stock."""
    trims: dict[str, float] = field(default_factory=dict)
    """By field: what the file asks of any stock that gets no `trim` of its own or from a flag."""

    def expect_unit(self, unit: str, place: str) -> None:
        """Sizes are never converted, so all that name a unit must name the same."""
        unit = UNITS.get(unit.lower(), "")
        if unit and not self.unit:
            self.unit, self.unit_place = unit, place
        elif unit and unit != self.unit:
            raise OrderError(
                f"is in {unit}, but {self.unit_place} is in {self.unit}; sizes are never converted,"
                " so write them all in one unit",
                place,
            )

    def order(self, name: str, *, partial: bool) -> Order:
        """The finished order, whose pieces may stay uncut if it is `partial`. An error points into the file."""
        data = {**self.data, "unit": self.unit} if self.unit and not self.data.get("unit") else self.data
        try:
            return parse_partial(data) if partial else parse_order(data)
        except OrderError as error:
            if path := re.fullmatch(r"(items|stocks)\[(\d+)\](?:\.(.+))?", error.field):
                entry = data[path[1]][int(path[2])]
                if isinstance(entry, Entry):
                    whole = entry.places[""] + (f", {path[3]}" if path[3] else "")
                    raise OrderError(error.reason, entry.places.get(path[3], whole)) from None
            raise OrderError(error.reason, error.field or name) from None


def as_json(number: Fraction) -> float:
    return int(number) if number.denominator == 1 else plain(six_places(number))
