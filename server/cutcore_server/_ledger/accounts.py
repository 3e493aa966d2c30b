"""The ledger, with an account for each item and stock that a line has ever had.

Ids cannot name the accounts: rows without labels are numbered by their place, and a label may pass to a piece of
another size. So each account has a key of its own, and each job remembers which of its ids stands for which key.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self, TypedDict

from cutcore._inside import less, started_after

Side = Literal["items", "stocks"]
SIDES: tuple[Side, Side] = ("items", "stocks")
Entry = Mapping[str, Any]
"""An item or a stock in its JSON form."""
Keys = Mapping[Side, Mapping[str, int]]
"""The account of each id that a job knows."""

_NUMBERED_BY_PLACE = re.compile(r"(item|stock)-\d+'*")
_NUMBERED_REPEAT = re.compile(r"(?s)(.*) \(\d+\)")
LARGEST_COUNT = 2**63 - 1
"""The most that protobuf can carry. The counts that replans give can add up to more."""


class Progress(TypedDict):
    """The fields mean what they do in `cutcore.v1.Progress`."""

    cut: list[int]
    ordered: dict[str, int]
    made: dict[str, int]
    spoilt: dict[str, int]
    used: dict[str, int]
    newest_job_id: str
    out_of_date: bool
    revision: int


class Shape(NamedTuple):
    """What a piece or a stock is, whatever it is called. A bar has a width of 0."""

    length: float
    width: float
    material: str
    machine: str = ""

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(entry["length"], entry.get("width", 0), entry.get("material", ""), entry.get("machine", ""))

    def folded(self) -> "Shape":
        """The same for every spelling of the material and the machine."""
        return self._replace(material=_folded(self.material), machine=_folded(self.machine))

    def __str__(self) -> str:
        sides = f"{self.length} \xd7 {self.width}" if self.width else f"{self.length or 'unknown size'}"
        return " ".join(filter(None, [sides, self.material, self.machine and f"on {self.machine}"]))


UNKNOWN_SHAPE = Shape(0, 0, "")
"""For an item of which a store of format 1 kept only the id and the count."""


class Account(NamedTuple):
    """The counts of one item or stock. It is stored as JSON, by the names of these fields."""

    key: int
    """Its place among the ledger's accounts."""
    side: Side
    name: str
    """Its id in the whole order. If that no longer lists it, its last id, changed where another has taken it."""
    label: str
    """See `labels_of`."""
    shape: Shape
    listed: bool = True
    """The whole order holds it."""
    total: int = 0
    """Good pieces made, or stocks used, in the whole line."""
    spoilt: int = 0
    basis: int = 0
    """The total that was taken off the whole order to give the newest job's."""
    own: int = 0
    """The part of the total that was reported on the newest job."""
    drift: int = 0
    """The part of the total that the newest plan does not foresee: late reports and overcuts, less spoilt pieces."""
    merged_into: int | None = None
    """The account that has taken over its counts, and takes its late reports."""
    lookalikes: Sequence[int] = ()
    """Accounts that it may have become when it left the order. Nobody was asked, since nothing had been cut of it."""


