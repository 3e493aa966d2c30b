"""Say in words what a revision changes in the whole order."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple, TypedDict

from .accounts import LARGEST_COUNT, SIDES, Entry, Ledger, Shape, Side
from .revision import Question

_SHAPE_FIELDS = Shape._fields


class Difference(TypedDict):
    """The fields mean what they do in `cutcore.v1.Difference`."""

    id: str
    before: str
    after: str
    count: int


class Changes(TypedDict):
    """The fields mean what they do in `cutcore.v1.Changes`."""

    added: list[Difference]
    cancelled: list[Difference]
    resized: list[Difference]
    changed: list[Difference]
    stocks: list[Difference]
    settings: list[Difference]
    left: dict[str, int]
    questions: list[Question]
    notes: list[str]


class Predecessor(NamedTuple):
    """The entry of the old order that an entry of the new one stands for."""

    key: int
    entry: Entry
    resized: bool
    """They share only their label, so the new one has an account of its own."""


def predecessors_of(before: Ledger, after: Ledger, side: Side) -> dict[str, Predecessor]:
    """By the id of each entry in the new order that has one."""
    keys = before.keys()[side]
    found: dict[str, Predecessor] = {}
    gone: dict[str, list[Predecessor]] = defaultdict(list)
    for entry in before.order[side]:
        key = keys[entry["id"]]
        account = after.account(key)
        if not account.listed:
            gone[account.label].append(Predecessor(key, entry, resized=True))
        elif account.key == key or account.name not in found:
            found[account.name] = Predecessor(key, entry, resized=False)
    for account in after.of_side(side):
        if account.listed and account.label and account.name not in found and gone[account.label]:
            found[account.name] = gone[account.label].pop(0)
    return found


def changes_between(before: Ledger, after: Ledger, questions: list[Question]) -> Changes:
    items, stocks = (_differences(before, after, side) for side in SIDES)
    settings = [
        Difference(id=name, before=_shown(before.order.get(name)), after=_shown(after.order.get(name)), count=0)
        for name in _differing(before.order, after.order, (*SIDES, "notes", "started"))
    ]
    return Changes(
        added=items["added"],
        cancelled=items["cancelled"],
        resized=items["resized"],
        changed=items["changed"],
        stocks=[difference for differences in stocks.values() for difference in differences],
        settings=settings,
        left={item["id"]: item["quantity"] for item in after.remaining()["items"] if item["quantity"]},
        questions=questions,
        notes=[note for note in after.order.get("notes", ()) if note not in before.order.get("notes", ())],
    )


def _differences(before: Ledger, after: Ledger, side: Side) -> dict[str, list[Difference]]:
    found: dict[str, list[Difference]] = {"added": [], "cancelled": [], "resized": [], "changed": []}
    predecessors, totals = predecessors_of(before, after, side), after.totals(side)
    old_keys, new_keys = before.keys()[side], after.keys()[side]

    def note(kind: str, name: str, old: str, new: str, key: int) -> None:
        count = totals.get(after.account(key).name, 0)
        found[kind].append(Difference(id=name, before=old, after=new, count=min(count, LARGEST_COUNT)))

    for entry in after.order[side]:
        name = entry["id"]
        if (old := predecessors.get(name)) is None:
            note("added", name, "", _described(entry), new_keys[name])
        elif old.resized:
            note("resized", name, _described(old.entry), _described(entry), old.key)
        else:
            same_label = before.accounts[old.key].label == after.account(old.key).label
            if fields := _differing(old.entry, entry, ["id"] * same_label):
                note("changed", name, _listed(old.entry, fields), _listed(entry, fields), old.key)
    continued = {old.key for old in predecessors.values()}
    for entry in before.order[side]:
        if (key := old_keys[entry["id"]]) not in continued:
            heir = after.account(key)
            kind, fate = ("changed", f"merged into {heir.name}") if heir.listed else ("cancelled", "")
            note(kind, entry["id"], _described(entry), fate, key)
    return found


def _differing(old: Entry, new: Entry, ignored: Collection[str]) -> list[str]:
    return [name for name in {**old, **new} if name not in ignored and old.get(name) != new.get(name)]


def _described(entry: Entry) -> str:
    """Such as "8 of 1850, priority 1", or "6000, available 3"."""
    rules = [name for name, value in entry.items() if value and name not in ("id", "quantity", *_SHAPE_FIELDS)]
    rules += ["available"] * (entry.get("available") == 0)
    amount = f"{entry['quantity']:,} of " if "quantity" in entry else ""
    return ", ".join(filter(None, [f"{amount}{Shape.of(entry)}", _listed(entry, rules)]))


def _listed(entry: Entry, fields: list[str]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {_shown(entry.get(name))}" for name in fields)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return " ".join(f"{name}={text}" for name, text in value.items())
    return "none" if value is None else str(value)
