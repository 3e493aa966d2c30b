"""A result in the terms that every output shows: its patterns, its verdict, and their wording."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ..._errors import OrderError
from ..._events import Result
from ..._exact import micro
from ..._fields import brief
from ..._order import CAUTION, Order, cautions_of, machines_of, materials_of, weighs_runs
from ..._remaining import speaks_of_stacks
from ..._restock import Stock, offcut_stocks
from ..._verify import verify
from ..labels import printable
from .geometry import Band, Cuts, Geometry, Layout
from .schedule import Schedule
from .wording import (
    COUNTS,
    allows_shortage,
    amount,
    cost_name,
    figure,
    measure_name,
    named_amount,
    percent,
    plural,
    sides_text,
    size_text,
)

SEARCHING = "The search was still running."
"""The message of a result that is taken from a job before its end."""

_STAGES = {2: "two", 3: "three"}
_LISTED = 8
_STOPS = {"time_limit": "Time limit reached", "gap": "Gap reached", "stopped": "Stopped", "proved": "Proved"}


class Origin(NamedTuple):
    """The job that a result is from, if any, and the one that has taken over from it."""

    job: str = ""
    successor: str = ""
    started: tuple[str, ...] = ()
    """The stacks of these items stand open from earlier jobs, though the order does not say so."""


NO_JOB = Origin()


class OffcutKind(NamedTuple):
    """What equal offcuts share. Sizes are in millionths, and a bar's width is 0."""

    material: str
    stock: str
    length: int
    width: int


