"""Find the account of each row in a changed order: by its label, size and material, and never by its place."""

import json
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple, Self

from .accounts import UNKNOWN_SHAPE, Account, Entry, Shape, amount_of, labels_of

_MOST_LOOKALIKES = 20
"""The rows that one question offers. More would make it harder to read; an answer may name any row."""


class Row(NamedTuple):
    """An item or a stock, old or new, as it is compared."""

    name: str
    label: str
    shape: Shape
    entry: Entry | None
    """None for an account that the order to compare with does not list."""

    @classmethod
    def of_account(cls, account: Account, entry: Entry | None) -> Self:
        return cls(account.name, account.label, account.shape.folded(), entry)

    @property
    def group(self) -> Hashable:
        """Rows of one group are the same thing."""
        return self.label, self.shape

    @property
    def details(self) -> str | None:
        return None if self.entry is None else json.dumps({**self.entry, "id": ""}, sort_keys=True)

    @property
    def amount(self) -> float:
        return 0 if self.entry is None else amount_of(self.entry)


def rows_of(entries: Sequence[Entry]) -> list[Row]:
    labelled = zip(entries, labels_of(entries), strict=True)
    return [Row(entry["id"], label, Shape.of(entry).folded(), entry) for entry, label in labelled]


def pair(old: Mapping[int, Row], new: Sequence[Row], *, trust_ids: bool) -> dict[str, int]:
    """The key of each new row that is one of the `old` rows for certain. Among equals, the earlier old row is taken.

    With `trust_ids`, the caller counts by id itself, so an id decides among rows of one shape.
    """
    old_sizes = Counter(row.group for row in old.values() if row.entry is not None)
    shrunk = old_sizes - Counter(row.group for row in new)

    def place(row: Row) -> Hashable:
        """Within a group an id tells only the place, which means nothing once a row of the group is gone."""
        return None if row.group in shrunk else row.name

    likenesses: list[Callable[[Row], Hashable]] = [
        *([lambda row: (row.shape, row.name)] if trust_ids else []),
        lambda row: (row.group, row.details, place(row)),
        lambda row: (row.group, row.details),
        lambda row: (row.group, row.amount),
        lambda row: (row.group, place(row)),
        lambda row: row.group,
        lambda row: (row.shape, row.name),
    ]
    keys: dict[str, int] = {}
    unpaired = dict(old)
    for likeness in likenesses:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for key, row in unpaired.items():
            waiting[likeness(row)].append(key)
        for row in new:
            if row.name not in keys and (found := waiting.get(likeness(row))):
                keys[row.name] = found.popleft()
                del unpaired[keys[row.name]]

    known_by_id_alone = {row.name: key for key, row in unpaired.items() if row.shape == UNKNOWN_SHAPE}
    for row in new:
        if row.name not in keys and row.name in known_by_id_alone and (trust_ids or row.label):
            keys[row.name] = known_by_id_alone[row.name]
    return keys


class Lookalikes:
    """Finds the rows of a new order that an old row without a partner may have become."""

    def __init__(self, old: Sequence[Row], new: Sequence[Row], added: Sequence[Row]) -> None:
        self._growth: dict[Hashable, float] = defaultdict(float)
        self._by_likeness: dict[Hashable, list[Row]] = defaultdict(list)
        self._old_groups = {row.group for row in old if row.entry is not None}
        for row in old:
            self._growth[row.group] -= row.amount
        for row in new:
            self._growth[row.group] += row.amount
            self._by_likeness[row.group].append(row)
        for row in added:
            for likeness in (*_near_likenesses(row), ("label alone", row.label)):
                self._by_likeness[likeness].append(row)

    def has_returned(self, row: Row) -> bool:
        """Whether the new order has its group, which the old order lacked."""
        return row.group in self._by_likeness and row.group not in self._old_groups

    def heir(self, row: Row, total: int) -> Row | None:
        """The row of its group that it was merged into, unless it may have been deleted because it was done.

        That is so if something has been cut of it, and the group now asks for less than before.
        """
        group = self._by_likeness.get(row.group)
        return group[0] if group and (not total or self._growth[row.group] >= 0) else None

    def of(self, row: Row) -> list[Row]:
        """The other rows of its group; or added rows that differ only in label, material, machine or orientation."""
        likenesses = [("label alone", row.label)] if row.shape == UNKNOWN_SHAPE else _near_likenesses(row)
        found = {
            other.name: other
            for likeness in (row.group, *likenesses)
            for other in self._by_likeness.get(likeness, [])[:_MOST_LOOKALIKES]
        }
        return list(found.values())[:_MOST_LOOKALIKES]


def _near_likenesses(row: Row) -> list[Hashable]:
    sides = frozenset([row.shape.length, row.shape.width])
    return [("any material", sides, row.label), ("any label", sides, row.shape.material)]