@dataclass(kw_only=True)
class Ledger:
    """A ledger that is in use never changes: change a `copy`, store that, and then put it in its place."""

    line: str
    """The id of the line's first job."""
    newest: str
    """The id of its last."""
    order: Mapping[str, Any]
    """The whole order in its JSON form. It is no `Order`, since finished items need not fit today's stock."""
    accounts: list[Account]
    revision: int = 0
    """Rises with each change. A ledger of revision 0 says nothing beyond its job's order, and is not stored."""
    reported: bool = False
    """The floor has reported. Until then, the line's only counts are those that its replans gave."""
    complete: bool = True
    """False for a line that was replanned by the first release, which did not keep what had been cut."""

    @classmethod
    def opened(cls, job_id: str, order: Mapping[str, Any]) -> Self:
        """The ledger of a line that has one job, of which nothing is cut."""
        ledger = cls(line=job_id, newest=job_id, order=order, accounts=[])
        for side in SIDES:
            for entry, label in zip(order[side], labels_of(order[side]), strict=True):
                ledger.open_account(side, entry["id"], label, Shape.of(entry))
        return ledger

    def copy(self) -> Self:
        return replace(self, accounts=list(self.accounts))

    def open_account(self, side: Side, name: str, label: str, shape: Shape) -> int:
        self.accounts.append(Account(len(self.accounts), side, name, label, shape))
        return len(self.accounts) - 1

    def account(self, key: int) -> Account:
        """The account that holds a key's counts now."""
        while (heir := self.accounts[key].merged_into) is not None:
            key = heir
        return self.accounts[key]

    def of_side(self, side: Side) -> list[Account]:
        """The accounts that have not been merged into others."""
        return [account for account in self.accounts if account.side == side and account.merged_into is None]

    def unknown_accounts(self) -> list[Account]:
        return [account for account in self.of_side("items") if account.shape == UNKNOWN_SHAPE]

    def keys(self) -> Keys:
        """The accounts of the whole order's ids."""
        return {side: {one.name: one.key for one in self.of_side(side) if one.listed} for side in SIDES}

    def update(self, key: int, **fields: Any) -> None:
        account = self.account(key)
        if (updated := account._replace(**fields)) != account:  # only the accounts that are new objects are written
            self.accounts[account.key] = updated

    def add(self, key: int, **counts: int) -> None:
        account = self.account(key)
        self.update(key, **{name: getattr(account, name) + count for name, count in counts.items()})

    @property
    def out_of_date(self) -> bool:
        """Whether cutting the rest of the newest plan would miss the order."""
        return any(account.drift for account in self.accounts)

    def totals(self, side: Side) -> dict[str, int]:
        """Good pieces or used stocks, by name. Rows of one label and shape make up for each other."""
        accounts = self.of_side(side)
        totals = {account.name: account.total for account in accounts if account.listed or account.total}
        if self.reported:
            entries = {entry["id"]: entry for entry in self.order[side]}
            groups: dict[Hashable, list[Entry]] = defaultdict(list)
            for account in accounts:
                if account.listed:
                    groups[account.label, account.shape].append(entries[account.name])
            for group in groups.values():
                if len(group) > 1:
                    _share(totals, group)
        return totals

    def remaining(self) -> dict[str, Any]:
        """The whole order less the ledger."""
        return less(self.order, self.totals("items"), self.totals("stocks"))

    def started(self) -> list[str]:
        """The items that remain, and whose stacks stand open."""
        return started_after(self.order, self.totals("items"))

    def newest_order(self) -> dict[str, Any]:
        """What remained when the newest job began."""
        made, used = ({account.name: account.basis for account in self.of_side(side)} for side in SIDES)
        return less(self.order, made, used)

    def share_totals(self) -> None:
        """Write into the accounts what `totals` shows."""
        for side in SIDES:
            totals = self.totals(side)
            for account in self.of_side(side):
                self.update(account.key, total=totals.get(account.name, 0))

    def begin_job(self, job_id: str) -> None:
        """Make a job the newest, whose order is what now remains."""
        self.share_totals()
        for account in [*self.of_side("items"), *self.of_side("stocks")]:
            lookalikes = () if account.total else account.lookalikes
            self.update(account.key, basis=account.total, own=0, drift=0, lookalikes=lookalikes)
        self.newest = job_id
        self.revision += 1

    def progress(self, cut: list[int]) -> Progress:
        def capped(counts: Mapping[str, int]) -> dict[str, int]:
            return {name: min(count, LARGEST_COUNT) for name, count in counts.items()}

        return Progress(
            cut=cut,
            ordered=capped({item["id"]: item["quantity"] for item in self.order["items"]}),
            made=capped(self.totals("items")),
            spoilt={account.name: account.spoilt for account in self.of_side("items") if account.spoilt},
            used=capped(self.totals("stocks")),
            newest_job_id=self.newest,
            out_of_date=self.out_of_date,
            revision=self.revision,
        )


def amount_of(entry: Entry) -> float:
    """An item's quantity, or how many of a stock are on hand."""
    amount: float = entry.get("quantity", entry.get("available", math.inf))
    return amount


def labels_of(entries: Sequence[Entry]) -> list[str]:
    """What each id says apart from its row's place, whatever its letter case and spacing.

    That is nothing for `item-3`, and `sill` for the `Sill (2)` that the reader makes of a second `Sill`.
    """
    ids = {entry["id"] for entry in entries}

    def label(name: str) -> str:
        if (repeat := _NUMBERED_REPEAT.fullmatch(name)) and repeat[1] in ids:
            name = repeat[1]
        return "" if _NUMBERED_BY_PLACE.fullmatch(name) else _folded(name)

    return [label(entry["id"]) for entry in entries]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _share(totals: dict[str, int], group: Sequence[Entry]) -> None:
    """Move what one row has too many to the rows that lack some. A row below zero borrows from the others."""
    spare, outlier = 0, group[0]["id"]
    for entry in group:
        name = entry["id"]
        kept = int(max(0, min(totals[name], entry.get("max_quantity", amount_of(entry)))))
        if kept != totals[name]:
            spare, outlier = spare + totals[name] - kept, name
        totals[name] = kept
    for entry in group:
        name = entry["id"]
        moved = int(min(spare, max(0, amount_of(entry) - totals[name])) if spare > 0 else max(spare, -totals[name]))
        totals[name] += moved
        spare -= moved
    totals[outlier] += spare
