"""Hand merged sizes and stocks back to the ids that they stand for, in bulk."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

K = TypeVar("K", bound=Hashable)
Named = list[tuple[str, int]]
"""These are (id, count) pairs."""


class Member(NamedTuple):
    """An item or stock within a merged group, and how many of it a plan must and may use."""

    id: str
    least: int
    most: int
    shortage: int | None = None
    """This is the price of each piece below `least`, or None if there may be no fewer."""


def _short(members: Sequence[Member], pieces: int) -> dict[str, int]:
    """Share a shortage of so many pieces among the ids. The cheapest go short first, and of those the last."""
    short = {}
    for member in sorted((m for m in reversed(members) if m.shortage is not None), key=lambda m: m.shortage or 0):
        short[member.id] = min(pieces, member.least)
        pieces -= short[member.id]
    return short


class Allotment(Generic[K]):
    """Shares each group's total among its members: first what each must have, then in their order."""

    def __init__(self, groups: Mapping[K, Sequence[Member]], totals: Mapping[K, int]) -> None:
        self._lone = {key: members[0].id for key, members in groups.items() if len(members) == 1}
        """These are the ids of the groups with one member, which need no sharing."""
        self._queues: dict[K, Named] = {}
        """For each other group, this has what its ids are still to get, with the next at the end."""
        for key, total in totals.items():
            if key in self._lone:
                continue
            spare, queue = total - sum(member.least for member in groups[key]), []
            short = _short(groups[key], -spare) if spare < 0 else {}
            for name, least, most, _ in groups[key]:
                extra = max(0, min(spare, most - least))
                spare -= extra
                if count := least + extra - short.get(name, 0):
                    queue.append((name, count))
            self._queues[key] = queue[::-1]

    def split(self, rows: Sequence[tuple[K, int]], times: int) -> Iterator[tuple[int, list[Named]]]:
        """Name `times` copies of a pattern of (group, count) entries.

        Yields how many copies are alike, and for each entry its (id, count) pairs.
        """
        need: dict[K, int] = {}
        for key, count in rows:
            if key not in self._lone:
                need[key] = need.get(key, 0) + count
        if not need:
            yield times, [[(self._lone[key], count)] for key, count in rows]
            return
        while times:
            alike = min([times, *(max(1, self._queues[key][-1][1] // count) for key, count in need.items())])
            yield alike, [self._name(key, count, alike) for key, count in rows]
            times -= alike

    def _name(self, key: K, count: int, copies: int) -> Named:
        return [(self._lone[key], count)] if key in self._lone else _take(self._queues[key], count, copies)


def deal(rows: Sequence[tuple[int, Named]], times: int) -> Iterable[tuple[int, list[Named]]]:
    """Do as `Allotment.split` does, for a part of a pattern such as a strip.

    Each entry has its count in one copy, and the ids that all `times` copies together have been given.
    """
    if times == 1:
        return [(1, [named for _, named in rows])]
    queues, dealt = [(count, named[::-1]) for count, named in rows], []
    while times:
        alike = min(times, *[queue[-1][1] // count or 1 for count, queue in queues])
        dealt.append((alike, [_take(queue, count, alike) for count, queue in queues]))
        times -= alike
    return dealt


def _take(queue: Named, count: int, copies: int) -> Named:
    """Take `count` pieces for each of these copies from the end of the queue, and return the ids of one copy."""
    taken = []
    while count:
        name, left = queue.pop()
        share = min(count, left // copies)
        taken.append((name, share))
        count -= share
        if left > share * copies:
            queue.append((name, left - share * copies))
    return taken
