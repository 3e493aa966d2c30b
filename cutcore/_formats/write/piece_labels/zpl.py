"""Labels of 100 x 50 mm in ZPL II, for printers of 8 dots to the millimetre (203 dpi). The printer draws the barcodes.

All positions and sizes are in dots.
"""

import textwrap
from collections.abc import Iterator

from ..report import Report
from .content import Label, barcode_of, fits_code_128, labels_of, wording

_WIDTH = 800
_HEIGHT = 400
_MARGIN = 32
_LETTER_WIDTH = 0.55
"""Of the printer's font, as a share of its height. More cuts lines shorter, and less lets them overrun."""
_LINE_GAP = 4
_TITLE_HEIGHT = 44
_SIZE_HEIGHT = 32
_SMALL_HEIGHT = 22
_TAG_LINES = 3
_BARS_TOP = 246
_BARS_HEIGHT = 100
_QUIET_MODULES = 10
"""The blank that Code 128 needs on either side, in narrowest bars."""
_WIDEST_MODULE = 4
_QR_SIDE = 260
"""The room for a QR code at the right edge: at `_QR_MODULE`, that of the longest text with the blank beside it."""
_QR_MODULE = 4

_FIELD_ESCAPES = str.maketrans({"^": "_5E", "~": "_7E", "_": "_5F"})
"""`^` and `~` would start commands. After ^FH, `_` starts a byte in hexadecimal."""
_CODE_128_ESCAPES = str.maketrans({">": ">0", "^": "><", "~": ">="})
"""The invocation codes by which subset B takes these characters."""


def labels_zpl(report: Report) -> bytes:
    return "".join(f"{line}\n" for label in labels_of(report) for line in _commands(report, label)).encode()


def _commands(report: Report, label: Label) -> Iterator[str]:
    words, barcode = wording(report, label), barcode_of(label.subject)
    has_bars = fits_code_128(barcode)
    room = _WIDTH - 2 * _MARGIN - (0 if has_bars else _QR_SIDE)
    yield f"^XA^CI28^PW{_WIDTH}^LL{_HEIGHT}"  # ^CI28 selects UTF-8
    top = _MARGIN
    for text, height, most_lines in (
        (words.title, _TITLE_HEIGHT, 1),
        (words.size, _SIZE_HEIGHT, 1),
        (words.place, _SMALL_HEIGHT, 1),
        (words.tags, _SMALL_HEIGHT, _TAG_LINES),
    ):
        height = _fitted(text, height, room)
        for line in _lines(text, height, room, most_lines):
            yield _text(_MARGIN, top, height, line)
            top += height + _LINE_GAP
    yield _code_128(barcode) if has_bars else _qr_code(barcode)
    for line in _lines(barcode, _SMALL_HEIGHT, _WIDTH - 2 * _MARGIN, 1):
        yield _text(_MARGIN, _BARS_TOP + _BARS_HEIGHT + 2 * _LINE_GAP, _SMALL_HEIGHT, line)
    yield "^XZ"


def _fitted(text: str, height: int, room: int) -> int:
    """Return the height at which a text fits on one line, from `height` down to the smallest that is easily read."""
    return max(_SMALL_HEIGHT, min(height, int(room / (_LETTER_WIDTH * (len(text) + 1)))))


def _lines(text: str, height: int, room: int, most: int) -> list[str]:
    """The printer would print what overruns a block on top of its last line, so texts are wrapped and cut here."""
    letters = int(room / (height * _LETTER_WIDTH))
    lines = [text] if most == 1 else textwrap.wrap(text[: letters * (most + 1)], letters)
    if len(lines) > most or (lines and len(lines[-1]) > letters):
        return [*lines[: most - 1], lines[most - 1][: letters - 3] + "..."]
    return lines


def _field(data: str) -> str:
    return f"^FH^FD{data.translate(_FIELD_ESCAPES)}^FS"


def _text(x: int, y: int, height: int, line: str) -> str:
    return f"^FO{x},{y}^A0N,{height},{height}{_field(line)}"


def _code_128(barcode: str) -> str:
    """Return the commands for a Code 128.

    Subset B, the default, takes 11 modules for each character, for the start and for the check, and 13 for the stop.
    """
    modules = 11 * (len(barcode) + 2) + 13
    module = min(_WIDEST_MODULE, (_WIDTH - 2 * _MARGIN) // (modules + 2 * _QUIET_MODULES))
    left = max(_MARGIN, module * _QUIET_MODULES)
    return f"^FO{left},{_BARS_TOP}^BY{module}^BCN,{_BARS_HEIGHT},N,N,N{_field(barcode.translate(_CODE_128_ESCAPES))}"


def _qr_code(barcode: str) -> str:
    """Return the commands for a QR code with medium error correction.

    Its text goes as counted bytes, since the printer's automatic input refuses some bytes of UTF-8.
    """
    data = f"MM,B{len(barcode.encode()):04d}{barcode}"
    left = _WIDTH - _QR_SIDE
    # A QR code begins as far below its origin as the default bars are high, so ^BY makes those low.
    return f"^FO{left},{_MARGIN}^BY2,3,10^BQN,2,{_QR_MODULE}{_field(data)}"
