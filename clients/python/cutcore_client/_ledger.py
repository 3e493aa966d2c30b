"""What the floor has done of a line of jobs, and what a replan would change."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, cast

from cutcore._inside import optional
from cutcore.v1 import service_pb2

_KINDS_OF_DIFFERENCE = ("added", "cancelled", "resized", "changed", "stocks", "settings")


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress:
    """`cut` is of one job. The rest is of its whole line, under the ids of the newest order."""

    cut: list[int] = field(hash=False)
    """How often each pattern has been cut, in the plan's order."""
    ordered: Mapping[str, int] = field(hash=False)
    made: Mapping[str, int] = field(hash=False)
    """Good pieces."""
    spoilt: Mapping[str, int] = field(hash=False)
    """By the id of each item that has any."""
    used: Mapping[str, int] = field(hash=False)
    """Stocks taken."""
    newest_job_id: str
    """The only job of the line whose plan may be cut."""
    out_of_date: bool
    """That job's plan no longer gives the order, and calls for a replan."""
    revision: int
    """Rises with each report and each replan."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, slots=True, kw_only=True)
class Difference:
    """One item, stock or setting before and after a replan, in words. What is not there is ""."""

    id: str
    before: str
    after: str
    count: int
    """The good pieces made of the item so far, or the number used of the stock."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Question:
    """Something that has been cut is gone from the order, and the order has something much like it."""

    about: Literal["item", "stock"]
    id: str
    candidates: list[str]
    """The ids in the new order that it may have become."""
    text: str
    answer: str | None
    """From the replan's `same_items` or `same_stocks`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    """What a replan would change in the whole order."""

    added: list[Difference]
    cancelled: list[Difference]
    resized: list[Difference]
    """Items that keep their label, in another size or material. What was made of them does not count."""
    changed: list[Difference]
    """Items with another quantity, label or rule."""
    stocks: list[Difference]
    settings: list[Difference]
    left: Mapping[str, int]
    """The pieces left to cut, by the id of each item that has any."""
    questions: list[Question]
    """The replan is refused while one has no answer."""
    notes: list[str]
    """What was assumed in reading the new order."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def progress_from_wire(progress: service_pb2.Progress) -> Progress:
    return Progress(
        cut=list(progress.cut),
        ordered=_sorted(progress.ordered),
        made=_sorted(progress.made),
        spoilt=_sorted(progress.spoilt),
        used=_sorted(progress.used),
        newest_job_id=progress.newest_job_id,
        out_of_date=progress.out_of_date,
        revision=progress.revision,
    )


def changes_from_wire(changes: service_pb2.Changes) -> Changes:
    differences = {
        kind: [
            Difference(id=one.id, before=one.before, after=one.after, count=one.count) for one in getattr(changes, kind)
        ]
        for kind in _KINDS_OF_DIFFERENCE
    }
    questions = [
        Question(
            about=cast(Literal["item", "stock"], question.about),
            id=question.id,
            candidates=list(question.candidates),
            text=question.text,
            answer=optional(question, "answer"),
        )
        for question in changes.questions
    ]
    return Changes(**differences, left=_sorted(changes.left), questions=questions, notes=list(changes.notes))


def _sorted(counts: Mapping[str, int]) -> dict[str, int]:
    """A protobuf map has no order of its own."""
    return dict(sorted(counts.items()))