class Report:
    """A result with its order. Its strings hold printable labels, but are not escaped for markup."""

    def __init__(self, order: Order, result: Result, origin: Origin = NO_JOB, machine: str | None = None) -> None:
        """With a `machine`, `layouts` gives that one's patterns alone, for the files that go to it."""
        self.origin, self.machine, self.machines = origin, machine, machines_of(order)
        if machine is not None and machine not in (self.machines or [""]):
            raise OrderError(f"the order has no machine {brief(machine)}", "machine")
        self.warning = f"Superseded by job {origin.successor}. Do not cut this plan." * bool(origin.successor)
        self.order, self.result, self.plan = order, result, result.plan
        self.sheets = order.kind == "sheets"
        self.noun = "sheet" if self.sheets else "stock"
        self.book_noun = "book" if self.sheets else "bundle"
        self.stages = f" in {_STAGES[order.stages]} stages" if order.kind == "sheets" else ""
        self.title = printable(order.name) or "Cutting plan"
        self.unit = printable(order.unit)
        self.totals = (self.plan.totals or verify(order, self.plan)) if self.plan else None
        self.patterns = self.plan.patterns if self.plan else ()
        self.notes = [printable(note) for note in order.notes if not note.startswith(CAUTION)]
        self.cautions = [printable(caution) for caution in cautions_of(order)]
        self.materials = materials_of(order) if any(item.material for item in order.items) else []
        self.geometry = Geometry(order)
        self.stock_sides, self.item_sides = self.geometry.stock_sides, self.geometry.item_sides
        self.used: Counter[str] = Counter()
        for pattern in self.patterns:
            self.used[pattern.stock] += pattern.count
        self.shows_runs = weighs_runs(order)
        self._books = {stock.id: stock.book for stock in order.stocks}

    @cached_property
    def schedule(self) -> Schedule:
        started = self.order.started or self.origin.started
        return Schedule(self.order.model_copy(update={"started": started}), self.patterns)

    @cached_property
    def speaks_of_stacks(self) -> bool:
        return speaks_of_stacks(self.order.to_dict())

    @property
    def shows_stacks(self) -> bool:
        """A single pattern has no running order to speak of, so it shows its stacks only if the order names any."""
        return len(self.patterns) > 1 or (bool(self.patterns) and self.speaks_of_stacks)

    def book_of(self, number: int) -> int:
        """Return how many stocks of the pattern with this number can be cut in one cycle."""
        return self._books[self.patterns[number - 1].stock]

    def layouts(self) -> Iterator[Layout]:
        chosen = {stock.id for stock in self.order.stocks if self.machine in (None, stock.machine)}
        numbered = enumerate(self.patterns, 1)
        return (self.geometry.layout(number, pattern) for number, pattern in numbered if pattern.stock in chosen)

    def made(self) -> Mapping[str, int]:
        """Return the pieces that `layouts` make, by item id."""
        if self.totals is None:
            return {}
        return next((one for one in self.totals.machines if one.machine == self.machine), self.totals).made

    def kept(self) -> list[Stock]:
        """Return the offcuts that `layouts` leave, as the stocks that they become."""
        return [stock for stock in self.offcut_stocks.values() if self.machine in (None, stock.machine)]

    @cached_property
    def offcut_stocks(self) -> dict[OffcutKind, Stock]:
        """Return the stock that each kind of offcut becomes, under the id that it gets in the rack."""
        offcuts = self.totals.offcuts if self.totals else ()
        kinds = (OffcutKind(one.material, one.stock, micro(one.length), micro(one.width or 0)) for one in offcuts)
        return dict(zip(kinds, offcut_stocks(self.order, offcuts), strict=True))

    def offcut_stock(self, layout: Layout, sides: tuple[int, int]) -> Stock:
        return self.offcut_stocks[OffcutKind(layout.material, layout.stock, *sides)]

    def refuse_if_superseded(self) -> None:
        """Raise `OrderError` for a superseded plan. Files that go straight to a machine have no place for a warning."""
        if self.warning:
            raise OrderError(f"this plan is superseded by job {self.origin.successor}, and must not be cut")

    def size(self, millionths: int) -> str:
        return size_text(millionths, self.order.unit)

    def sides(self, length: int, width: int = 0, *, unit: bool = False) -> str:
        return sides_text(length, width, self.order.unit, with_unit=unit)

    def positions(self, first: int, repeat: int, pitch: int) -> str:
        """Evenly spaced positions; many of them as a rule."""
        if repeat <= _LISTED:
            return ", ".join(self.size(first + k * pitch) for k in range(repeat))
        return f"{self.size(first)}, then every {self.size(pitch)} to {self.size(first + (repeat - 1) * pitch)}"

    def knives(self, run: Cuts) -> str:
        """Where the pieces of a run end, or their blocks. The kerf falls beyond."""
        return self.positions(run.offset + (run.block or run.extent), run.repeat, run.pitch)

    def third_cut(self, run: Cuts) -> str:
        """Where a piece ends in its block, from the strip's edge."""
        return self.size(run.across + run.depth)

    def block_name(self, run: Cuts) -> str:
        return f"{plural(run.repeat, 'block')} {self.size(run.block)} long" + ", each with" * (run.repeat > 1)

    def rips(self, band: Band) -> str:
        """Where the strips of a band end."""
        return self.positions(band.offset + band.size, band.repeat, band.pitch)

    def remarks(self, band: Band, run: Cuts) -> str:
        """What is special about a piece in a strip."""
        trimmed = [f"trim to {self.size(run.depth)}"] * (run.depth < band.size)
        if run.block:
            trimmed = [f"trim to {self.size(run.extent)} long"] * (run.extent < run.block)
        return ", ".join(["turned"] * run.rotated + trimmed)

    def stock_name(self, layout: Layout) -> str:
        parts = [printable(layout.stock), self.sides(layout.length, layout.width, unit=True), self._trims(layout)]
        parts += [f"grip {self.size(layout.grip)}"] * bool(layout.grip)
        parts += [f"priority {layout.priority}"] * bool(layout.priority)
        parts += [f"on {printable(layout.machine)}"] * (layout.machine not in ("", layout.stock))
        return ", ".join(filter(None, parts))

    def _trims(self, layout: Layout) -> str:
        trims = [*layout.length_trims, *layout.width_trims * self.sheets]
        if len(set(trims)) == 1:
            return f"{'edge' if self.sheets else 'end'} trim {self.size(trims[0])}" * bool(trims[0])
        sizes = [self.size(trim) for trim in trims]
        if self.sheets:
            return "trims {} and {} off the length, {} and {} off the width".format(*sizes)
        return "trim {} at the start and {} at the end".format(*sizes)

    def trim_cut(self, layout: Layout) -> str:
        """Return where the cuts that take off the leading trims are made, if there are any.

        Their kerf is part of the trim. A trim that is thinner than the kerf is only shaved off: a whole cut at 0 would
        reach into the first piece.
        """
        leading, kerf = {"length": layout.length_trims[0], "width": layout.width_trims[0]}, micro(self.order.kerf)
        cuts = {
            side: f"at {self.size(trim - kerf)}" if trim >= kerf else f"shaving off {self.size(trim)}"
            for side, trim in leading.items()
            if trim
        }
        if not cuts:
            return ""
        if not self.sheets:
            return f"Trim cut {cuts['length']}"
        if leading["length"] == leading["width"]:
            return f"Trim cuts on both leading edges {cuts['length']}"
        return "Trim cut " + ", and ".join(f"{cut} of the {side}" for side, cut in cuts.items())

    def imprint(self) -> str:
        """For the foot of each printed page."""
        job = f"job {self.origin.job}" * bool(self.origin.job)
        return " \xb7 ".join(filter(None, ["SUPERSEDED" * bool(self.warning), self.title[:40], job, f"{date.today()}"]))

    def material_name(self, material: str) -> str:
        return f"Material {printable(material)}" if material else "No material"

    def machine_name(self, machine: str) -> str:
        return f"Machine {printable(machine)}" if machine else "No machine named"

    def offcuts(self, layout: Layout, *, unit: bool = False) -> str:
        """The sizes of those that one stock leaves."""
        counts = Counter[tuple[int, int]]()
        for rest in layout.offcuts:
            counts[layout.sides(rest)] += rest.repeat
        return ", ".join(f"{n} of " * (n > 1) + self.sides(*sides, unit=unit) for sides, n in counts.items())

    def waste(self, layout: Layout) -> str:
        """With `min_offcut`, the offcuts and the scrap apart."""
        share = percent(layout.scrap / (layout.whole or 1))
        lost = share if self.sheets else f"{self.sides(layout.scrap, unit=True)} ({share})"
        if self.order.min_offcut is None:
            return f"waste {lost}"
        return f"keep {self.offcuts(layout, unit=True)}; scrap {lost}" if layout.offcuts else f"scrap {lost}"

    def uncut(self) -> str:
        """How much stays uncut, if anything does."""
        pieces = sum(self.totals.short.values()) if self.totals else 0
        return f"{plural(pieces, 'piece')} {'stays' if pieces == 1 else 'stay'} uncut" if pieces else ""

    def tone(self) -> str:
        """Return how to colour the verdict: `superseded`, `partial` or `cautioned`, or else the result's status."""
        if self.warning:
            return "superseded"
        return "partial" if self.uncut() else "cautioned" if self.cautions else self.result.status

    def outcome(self) -> str:
        """Return what the plan comes to, with its meaning and unit. Shortage costs are left out: they would hide it.

        Where cycles have a price, the terms of the sum are given too.
        """
        result = self.result
        if self.totals is None or result.value is None:
            return ""
        order, totals = self.order, self.totals
        stock = named_amount(order, cost_name(order), totals.cost)
        value = named_amount(order, measure_name(order, result.objective), result.value)
        if not order.cycle_cost:
            return stock if allows_shortage(order) else value
        cycles = self.schedule.figures().cycles if totals.cycles is None else totals.cycles
        terms = [named_amount(order, "trim loss", totals.trim_loss) if result.objective == "trim" else stock]
        if setup_cost := getattr(order, "setup_cost", 0):
            terms.append(f"{plural(totals.setups, 'setup')} at {figure(setup_cost)}")
        terms.append(f"{plural(cycles, 'cycle')} at {figure(order.cycle_cost)}")
        return " + ".join(terms) if allows_shortage(order) else f"{value} ({' + '.join(terms)})"

    def headline(self) -> str:
        """Return the verdict in a few words, and the order's cautions. It has no full stop at its end."""
        return " ".join([f"{self._verdict()}.", *self.cautions]).removesuffix(".")

    def _verdict(self) -> str:
        status, outcome = self.result.status, self.outcome()
        if not outcome:
            return f"The order cannot be cut{self.stages}" if status == "infeasible" else "No plan was found"
        if self.warning:
            word = "Superseded"
        elif self.uncut():
            word = "Partial plan"
        else:
            word = "Optimal" if status == "optimal" else "Best plan found"
        return f"{word}: {outcome}{self.stages}" + (f", but {self.uncut()}" if self.uncut() else "")

    def proof(self) -> str:
        """Why the search ended, and how good the plan is known to be."""
        result, message = self.result, self.result.message
        for caution in cautions_of(self.order):  # which the headline has
            message = message.replace(caution, "").strip()
        seconds = f"{result.seconds:.3f} s" if result.seconds < 1 else f"{result.seconds:.1f} s"
        stop = "Taken" if message == SEARCHING else _STOPS[result.stop]
        ending = f"{stop} {'in' if result.stop == 'proved' else 'after'} {seconds}."
        return printable(" ".join(filter(None, [ending, self._quality(), message])))

    def _quality(self) -> str:
        """The bound of a partial plan is mostly shortage costs, so it is not shown as a figure."""
        result = self.result
        gap = percent(result.gap or 0)
        if self.uncut() and result.status == "optimal":
            return "No plan does better, counting the shortage cost of each uncut piece."
        if result.status != "feasible" or result.bound is None:
            return ""
        if self.uncut():
            return f"The gap is {gap}, counting the shortage cost of each uncut piece."
        name = measure_name(self.order, result.objective)
        bound = figure(result.bound) if name in COUNTS else amount(self.order, name, result.bound)
        return f"No plan can do better than {bound} (gap {gap})."

    def rules(self) -> str:
        """What the operator must know to read the positions."""
        rules = [f"Sizes in {self.unit}."] if self.unit else []
        rules.append(f"Positions are measured from the {'edge' if self.sheets else 'end'} of the {self.noun}.")
        if getattr(self.order, "stages", 2) == 3:
            rules.append("Within a block they run across, from the edge of its strip.")
        if self.order.kerf:
            rules.append(f"The kerf of {self.sides(micro(self.order.kerf), unit=True)} falls beyond each cut.")
        else:
            rules.append("The kerf is 0: nothing is allowed for the width of a cut.")
        if grip := micro(getattr(self.order, "grip", 0)):
            rules.append(f"The clamp holds the last {self.sides(grip, unit=True)}.")
        return " ".join(rules)
