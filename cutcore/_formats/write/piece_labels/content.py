"""Which labels a plan has, in which order, and what each says."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ...._entries import BaseItem, is_barcode_tag
from ...._errors import OrderError
from ...._fields import brief
from ...._order import LinearItem, LinearStock, SheetItem, SheetStock, least, sides_of
from ...labels import printable
from ..geometry import Layout
from ..offcuts import last_offcut, strip_offcut
from ..report import Report
from ..tags import tags_in_words

MAX_LABELS = 20_000
"""Unlike a plan, labels grow with the quantities. This many make a page of about 10 MB."""
MAX_BARCODE = 200
"""Bytes of UTF-8. A longer text makes a QR code too fine for a label printer of 8 dots to the millimetre."""
_MAX_CODE_128 = 28
"""Characters. More do not fit across a label with bars of 0.25 mm, so they get a QR code."""

Subject = LinearItem | SheetItem | LinearStock | SheetStock
"""What a label sticks on: a piece of an item, or an offcut as the stock that it becomes."""


class Label(NamedTuple):
    number: int
    """Its place among all labels, from 1."""
    subject: Subject
    copy: int
    copies: int
    """It is number `copy` of the `copies` labels of its subject."""
    pattern: int
    machine: str
    stock: str
    stock_number: int
    """Which of its pattern's stocks it is cut from, from 1."""
    book: int
    """This is the number of the cycle that cuts it, counted through the whole plan."""

    @property
    def is_offcut(self) -> bool:
        return isinstance(self.subject, LinearStock | SheetStock)


class Wording(NamedTuple):
    """The lines of a printed label. They are printable, but not escaped."""

    title: str
    size: str
    tags: str
    """These begin with the label of the piece's stack, if it has one."""
    place: str


def barcode_of(subject: Subject) -> str:
    """Return the text of its `barcode` tag, or else its id.

    Control codes are spelt out, since a scanner would type them.
    """
    texts = (text for name, text in subject.tags.items() if is_barcode_tag(name) and text.strip())
    return printable(next(texts, subject.id))


def fits_code_128(barcode: str) -> bool:
    return barcode.isascii() and len(barcode) <= _MAX_CODE_128


def wording(report: Report, label: Label) -> Wording:
    subject = label.subject
    length, width = sides_of(subject)
    size = report.sides(length, width if report.sheets else 0, unit=True)
    other_tags = {name: text for name, text in subject.tags.items() if not is_barcode_tag(name)}
    stack = f"Stack {printable(subject.stack)}" if isinstance(subject, BaseItem) and subject.stack else ""
    place = f"{label.copy} of {label.copies}, pattern {label.pattern}, {report.noun} {label.stock_number}"
    if report.book_of(label.pattern) > 1:
        place += f", {report.book_noun} {label.book}"
    return Wording(
        title=printable(subject.id),
        size=", ".join(filter(None, [size, printable(subject.material)])),
        tags="; ".join(filter(None, [stack, tags_in_words(other_tags)])),
        place=", ".join(filter(None, [place, printable(label.machine), printable(report.order.name)])),
    )


def labels_of(report: Report) -> list[Label]:
    """Return the labels in cutting order: book by book, and strip by strip.

    A cut frees a piece from each stock of its book, so those follow each other.
    Raises `OrderError` if a limit is passed.
    """
    report.refuse_if_superseded()
    _check_limits(report)
    cut = list(_coming_off(report))
    copies, seen, labels = Counter(id(subject) for subject, *_ in cut), Counter[int](), []
    for number, (subject, layout, stock_number, book) in enumerate(cut, 1):
        seen[key := id(subject)] += 1
        origin = layout.number, layout.machine, layout.stock, stock_number, book
        labels.append(Label(number, subject, seen[key], copies[key], *origin))
    return labels


def _coming_off(report: Report) -> Iterator[tuple[Subject, Layout, int, int]]:
    """Yield each piece and offcut as it comes free, with its pattern and the numbers of its stock and its book."""
    items = {item.id: item for item in report.order.items}
    layouts = {layout.number: layout for layout in report.layouts()}
    subjects: dict[int, list[Subject]] = {
        number: [items[one] if isinstance(one, str) else report.offcut_stock(layout, one) for one in _contents(layout)]
        for number, layout in layouts.items()
    }
    for number in layouts:
        begun = [books for books in report.schedule.turns[number].books if books.shares[0].pattern == number]
        for books, repeat in [(equal, repeat) for equal in begun for repeat in range(equal.repeat)]:
            pile = [
                (share.pattern, share.before + repeat * share.stocks + layer)
                for share in books.shares
                for layer in range(1, share.stocks + 1)
            ]
            for freed in zip_longest(*(subjects[pattern] for pattern, _ in pile)):
                for subject, (pattern, stock_number) in zip(freed, pile, strict=True):
                    if subject is not None:
                        yield subject, layouts[pattern], stock_number, books.number + repeat


def _contents(layout: Layout) -> Iterator[str | tuple[int, int]]:
    """Yield what comes off one stock, in that order: an item's id for a piece, and the sides for an offcut."""
    for band in layout.bands:
        strip: list[str | tuple[int, int]] = []
        for block in band.blocks():
            strip += [piece.item for piece in block] * block[0].repeat
        if rest := strip_offcut(layout, band):
            strip.append(layout.sides(rest))
        yield from strip * band.repeat
    if rest := last_offcut(layout):
        yield layout.sides(rest)


def _check_limits(report: Report) -> None:
    """Refuse too many labels, or too long a barcode.

    Without a plan this goes by the pieces that any plan must cut, so that an order can be refused before its solve.
    """
    order = report.order
    is_whole_order = report.totals is None and report.machine is None
    made = {item.id: least(order, item) for item in order.items} if is_whole_order else report.made()
    count = sum(made.values()) + sum(stock.available or 0 for stock in report.kept())
    if count > MAX_LABELS:
        raise OrderError(f"it would take {count:,} labels, and the limit is {MAX_LABELS:,}")
    for item in order.items:
        if made.get(item.id) and (size := len(barcode_of(item).encode())) > MAX_BARCODE:
            raise OrderError(
                f"the barcode of {brief(item.id)} would hold {size:,} bytes, and the limit is {MAX_BARCODE};"
                " give it a shorter tag `barcode`"
            )
