"""A plan for sheets in PTX, the pattern exchange format of panel saws. `docs/outputs.md` lists what each record holds.

The format's own guide was not at hand, and no file from here has been loaded on a saw.
"""

import csv
import io
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from ..._entries import tag_names, trims_of
from ..._errors import OrderError
from ..._exact import MICRO, micro, show
from ..._fields import MAX_TAGS, brief
from ..._order import SheetOrder, SheetStock, most, sides_of
from ..._restock import offcut_number
from ..._running import cycles_of
from ..labels import printable
from .cut_tree import Panel, cut_tree
from .geometry import Layout
from .ptx_fields import MAX_CODE, MAX_QUANTITY, Codes, decimal, free_text, quantity, unit_of
from .report import Report
from .tags import tags_in_words
from .wording import plural

Record = list[str | int]

_VERSION = "1.13"
_JOB = 1
"""The index of the file's only job."""
_MAX_TITLE = 25
_MAX_INDEX = 5000
"""Of boards, of patterns, and of one pattern's cuts."""
_NOTE_LENGTH = 120
"""A longer note is wrapped. The format's limit is not known, and the vendor's own files have notes of this length."""
_WASTE = 90
"""Added to a cut's phase where it takes off trim or waste."""
_LAST_SAWN_WASTE = 2
"""Up to this phase the vendor's files give the waste at a panel's far end a cut of its own, and beyond it none."""
_NO_MATERIAL = "MATERIAL"
"""The code for the material of items that name none."""


def to_ptx(report: Report) -> bytes:
    """Return the PTX file, which without a plan is a parts list.

    Raises `OrderError` for what the format cannot hold.
    """
    if not isinstance(report.order, SheetOrder):
        raise OrderError("PTX holds plans for sheets, and this order is linear")
    report.refuse_if_superseded()
    csv.writer(stream := io.StringIO()).writerows(_Job(report, report.order).records())
    return stream.getvalue().encode("ascii")


def _check_count(count: int, of: str) -> None:
    if count > _MAX_INDEX:
        raise OrderError(f"there are {count:,} {of}, and PTX holds up to {_MAX_INDEX:,}")


def _thickness(boards: list[SheetStock]) -> str:
    """Return the number in the boards' tags `thickness`, if they agree on one. An empty field leaves it to the saw."""
    stated = {text for board in boards for name, text in board.tags.items() if name.lower() == "thickness"} - {""}
    number = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(?:mm)?", stated.pop()) if len(stated) == 1 else None
    return number[1] if number else ""


def _edge_trims(board: SheetStock, first_cut: str) -> tuple[int, ...]:
    """Return the fixed and the far rip trim, and the same two for crosscuts."""
    along, across = trims_of(board, 0), trims_of(board, 1)
    return (*along, *across) if first_cut == "width" else (*across, *along)


