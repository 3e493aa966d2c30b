"""What a pattern's place in the running order asks of the operator, in words."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from .report import Report
from .schedule import Books, KnifeChange, StackSpan, Turn
from .wording import figure, plural

MOST_LISTED = 24
"""So many stacks or knives are named in one sentence, and the rest are counted. More would bury the pattern."""


class Remark(NamedTuple):
    """A sentence about a pattern, such as `Opens: door, shelf`. It is printable, but not escaped."""

    lead: str
    words: str

    def __str__(self) -> str:
        return f"{self.lead}: {self.words}."


def book_remarks(report: Report, number: int) -> list[Remark]:
    """Return how a pattern's stocks are cut: the run that it shares with others, and its books."""
    if not report.shows_runs:
        return []
    turn, remarks = report.schedule.turns[number], []
    if len(turn.run) > 1:
        patterns = _numbers("pattern", turn.run[0], turn.run[-1])
        remarks.append(Remark("Run", f"{plural(turn.run_length, report.noun)} with the same cuts, {patterns}"))
    if report.book_of(number) > 1:
        remarks += [_of_books(report, number, books) for books in turn.books]
    return remarks


def order_remarks(report: Report, number: int) -> list[Remark]:
    """Return which stacks a pattern opens and completes, and which knives move for it."""
    return [*_of_turn(report, report.schedule.turns[number])] if report.shows_stacks else []


def _of_books(report: Report, number: int, books: Books) -> Remark:
    name = _numbers(report.book_noun, books.number, books.number + books.repeat - 1).capitalize()
    words = plural(sum(share.stocks for share in books.shares), report.noun) + " each" * (books.repeat > 1)
    if len(books.shares) > 1:
        own = next(share.stocks for share in books.shares if share.pattern == number)
        patterns = _numbers("pattern", books.shares[0].pattern, books.shares[-1].pattern)
        words += f" of {patterns} ({figure(own)} of this one)"
    return Remark(name, words)


def _of_turn(report: Report, turn: Turn) -> Iterator[Remark]:
    if turn.sets_aside:
        yield Remark("First set aside", set_aside(turn.sets_aside))
    passing = {stack.name for stack in turn.opens} & {stack.name for stack in turn.completes}
    if opens := [stack.name for stack in turn.opens if stack.name not in passing]:
        yield Remark("Opens", listed(opens))
    if completes := [stack for stack in turn.completes if stack.name not in passing]:
        yield Remark("Completes", completed(completes))
    if passing:
        yield Remark("Opens and completes", completed([stack for stack in turn.completes if stack.name in passing]))
    if turn.change is not None:
        yield Remark("Knives", _of_knives(report, turn))


def _of_knives(report: Report, turn: Turn) -> str:
    if not (moves := turn.knife_moves):
        return "no move"
    return f"{plural(moves, 'move')}, to {knife_places(report, turn.change)}"


def knife_places(report: Report, change: KnifeChange | None) -> str:
    if change is None:
        return ""
    moves = change.moves()
    return listed([report.size(place) for place in islice(change.places(), min(moves, MOST_LISTED))], moves)


def set_aside(stacks: Sequence[StackSpan]) -> str:
    return listed([f"{stack.name} (until pattern {stack.first_pattern})" for stack in stacks])


def completed(stacks: Sequence[StackSpan]) -> str:
    return listed([f"{stack.name} ({stack.reservation})" if stack.reservation else stack.name for stack in stacks])


def listed(names: Sequence[str], count: int = 0) -> str:
    """Join the first of these names, of which there are `count` if they have been cut short already."""
    more = (count or len(names)) - MOST_LISTED
    return ", ".join(names[:MOST_LISTED]) + (f" and {figure(more)} more" if more > 0 else "")


def _numbers(noun: str, first: int, last: int) -> str:
    return f"{noun} {first}" if first == last else f"{noun}s {first} {'and' if last == first + 1 else 'to'} {last}"
