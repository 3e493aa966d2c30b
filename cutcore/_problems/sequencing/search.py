"""Put a plan's patterns into their running order, each machine on its own.

Priorities come first, then the rules on runs, then `max_open`. Within those, materials stay together, and then open
stacks and knife moves count as `running_order` says. A plan begins with a stack that is open already, unless that
takes a place which counts for more. The order in which the patterns come is kept unless a better one is found.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..._order import LinearOrder, Order, weighs_runs
from ..._plan import Pattern
from ..._running import Run, Step, cycles_of, knife_moves, runs_in, started_stacks
from ..._search.clock import Clock
from ..._verify import Verifier
from .. import methods
from . import annealing
from .annealing import Annealing, Round
from .bars import Knives
from .effort import Effort
from .line import Block, Line, broken_settings, gathered, material_of, steps_of
from .stacks import with_few_stacks


@dataclass(frozen=True)
class SequencingTuning:
    """How a machine's work is shared. Each step leaves what it does not need to those after it."""

    stacks_share: float = 0.85
    """Open stacks get this share where they come first, or are beyond the cap. The rest is for the knives."""
    beam_share: float = 0.85
    """Of that, the beam search gets this share. Annealing gets the rest, since only it sees the steps within a run."""
    ties_share: float = 0.15
    """Where knives come first, this share of the annealing seeks fewer stacks at no more knife moves."""
    ample_work: float = 20
    """A round of annealing takes at most this work times the square of the line's size. More would gain little."""


TUNING = SequencingTuning()


class Ordered(NamedTuple):
    """Steps in their running order, machine by machine."""

    steps: list[Step]
    moved: dict[int, Pattern]
    """These patterns, by their places, have had their pieces moved."""
    places: int
    """The most places that a machine needs, if that is more than `max_open`; and else 0."""


def running_order(
    order: Order,
    verifier: Verifier,
    steps: Sequence[Step],
    effort: Effort,
    *,
    movable: Mapping[int, Pattern] | None = None,
    mending: bool = False,
) -> Ordered:
    """Return the best running order that an effort finds, which is no worse than that of `steps`.

    Given the `movable` patterns by their places, it moves pieces within bars too. Without those it ends as soon as the
    rules are kept. Runs of one setting are joined if one is too short, and if it is `mending` also to save cycles.
    """
    knives = Knives(order, movable) if movable and isinstance(order, LinearOrder) else None
    ordered, moved, most_places, started = list[Step](), dict[int, Pattern](), 0, started_stacks(order)
    for own in filter(None, verifier.by_machine(verifier.by_priority(steps)).values()):
        line = Line(order, own, started)
        search = _LineSearch(line, knives, effort.part(len(own) / (len(steps) - len(ordered))), mending)
        best = search.keep_rules() if movable is None else search.best()
        ordered += best
        most_places = max(most_places, search.places_beyond_cap(best))
        if knives and best is not own:
            before = {step.place: step.knives for step in own}
            moved |= {step.place: knives.lay_out(step) for step in best if step.knives != before[step.place]}
    return Ordered(ordered, moved, most_places)


def within_cap(
    order: Order, verifier: Verifier, patterns: Sequence[Pattern], clock: Clock, work: float
) -> list[Pattern] | None:
    """Return sound patterns in an order that keeps priorities and `max_open`, or None if none is found.

    They need not meet the order. No piece moves, and runs stay whole where their length matters. With no more than
    `INTERPRETED_WORK` it waits for no kernel.
    """
    ordered = running_order(order, verifier, verifier.tally(patterns).steps, Effort(clock, work))
    return None if ordered.places else [patterns[step.place] for step in ordered.steps]