class _Job:
    """The records of one plan. They refer to each other by indices, which count from 1."""

    def __init__(self, report: Report, order: SheetOrder) -> None:
        self._report, self._order, self._unit = report, order, unit_of(order)
        self._layouts = list(report.layouts())
        _check_count(len(self._layouts), "patterns")
        self._made = Counter(report.made())
        self._lists_what_is_made = order.objective == "value" or report.machine is not None
        """The order's quantities are only limits, or are shared with other machines."""
        self._items = [item for item in order.items if self._made[item.id] or not self._lists_what_is_made]
        self._grained = {item.material for item in self._items if not item.rotate}
        """The materials whose boards have a grain, as far as the order tells."""
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._used = Counter[tuple[str, str]]()
        """By stock and material. A board has one material, so a stock that serves several is several boards."""
        for layout in self._layouts:
            self._used[layout.stock, layout.material] += layout.times
        self._layouts_of = defaultdict[str, list[Layout]](list)
        """By material."""
        for layout in self._layouts:
            self._layouts_of[layout.material].append(layout)
        self._material_index = {name: k for k, name in enumerate(dict.fromkeys(i.material for i in self._items), 1)}
        self._trims = {material: self._material_trims(material) for material in self._material_index}
        self._books = {material: self._material_book(material) for material in self._material_index}
        self._tags = tag_names(self._items)
        self._names_stacks = any(item.stack for item in self._items) and len(self._tags) < MAX_TAGS
        """The format has no field for a part's stack, so that follows its tags if there is room."""
        self._part_index = {item.id: k for k, item in enumerate(self._items, 1)}
        self._board_index = {board: k for k, board in enumerate(self._used, 1)}
        self._offcut_index = {stock.id: k for k, stock in enumerate(report.kept(), 1)}

    def _material_trims(self, material: str) -> list[int]:
        """A material has one set of trims, while each pattern's own stand in its cuts. The least hold for all patterns.

        Without patterns the saw's own optimiser would plan by them, so they are the greatest of the stock that serves.
        """
        if layouts := self._layouts_of[material]:
            trims = [_edge_trims(self._stocks[layout.stock], layout.first_cut) for layout in layouts]
            return [min(edge) for edge in zip(*trims, strict=True)]
        boards = [stock for stock in self._order.stocks if stock.material in ("", material)]
        trims = [_edge_trims(board, self._order.first_cut) for board in boards]
        return [max((own[edge] for own in trims), default=0) for edge in range(4)]

    def _material_book(self, material: str) -> int:
        """Return the highest book of a material's patterns or, without any, the one that all of its stock allows."""
        if layouts := self._layouts_of[material]:
            return min(max(self._stocks[layout.stock].book for layout in layouts), MAX_QUANTITY)
        books = [stock.book for stock in self._order.stocks if stock.material in ("", material)]
        return min(min(books, default=1), MAX_QUANTITY)

    def records(self) -> Iterator[Record]:
        origin, fixed_trim_first = 0, 1
        title = free_text(self._report.title, _MAX_TITLE)
        yield ["HEADER", _VERSION, title, self._unit.code, origin, fixed_trim_first]
        yield self._job()
        yield from self._notes()
        yield from self._parts()
        yield from self._part_tags()
        yield from self._boards()
        yield from self._materials()
        yield from self._offcuts()
        for index, layout in enumerate(self._layouts, 1):
            yield from self._pattern(index, layout)

    def _job(self) -> Record:
        report = self._report
        verdict_without_terms = report.headline().partition(" (")[0]  # which would be cut short; a note has them
        description = "Caution: see the notes" if report.cautions else verdict_without_terms
        names = free_text(report.title, MAX_CODE), free_text(report.uncut() or description, MAX_CODE)
        dates_and_customer, optimised = ("", "", ""), int(report.plan is not None)
        return ["JOBS", _JOB, *names, *dates_and_customer, optimised]

    def _notes(self) -> Iterator[Record]:
        """Return notes on the verdict, the job's id, the machines, the boards, the runs, and the tags' names."""
        notes = textwrap.wrap(free_text(self._report.headline()), _NOTE_LENGTH, break_on_hyphens=False)
        if self._report.origin.job:
            notes.append(f"Job {self._report.origin.job}")
        notes += [*self._machine_notes(), *self._trim_notes(), *self._book_notes(), *self._run_notes()]
        notes += [f"UDI {k}: {name}" for k, name in enumerate(self._tags, 1)]
        notes += [f"UDI {len(self._tags) + 1} is the stack"] * self._names_stacks
        return (["NOTES", _JOB, k, free_text(note)] for k, note in enumerate(notes, 1))

    def _machine_notes(self) -> Iterator[str]:
        first = 1
        for machine, own in groupby(self._layouts if self._report.machines else (), lambda layout: layout.machine):
            runs = [layout.times for layout in own]
            patterns = f"patterns {first} to {first + len(runs) - 1}"
            yield f"{free_text(self._report.machine_name(machine), MAX_CODE)}: {patterns}, {plural(sum(runs), 'board')}"
            first += len(runs)

    def _trim_notes(self) -> Iterator[str]:
        """A board has no field for its trims, so a note states those that its material's leave in doubt."""
        for (name, material), index in self._board_index.items():
            own = [*trims_of(self._stocks[name], 0), *trims_of(self._stocks[name], 1)]
            if len({*own, *self._trims[material]}) > 1:
                yield "Board {} trims: length {} {}; width {} {}".format(index, *map(show, own))

    def _book_notes(self) -> Iterator[str]:
        """A board has no fields for its book or its runs, so a note states those that its material does not."""
        for (name, material), index in self._board_index.items():
            stock = self._stocks[name]
            if (stock.book, stock.min_run, stock.run_multiple) != (self._books[material], 1, 1):
                yield f"Board {index} runs: book {stock.book}; least {stock.min_run}; multiple {stock.run_multiple}"

    def _run_notes(self) -> Iterator[str]:
        """The format counts each pattern's cycles alone, so a note says where a book can hold several patterns."""
        if not self._report.shows_runs:
            return
        turns = self._report.schedule.turns
        for _, run in groupby(enumerate(self._layouts, 1), lambda pair: turns[pair[1].number].run):
            indices, layouts = zip(*run, strict=True)
            together, apart = sum(turns[one.number].cycles for one in layouts), sum(map(self._cycles, layouts))
            if together < apart:
                patterns = f"Patterns {indices[0]} to {indices[-1]} have the same cuts"
                yield f"{patterns}: in shared books they take {plural(together, 'cycle')}, not {apart}"

    def _cycles(self, layout: Layout) -> int:
        return cycles_of(layout.times, self._stocks[layout.stock].book)

    def _parts(self) -> Iterator[Record]:
        codes = Codes("item")
        for item in self._items:
            name, made = f"the item {brief(item.id)}", self._made[item.id]
            required = made if self._lists_what_is_made else item.quantity
            overs = 0 if self._lists_what_is_made else min(most(item) - required, MAX_QUANTITY)
            unders = max(0, required - made) if self._report.plan else 0
            part = self._part_index[item.id], codes.add(item.id), self._material_index[item.material]
            sides = [self._unit.size(side, name) for side in sides_of(item)]
            keeps_grain = int(not item.rotate)
            counts = quantity(required, name), overs, unders, keeps_grain, quantity(made, name)
            yield ["PARTS_REQ", _JOB, *part, *sides, *counts]

    def _part_tags(self) -> Iterator[Record]:
        for item in self._items:
            if item.tags or (item.stack and self._names_stacks):
                texts = [free_text(item.tags.get(name, "")) for name in self._tags]
                texts += [free_text(item.stack)] * self._names_stacks
                yield ["PARTS_UDI", _JOB, self._part_index[item.id], *texts]

    def _boards(self) -> Iterator[Record]:
        _check_count(len(self._used), "kinds of board")
        if len(self._stocks) == 1:  # which any plan must use, so that it can be refused before there is one
            self._board_sides(self._order.stocks[0])
        codes, materials_served = Codes("stock"), Counter(stock for stock, _ in self._used)
        for (name, material), used in self._used.items():
            stock, material_index = self._stocks[name], self._material_index[material]
            code = codes.add(f"{name}/{material_index}" if materials_served[name] > 1 else name)
            on_hand = MAX_QUANTITY if stock.available is None else min(stock.available, MAX_QUANTITY)
            counts = on_hand, quantity(used, f"the stock {brief(name)}")
            flag, information, parameter_file = 0, free_text(tags_in_words(stock.tags), MAX_CODE), ""
            has_grain, is_offcut = int(material in self._grained), int(offcut_number(name) is not None)
            board: Record = [self._board_index[name, material], code, material_index, *self._board_sides(stock)]
            details = self._price(stock), flag, information, parameter_file, has_grain, is_offcut
            yield ["BOARDS", _JOB, *board, *counts, *details]

    def _board_sides(self, stock: SheetStock) -> list[str]:
        return [self._unit.size(side, f"the stock {brief(stock.id)}") for side in sides_of(stock)]

    def _price(self, stock: SheetStock) -> str:
        """Return a board's price by the square metre or foot, to three places; 0 if the order states no costs."""
        length, width = (Fraction(side, MICRO * self._unit.priced_side) for side in sides_of(stock))
        return show(round(micro(stock.cost or 0) / (length * width) / 1000) * 1000)

    def _materials(self) -> Iterator[Record]:
        order, codes = self._order, Codes("material", joins_words=True)
        kerf, none = self._unit.size(micro(order.kerf), "the kerf"), decimal(0)
        for material, index in self._material_index.items():
            names = codes.add(material or _NO_MATERIAL), free_text(material, MAX_CODE)
            thickness = _thickness([self._stocks[one.stock] for one in self._layouts_of[material]])
            edge_trims = [decimal(trim) for trim in self._trims[material]]
            head_and_recut_trims = [none] * 3
            deepest_phase = order.stages + (not order.exact)
            head_cuts, may_turn, duplicates_apart = 0, int(order.first_cut != "length"), 0
            saw: Record = [self._books[material], kerf, kerf, *edge_trims, *head_and_recut_trims]
            rules = deepest_phase, head_cuts, may_turn, duplicates_apart
            yield ["MATERIALS", _JOB, index, *names, thickness, *saw, *rules]

    def _offcuts(self) -> Iterator[Record]:
        """Yield the offcuts' records, whose codes are the ids that the rack and the labels give them."""
        for stock in self._report.kept():
            offcut = self._offcut_index[stock.id], stock.id, self._material_index[stock.material]
            count = quantity(stock.available or 0, printable(stock.id))
            has_grain = int(stock.material in self._grained)
            yield ["OFFCUTS", _JOB, *offcut, *map(decimal, sides_of(stock)), count, has_grain]

    def _pattern(self, index: int, layout: Layout) -> Iterator[Record]:
        sheet = cut_tree(layout, micro(self._order.kerf))
        head: Record = [0, decimal(sheet.size), 0, 0, 0, *filter(None, [free_text(layout.machine, MAX_CODE)])]
        cuts = [head, *self._cuts(layout, sheet, phase=1, times=layout.times)]
        _check_count(len(cuts), f"cuts in pattern {layout.number}")
        board, turned = self._board_index[layout.stock, layout.material], int(layout.first_cut == "width")
        book, saws_own_sequence = min(self._stocks[layout.stock].book, MAX_QUANTITY), 0
        yield ["PATTERNS", _JOB, index, board, turned, layout.times, self._cycles(layout), book]
        for row, cut in enumerate(cuts, 1):
            yield ["CUTS", _JOB, index, row, saws_own_sequence, *cut]

    def _cuts(self, layout: Layout, parent: Panel, phase: int, times: int) -> Iterator[Record]:
        """Yield the function, size, repeats, part and pieces of all cuts within `times` equal panels, in preorder.

        Repeats of 0 stand for a panel that is there once and needs no cut of its own, as the last of its parent does.
        """
        for place, panel in enumerate(parent.below):
            first, last = place == 0, place == len(parent.below) - 1
            if panel.is_waste:
                sawn = not first and (not last or phase <= _LAST_SAWN_WASTE)
                yield [_WASTE + phase, decimal(panel.size), int(sawn), 0, 0]
                continue
            sawn_repeats = panel.repeat - last
            for repeats in [sawn_repeats] * (sawn_repeats > 0) + [0] * last:
                pieces = times * max(1, repeats)
                part = self._part(layout, panel)
                yield [phase, decimal(panel.size), repeats, part, pieces if part else 0]
                yield from self._cuts(layout, panel, phase + 1, pieces)

    def _part(self, layout: Layout, panel: Panel) -> str | int:
        if isinstance(panel.content, tuple):
            return f"X{self._offcut_index[self._report.offcut_stock(layout, panel.content).id]}"
        return 0 if panel.content is None else self._part_index[panel.content]
