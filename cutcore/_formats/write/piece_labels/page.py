"""Labels of 100 x 50 mm as one HTML page to print. It needs no other file, and runs no script."""

from html import escape
from importlib.resources import files
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from ...._late import late
from ..cutsheet import POLICY
from ..report import Report
from .content import Label, barcode_of, fits_code_128, labels_of, wording

if TYPE_CHECKING:
    import zxingcpp
else:
    zxingcpp = late("zxingcpp", for_search=False)

_DOT = 0.125
"""Millimetres. A barcode's modules are whole dots of the usual label printer, so that its bars keep their ratios."""
_BARS_ROOM = 736
"""Dots across the label for a Code 128, with the blanks on either side."""
_BARS_HEIGHT = 80
_WIDEST_BAR_MODULE = 4
_QR_ROOM = 272
"""Dots for a side of a QR code, with the blank around it."""
_WIDEST_QR_MODULE = 8
_MOST_LETTERS = 240
"""Of a line. A label has no room for more, and the page would only grow."""


class _Symbol(NamedTuple):
    """A barcode's drawing, which stands once in the page, and the picture that shows it on each label."""

    definition: str
    picture: str


def labels_html(report: Report) -> bytes:
    labels = labels_of(report)
    barcodes = dict.fromkeys(barcode_of(label.subject) for label in labels)
    symbols = {barcode: _symbol(barcode, f"code-{k}") for k, barcode in enumerate(barcodes)}
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    title = escape(f"Labels: {report.title}")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
            f"<title>{title}</title>\n<style>\n{style}</style></head>\n<body>",
            f"<header><h1>{title}</h1><p>{escape(report.headline())}.</p>",
            f"<p>Labels: {len(labels):,}, of 100 &times; 50 mm, in cutting order. Print them at 100%.</p></header>",
            '<svg class="symbols"><defs>',
            *(symbol.definition for symbol in symbols.values()),
            "</defs></svg><main>",
            *(_label(report, label, symbols) for label in labels),
            "</main></body></html>\n",
        ]
    ).encode()


def _label(report: Report, label: Label, symbols: dict[str, _Symbol]) -> str:
    barcode = barcode_of(label.subject)
    title, size, tags, place = (escape(line[:_MOST_LETTERS]) for line in wording(report, label))
    return (
        f'<section class="label {"bars" if fits_code_128(barcode) else "qr"}">'
        f'<div><h2>{title}</h2><p class="size">{size}</p><p>{place}</p><p class="tags">{tags}</p></div>'
        f'{symbols[barcode].picture}<p class="code">{escape(barcode)}</p></section>'
    )


def _symbol(barcode: str, name: str) -> _Symbol:
    if fits_code_128(barcode):
        rows = _modules(zxingcpp.create_barcode(barcode, zxingcpp.BarcodeFormat.Code128))
        rows = [rows[len(rows) // 2]]
        width = len(rows[0]) * min(_WIDEST_BAR_MODULE, _BARS_ROOM // len(rows[0]))
        height = _BARS_HEIGHT
    else:
        encoding = {} if barcode.isascii() else {"eci": "UTF-8"}  # or a scanner would guess, and may guess wrong
        rows = _modules(zxingcpp.create_barcode(barcode, zxingcpp.BarcodeFormat.QRCode, ec_level="M", **encoding))
        width = height = len(rows) * min(_WIDEST_QR_MODULE, _QR_ROOM // len(rows))
    return _Symbol(
        f'<path id="{name}" d="{_outline(rows)}"/>',
        f'<svg viewBox="0 0 {len(rows[0])} {len(rows)}" width="{width * _DOT}mm" height="{height * _DOT}mm"'
        f' preserveAspectRatio="none"><use href="#{name}"/></svg>',
    )


def _modules(barcode: "zxingcpp.Barcode") -> list[bytes]:
    """Return the rows of a barcode with its blank margins: a byte for each module, and 0 for a dark one."""
    image = memoryview(zxingcpp.write_barcode_to_image(barcode, scale=1))  # type: ignore[arg-type]
    assert image.shape is not None
    pixels, width = image.tobytes(), image.shape[1]
    return [pixels[start : start + width] for start in range(0, len(pixels), width)]


def _outline(rows: list[bytes]) -> str:
    """Return an SVG path around the dark modules."""
    steps = []
    for y, row in enumerate(rows):
        x = 0
        for shade, modules in groupby(row):
            width = len(list(modules))
            if shade == 0:
                steps.append(f"M{x} {y}h{width}v1h-{width}z")
            x += width
    return "".join(steps)
