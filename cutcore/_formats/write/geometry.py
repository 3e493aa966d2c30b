"""Patterns as outputs show them: sized runs of pieces, in bands of equal strips. Sizes are in millionths."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ..._entries import trims_of
from ..._exact import MICRO, micro
from ..._order import Order, SheetItem, SheetStock
from ..._pattern_check import Leftover
from ..._pieces import Piece, blocks_of
from ..._plan import LinearPattern, Pattern, bands_of
from ..._verify import Verifier


class Cuts(NamedTuple):
    """`repeat` equal pieces in a row."""

    item: str
    place: int
    """The item's place in the order."""
    offset: int
    repeat: int
    pitch: int
    extent: int
    """Along the row."""
    depth: int
    rotated: bool
    across: int = 0
    block: int = 0
    """The length of the block that each piece shares with others, or lies off the edge of. Else 0."""

    @property
    def end(self) -> int:
        return self.offset + (self.repeat - 1) * self.pitch + self.extent


class Band(NamedTuple):
    """`repeat` equal strips side by side. A bar is one band."""

    offset: int
    size: int
    repeat: int
    pitch: int
    runs: tuple[Cuts, ...]

    def blocks(self) -> list[list[Cuts]]:
        """Its runs, with those of one block together."""
        return [list(group) for _, group in groupby(self.runs, lambda run: run.offset)]


class Layout(NamedTuple):
    """One pattern."""

    number: int
    times: int
    stock: str
    length: int
    width: int
    """0 for a bar."""
    length_trims: tuple[int, int]
    width_trims: tuple[int, int]
    """Each at the start and at the far end. A bar has none across its width."""
    grip: int
    machine: str
    first_cut: str
    bands: list[Band]
    waste: int
    """Of one stock: a length, or an area. Its offcuts are part of it."""
    material: str
    offcuts: list[Leftover]
    priority: int

    @property
    def whole(self) -> int:
        return self.length * (self.width or MICRO) // MICRO

    @property
    def scrap(self) -> int:
        return self.waste - sum(rest.repeat * rest.extent * (rest.depth or MICRO) for rest in self.offcuts) // MICRO

    def sides(self, rest: Leftover) -> tuple[int, int]:
        """An offcut's length and width."""
        return (rest.depth, rest.extent) if self.first_cut == "width" else (rest.extent, rest.depth)


class Geometry:
    def __init__(self, order: Order) -> None:
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._items = {
            item.id: (place, micro(item.length), micro(item.width) if isinstance(item, SheetItem) else 0)
            for place, item in enumerate(order.items)
        }
        self.materials = {item.id: item.material for item in order.items}
        self._grip = micro(getattr(order, "grip", 0))
        self._verifier, self._keeps = Verifier(order), order.min_offcut is not None

    def layout(self, number: int, pattern: Pattern) -> Layout:
        stock, (length, width) = self._stocks[pattern.stock], self.stock_sides(pattern.stock)
        bands: list[Band] = []
        if isinstance(pattern, LinearPattern):
            first_cut = "length"
            bands.append(Band(0, 0, 1, 0, self._runs(pattern.pieces, False)))
        else:
            first_cut = pattern.first_cut
            for strip, repeat, pitch in bands_of(pattern.strips):
                runs = self._runs(strip.pieces, first_cut == "width")
                _add_band(bands, Band(micro(strip.offset), micro(strip.size), repeat, pitch, runs))
        filled = sum(b.repeat * r.repeat * r.extent * (r.depth or MICRO) for b in bands for r in b.runs)
        return Layout(
            number=number,
            times=pattern.count,
            stock=pattern.stock,
            length=length,
            width=width,
            length_trims=trims_of(stock),
            width_trims=trims_of(stock, 1) if isinstance(stock, SheetStock) else (0, 0),
            grip=self._grip,
            machine=stock.machine,
            first_cut=first_cut,
            bands=bands,
            waste=(length * (width or MICRO) - filled) // MICRO,
            material=self.materials[bands[0].runs[0].item],
            offcuts=self._verifier.check(pattern).offcuts if self._keeps else [],
            priority=self._verifier.priority(pattern),
        )

    def _runs(self, pieces: Iterable[Piece], turned: bool) -> tuple[Cuts, ...]:
        runs = []
        for offset, repeat, pitch, held in blocks_of(pieces):
            block = []
            for item, rotated, across in held:
                place, length, width = self._items[item]
                extent, depth = (width, length) if turned != rotated else (length, width)
                block.append(Cuts(item, place, offset, repeat, pitch, extent, depth, rotated, across))
            longest = max(run.extent for run in block) if block[-1].across else 0
            runs += [run._replace(block=longest) for run in block] if longest else block
        return tuple(runs)

    def stock_sides(self, name: str) -> tuple[int, int]:
        stock = self._stocks[name]
        return micro(stock.length), micro(stock.width) if isinstance(stock, SheetStock) else 0

    def item_sides(self, name: str) -> tuple[int, int]:
        return self._items[name][1:]


def _add_band(bands: list[Band], band: Band) -> None:
    if bands and (last := bands[-1]).size == band.size and last.runs == band.runs and band.repeat == 1:
        pitch = band.offset - last.offset if last.repeat == 1 else last.pitch
        if band.offset == last.offset + last.repeat * pitch:
            bands[-1] = last._replace(repeat=last.repeat + 1, pitch=pitch)
            return
    bands.append(band)