class _LineSearch:
    """The search for one machine."""

    def __init__(self, line: Line, knives: Knives | None, effort: Effort, mending: bool) -> None:
        self._line, self._knives, self._effort, self._mending = line, knives, effort, mending
        self._order = order = line.order
        self._stacks_first = not isinstance(order, LinearOrder) or order.running_order == "stacks"
        self._weighs_runs = weighs_runs(order)
        self._cap = order.max_open or line.stack_count

    def places_beyond_cap(self, steps: Sequence[Step]) -> int:
        """Return the places that these steps need if those are more than the cap, and else 0."""
        places = self._line.places(steps) if self._cap < self._line.stack_count else 0
        return places if places > self._cap else 0

    def keep_rules(self) -> Sequence[Step]:
        """Return the steps as they came if they keep the rules, and else the first order found that does."""
        steps = self._line.steps
        if self.places_beyond_cap(steps) or (self._weighs_runs and broken_settings(self._order, steps)):
            return self._better(steps_of(self._with_few_stacks(self._cap, self._effort)))
        return steps

    def best(self) -> Sequence[Step]:
        """Return the steps in the best order that the effort finds."""
        if len(self._line.steps) == 1:
            return self._line.steps
        blocks = self._with_few_stacks(0 if self._stacks_first else self._cap, self._effort.part(TUNING.stacks_share))
        return self._better(self._with_few_moves(self._begun_with_started(blocks)))

    def _begun_with_started(self, blocks: list[Block]) -> list[Block]:
        """Bring a run with a started stack to the front, alone or with those after it, if that makes a better order."""
        line, (first, *others) = self._line, blocks
        if not line.begins_late(steps_of(blocks)):
            return blocks
        k = next((k for k, run in enumerate(first) if line.holds_started([run])), 0)
        choices = first, [*first[k:], *first[:k]], [first[k], *first[:k], *first[k + 1 :]]
        return min([[choice, *others] for choice in choices], key=lambda choice: self._rank(steps_of(choice)))

    def _better(self, found: Sequence[Step]) -> Sequence[Step]:
        steps = self._line.steps
        return found if found != steps and self._rank(found) < self._rank(steps) else steps

    def _rank(self, steps: Sequence[Step]) -> tuple[int, ...]:
        """Return what is sought, the most important first. Less is better."""
        order, runs, places = self._order, runs_in(steps), self._line.places(steps)
        broken = cycles = 0
        if self._weighs_runs:
            books = {stock.id: stock.book for stock in order.stocks}
            broken = len(broken_settings(order, steps))
            cycles = sum([cycles_of(run.length, books[run.stock]) for run in runs])
        return (
            broken,
            max(places, self._cap),
            cycles,
            sum([before != material for before, material in pairwise(map(material_of, steps))]),
            places * self._stacks_first,
            self._line.begins_late(steps),
            knife_moves(steps),
            places if isinstance(order, LinearOrder) else len(runs),
            len(runs),
        )

    def _groupings(self) -> Iterator[list[Run]]:
        """Yield the ways to make runs that move as a whole. Each later one is only tried for the sake of the cap."""
        order, steps = self._order, self._line.steps
        singly = [Run([step]) for step in steps]
        if self._weighs_runs:
            if self._mending:
                yield gathered(steps, lambda step: step.setting)
            broken, keys = broken_settings(order, steps), dict[int, Hashable]()
            for k, run in enumerate(runs_in(steps)):
                keys |= {step.place: step.setting if step.setting in broken else k for step in run.steps}
            yield gathered(steps, lambda step: keys[step.place])
        elif order.max_open:
            yield (runs := runs_in(steps))
            if len(runs) < len(singly):
                yield singly
        elif self._stacks_first and order.objective != "setups" and not getattr(order, "setup_cost", 0):
            yield singly
        else:
            yield gathered(steps, lambda step: (step.setting, step.priority))

    def _with_few_stacks(self, enough: int, effort: Effort) -> list[Block]:
        """Return the first blocks that keep the cap, or else those that come closest. They need few places."""
        line, tried = self._line, list[tuple[int, list[Block]]]()
        choices = [(runs, True) for runs in self._groupings()]
        if self._order.max_open and len({*map(material_of, line.steps)}) > 1:
            choices += [(runs, False) for runs, _ in choices]
        for k, (runs, by_material) in enumerate(choices):
            blocks = line.blocks(runs, by_material=by_material)
            if enough < line.stack_count:
                blocks = self._lower_places(blocks, enough, effort.part(1 if k == len(choices) - 1 else 1 / 2))
            tried.append((self.places_beyond_cap(steps_of(blocks)), blocks))
            if not tried[-1][0]:
                break
        return min(tried, key=lambda one: one[0])[1]

    def _lower_places(self, blocks: list[Block], enough: int, effort: Effort) -> list[Block]:
        line = self._line
        places, enough = line.places(steps_of(blocks)), max(enough, line.fewest_places)
        if places <= enough:
            return blocks
        found, proved = with_few_stacks(line, blocks, effort.part(TUNING.beam_share), enough)
        if (fewer := line.places(steps_of(found))) < places:
            blocks, places = found, fewer
        if proved or places <= enough or not self._may_anneal(effort):
            return blocks
        search = Annealing(line, blocks, None, 0, effort)
        self._squeeze(search, annealing.TUNING.for_stacks, enough, effort)
        return search.best_blocks()

    def _with_few_moves(self, blocks: list[Block]) -> list[Step]:
        """Return the steps with few knife moves or, for sheets, with few changes of the layout."""
        line, effort, steps, rounds = self._line, self._effort, steps_of(blocks), annealing.TUNING
        settled = not self._knives and len(runs_in(steps)) == len({step.setting for step in steps})
        if (settled and not line.begins_late(steps)) or not self._may_anneal(effort):
            return steps
        search = Annealing(line, blocks, self._knives, 0 if self._stacks_first else self._cap, effort)
        if search.knife_moves or search.late:
            target = search.places if self._stacks_first else max(search.places, self._cap)
            share = 1 if self._stacks_first else 1 - TUNING.ties_share
            search.cool(rounds.for_knives, target, self._ample(effort.part(share)))
        if not self._stacks_first:
            self._squeeze(search, rounds.for_ties, line.fewest_places, effort)
        return steps_of(search.best_blocks())

    def _squeeze(self, search: Annealing, prices: Round, enough: int, effort: Effort) -> None:
        """Seek one place less, round after round, until one fails."""
        while (target := search.places - 1) >= enough:
            search.cool(prices, target, self._ample(effort), until_met=True)
            if search.places > target:
                return

    def _may_anneal(self, effort: Effort) -> bool:
        switched_on = methods.ORDER_ANNEALING.name not in effort.clock.settings.without
        return switched_on and Annealing.affordable(self._line, effort)

    def _ample(self, effort: Effort) -> Effort:
        return effort.at_most(TUNING.ample_work * max(self._line.size, len(self._line.steps)) ** 2)
