"""Move a ledger to a changed order."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypedDict

from cutcore._inside import brief

from .._errors import BadRequest
from .accounts import SIDES, UNKNOWN_SHAPE, Account, Entry, Ledger, Shape, Side, labels_of
from .matching import Lookalikes, Row, pair, rows_of

_COUNTED_FIELDS = ("quantity", "max_quantity", "available", "min_stocks", "max_stocks")
"""The fields of an order from which counts are taken off."""


class Question(TypedDict):
    """The fields mean what they do in `cutcore.v1.Question`."""

    about: str
    id: str
    candidates: list[str]
    text: str
    answer: str | None


def revise(
    ledger: Ledger,
    order: Mapping[str, Any],
    *,
    whole: bool,
    asking: Collection[Side] = (),
    answers: Mapping[Side, Mapping[str, str]] | None = None,
) -> tuple[Ledger, list[Question]]:
    """The ledger under a changed order, and the questions that this raises on the sides in `asking`.

    Unless the order is `whole`, it is the newest job's as it now stands, so what was cut before that job is put back.
    Raises `BadRequest` for an answer that fits no question.
    """
    after = ledger.copy()
    after.share_totals()
    earlier = ledger.order if whole else ledger.newest_order()
    new_order, questions = dict(order), []
    if not whole:
        stocks_before = sum(account.basis for account in ledger.of_side("stocks"))
        new_order = _with_basis(order, earlier, ledger.order, stocks_before)
    for side in SIDES:
        revision = _Revision(after, side, earlier[side], order[side], asking=side in asking)
        questions += revision.resolve_doubts((answers or {}).get(side, {}))
        if not whole:
            new_order[side] = revision.whole_entries(keep_finished=order["kind"] == earlier["kind"])
        revision.rename(new_order[side])
    if "started" not in order and (started := _still_started(ledger, after)):
        new_order["started"] = started
    after.order = new_order
    return after, questions


def _still_started(before: Ledger, after: Ledger) -> list[str]:
    """The items that the old whole order gave as started, under their new ids."""
    keys = before.keys()["items"]
    accounts = [after.account(keys[name]) for name in before.order.get("started", ())]
    return [*dict.fromkeys(account.name for account in accounts if account.listed)]


class _Revision:
    """The steps of a revision, for the items or for the stocks. It changes `ledger`, whose order is still the old."""

    def __init__(
        self, ledger: Ledger, side: Side, earlier: Sequence[Entry], entries: Sequence[Entry], *, asking: bool
    ) -> None:
        self._ledger, self._side, self._entries, self._asking = ledger, side, entries, asking
        by_name = {entry["id"]: entry for entry in earlier}
        # Of equal rows, those with the least made are kept. So one that is gone with a count is asked about.
        accounts = sorted(ledger.of_side(side), key=lambda one: (one.name not in by_name, one.total * asking))
        self._old = {account.key: Row.of_account(account, by_name.get(account.name)) for account in accounts}
        rows = rows_of(entries)
        self._keys = pair(self._old, rows, trust_ids=not asking)
        """The account of each id in the new order."""
        added = [row for row in rows if row.name not in self._keys]
        self._lookalikes = Lookalikes(list(self._old.values()), rows, added)
        for row in added:
            self._keys[row.name] = ledger.open_account(side, row.name, row.label, row.shape)

    def _unpaired(self) -> list[Account]:
        paired = set(self._keys.values())
        return [account for account in self._ledger.of_side(self._side) if account.key not in paired]

    def resolve_doubts(self, answers: Mapping[str, str]) -> list[Question]:
        """Merge each account without a row into the one that it has become, if that is certain or answered."""
        unpaired, questions = self._unpaired(), []
        self._check_answers(answers, {account.name for account in unpaired})
        names = {key: name for name, key in self._keys.items()}
        for account in unpaired:
            row, heir_name = self._old[account.key], answers.get(account.name)
            left_earlier = row.entry is None and row.shape != UNKNOWN_SHAPE
            if left_earlier and (account.listed or not self._lookalikes.has_returned(row)):
                keys = dict.fromkeys(self._ledger.account(key).key for key in account.lookalikes)
                candidates = [names[key] for key in keys if key in names]
            elif self._asking and heir_name is None and (heir := self._lookalikes.heir(row, account.total)):
                candidates, heir_name = [], heir.name
            else:
                candidates = [other.name for other in self._lookalikes.of(row) if _is_limited(other)]
            if candidates and account.total and self._asking:
                questions.append(_question(account, candidates, heir_name))
            if heir_name:
                self._merge(account, self._keys[heir_name])
            else:
                still_open = tuple(self._keys[name] for name in candidates) if heir_name is None else ()
                self._ledger.update(account.key, lookalikes=still_open)
        return questions

    def _check_answers(self, answers: Mapping[str, str], unpaired: Collection[str]) -> None:
        field, noun = f"same_{self._side}", self._side[:-1]
        for name, heir_name in answers.items():
            if name not in unpaired:
                raise BadRequest(f"{brief(name)} is no {noun} that has left the order", field)
            if heir_name and heir_name not in self._keys:
                raise BadRequest(f"the new order has no {noun} {brief(heir_name)}", field)

    def _merge(self, account: Account, heir: int) -> None:
        self._ledger.add(heir, total=account.total, spoilt=account.spoilt, basis=account.basis, own=account.own)
        self._ledger.accounts[account.key] = Account(
            account.key, account.side, account.name, account.label, account.shape, listed=False, merged_into=heir
        )

    def whole_entries(self, *, keep_finished: bool) -> list[Entry]:
        """The new entries with what was cut before the newest job put back, and the items finished by then."""
        old_whole = {entry["id"]: entry for entry in self._ledger.order[self._side]}
        entries: list[Entry] = []
        for entry in self._entries:
            account = self._ledger.account(self._keys[entry["id"]])
            earlier = self._old[account.key].entry if account.key in self._old else None
            entries.append(_with_basis(entry, earlier or {}, old_whole[account.name] if earlier else {}, account.basis))
        for account in self._unpaired() if keep_finished else ():
            was_finished = account.listed and self._old[account.key].entry is None
            is_resized = account.label and account.name in self._keys
            if was_finished and not is_resized:
                name = _unused(account.name, self._keys)
                self._keys[name] = account.key
                entries.append({**old_whole[account.name], "id": name})
        return entries

    def rename(self, entries: Sequence[Entry]) -> None:
        """Give the accounts the names of the new whole order. Those that it does not list keep out of their way."""
        taken = set(self._keys)
        for account in reversed(self._unpaired()):
            name = f"{account.name} ({account.shape})" if account.name in taken else account.name
            taken.add(name := _unused(name, taken))
            self._ledger.update(account.key, name=name, listed=False)
        for entry, label in zip(entries, labels_of(entries), strict=True):
            name = entry["id"]
            self._ledger.update(
                self._keys[name], name=name, label=label, shape=Shape.of(entry), listed=True, lookalikes=()
            )


def _with_basis(given: Entry, earlier: Entry, earlier_whole: Entry, basis: int) -> dict[str, Any]:
    """Put `basis` back into the counted fields. An unchanged one gets its whole value, which an overcut may hide."""
    restored = {
        name: earlier_whole[name] if given[name] == earlier.get(name) else given[name] + basis
        for name in _COUNTED_FIELDS
        if name in given
    }
    return {**given, **restored}


def _is_limited(row: Row) -> bool:
    """What has been used of a stock without a limit changes no plan, and so is worth no question."""
    return row.entry is not None and ("quantity" in row.entry or "available" in row.entry)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name


def _question(account: Account, candidates: list[str], answer: str | None) -> Question:
    done = f"{account.total:,} {'made' if account.side == 'items' else 'used'}"
    text = f"{brief(account.name)} ({account.shape}, {done}) is not in the new order as it was. Is it one of these?"
    return Question(about=account.side[:-1], id=account.name, candidates=candidates, text=text, answer=answer)
