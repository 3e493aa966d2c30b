"""Where the offcuts of a pattern come free, for the outputs that follow the saw cut by cut."""

from ..._pattern_check import Leftover
from .geometry import Band, Layout


def strip_offcut(layout: Layout, band: Band) -> Leftover | None:
    """Return the offcut at the end of a bar, or of each strip of this band, if there is one."""
    return next((rest for rest in layout.offcuts if rest.across == band.offset), None)


def last_offcut(layout: Layout) -> Leftover | None:
    """Return the offcut beyond a sheet's last strip, if there is one."""
    band = layout.bands[-1]
    last_strip = band.offset + (band.repeat - 1) * band.pitch
    return next((rest for rest in layout.offcuts if rest.across > last_strip), None)
