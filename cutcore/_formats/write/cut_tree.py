"""A sheet's pattern as the tree of guillotine cuts that a panel saw makes. Sizes are in millionths.

The sheet is ripped into strips (phase 1), a strip is crosscut into pieces and blocks (phase 2), a block is recut into
pieces (phase 3), and a piece that is shorter than its block is trimmed (phase 4). Waste is a panel like any other, so
the panels of one phase, with a kerf between each two, add up to the panel that they are cut from exactly.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..._pattern_check import Leftover
from .geometry import Band, Cuts, Layout
from .offcuts import last_offcut, strip_offcut


class Panel(NamedTuple):
    """`repeat` equal rectangles side by side. One that is no piece or offcut, and is not cut further, is waste."""

    size: int
    """Across the cut that frees it. Waste that is thinner than the kerf has a negative size."""
    content: str | tuple[int, int] | None = None
    """An item's id, or an offcut's length and width."""
    below: tuple["Panel", ...] = ()
    """What the next phase cuts it into."""
    repeat: int = 1

    @property
    def is_waste(self) -> bool:
        return self.content is None and not self.below


class _Placed(NamedTuple):
    """Panels within their parent: the first begins at `offset`, and the others follow `pitch` apart."""

    offset: int
    panel: Panel
    pitch: int = 0


def cut_tree(layout: Layout, kerf: int) -> Panel:
    """Return the whole sheet as a panel. Its size is that of the side along which the strips run."""
    return _TreeBuilder(layout, kerf).sheet()


class _TreeBuilder:
    def __init__(self, layout: Layout, kerf: int) -> None:
        self._layout, self._kerf = layout, kerf
        lengthwise = layout.first_cut == "length"
        self._along, self._across = (layout.length, layout.width) if lengthwise else (layout.width, layout.length)

    def sheet(self) -> Panel:
        layout = self._layout
        strips = [_Placed(band.offset, self._strip(band), band.pitch) for band in layout.bands]
        if rest := last_offcut(layout):
            strips.append(_Placed(rest.across, self._panel(rest.depth, [self._offcut(rest)], self._along)))
        return Panel(self._along, below=self._fill(strips, self._across))

    def _strip(self, band: Band) -> Panel:
        blocks = [self._block(pieces, band.size) for pieces in band.blocks()]
        if rest := strip_offcut(self._layout, band):
            blocks.append(self._offcut(rest))
        return self._panel(band.size, blocks, self._along)._replace(repeat=band.repeat)

    def _block(self, pieces: list[Cuts], strip_size: int) -> _Placed:
        """Return the panel for the pieces that share an offset in a strip. In two stages that is a single one."""
        first, length = pieces[0], max(piece.extent for piece in pieces)
        slices = [
            _Placed(piece.across, self._panel(piece.depth, [_Placed(0, Panel(piece.extent, piece.item))], length))
            for piece in pieces
        ]
        block = self._panel(length, slices, strip_size)
        return _Placed(first.offset, block._replace(repeat=first.repeat), first.pitch)

    def _offcut(self, rest: Leftover) -> _Placed:
        return _Placed(rest.along, Panel(rest.extent, self._layout.sides(rest)))

    def _panel(self, size: int, contents: list[_Placed], span: int) -> Panel:
        """Return a panel whose other side, `span`, is cut into `contents`. If one piece fills it, it is that piece."""
        below = self._fill(contents, span)
        if len(below) == 1 and below[0].repeat == 1 and below[0].content is not None:
            return Panel(size, below[0].content)
        return Panel(size, below=below)

    def _fill(self, contents: Iterable[_Placed], span: int) -> tuple[Panel, ...]:
        """Return the panels in their order, with waste for every gap, and with equal neighbours joined."""
        kerf, panels, free = self._kerf, list[Panel](), 0
        for offset, panel in self._close_runs(contents):
            if offset > free:
                panels.append(Panel(offset - free - kerf))
            free = offset + panel.repeat * (panel.size + kerf)
            if panels and panels[-1]._replace(repeat=panel.repeat) == panel:
                panel = panel._replace(repeat=panel.repeat + panels.pop().repeat)
            panels.append(panel)
        if free - kerf < span:
            panels.append(Panel(span - free))
        return tuple(panels)

    def _close_runs(self, contents: Iterable[_Placed]) -> Iterator[tuple[int, Panel]]:
        """Yield offsets and panels, whose repeats lie just a kerf apart. A plan from elsewhere may space them wider."""
        for offset, panel, pitch in contents:
            if pitch == panel.size + self._kerf:
                yield offset, panel
            else:
                yield from ((offset + k * pitch, panel._replace(repeat=1)) for k in range(panel.repeat))
