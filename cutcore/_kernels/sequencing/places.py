"""Count the places for stacks that each run of a sequence needs, as `_running.places_needed` does.

When runs change places within a window, nothing changes outside it. So only the window is counted again.
"""

from typing import NamedTuple

from ..jit import helper
from .vectors import Vector

NOT_STARTED = -1
"""This is the urgency of a stack that was not open before the plan. Urgencies and priorities are ranks from 0."""


class Stacks(NamedTuple):
    """The stacks of each step, and how they stand in the present sequence."""

    step_start: Vector
    steps: Vector
    """Run r has the steps from `step_start[r]` to `step_start[r + 1]`, in their running order."""
    stack_start: Vector
    stacks: Vector
    """Step s has the stacks from `stack_start[s]` to `stack_start[s + 1]`."""
    urgency: Vector
    priority: Vector
    """This is given for each position, since runs only move among those of their own priority."""
    first: Vector
    last: Vector
    """For each stack, these are the positions of its first and its last run."""
    open: Vector
    waiting: Vector
    """Before each position, so many stacks are open, and so many started ones wait for their first piece."""
    places: Vector
    trial: Vector
    """This is workspace for the places of a window that may yet be refused."""
    final: Vector
    seen: Vector
    """These two are workspace: for each stack, its last step in a window, and whether it has had its first."""


@helper
def count_places(stacks: Stacks, sequence: Vector, low: int, high: int, for_good: bool) -> None:
    """Fill `trial` for the positions from `low` to `high`, within one block. `for_good`, update all else too."""
    for position in range(low, high):
        for k in range(stacks.step_start[sequence[position]], stacks.step_start[sequence[position] + 1]):
            step = stacks.steps[k]
            for j in range(stacks.stack_start[step], stacks.stack_start[step + 1]):
                stacks.final[stacks.stacks[j]], stacks.seen[stacks.stacks[j]] = step, 0
    now, waiting = stacks.open[low], stacks.waiting[low]
    for position in range(low, high):
        most = 0
        if for_good:
            stacks.waiting[position] = waiting
        for k in range(stacks.step_start[sequence[position]], stacks.step_start[sequence[position] + 1]):
            step, opens, closing = stacks.steps[k], 0, 0
            for j in range(stacks.stack_start[step], stacks.stack_start[step + 1]):
                stack = stacks.stacks[j]
                if stacks.first[stack] >= low and not stacks.seen[stack]:
                    stacks.seen[stack] = 1
                    now += 1
                    opens |= stacks.urgency[stack] == NOT_STARTED
                    waiting -= stacks.urgency[stack] >= stacks.priority[position]
                    if for_good:
                        stacks.first[stack] = position
                if stacks.final[stack] == step and stacks.last[stack] < high:
                    closing += 1
                    if for_good:
                        stacks.last[stack] = position
            most = max(most, now + waiting * opens)
            now -= closing
        stacks.trial[position] = most
        if for_good:
            stacks.open[position + 1] = now


@helper
def count_all(stacks: Stacks, sequence: Vector, block_end: Vector) -> None:
    """Work out how the stacks stand in a sequence, from nothing. `block_end` is given for each position."""
    for stack in range(len(stacks.first)):
        stacks.first[stack] = len(sequence)
    for position in range(len(sequence)):
        for k in range(stacks.step_start[sequence[position]], stacks.step_start[sequence[position] + 1]):
            for j in range(stacks.stack_start[stacks.steps[k]], stacks.stack_start[stacks.steps[k] + 1]):
                stack = stacks.stacks[j]
                stacks.first[stack], stacks.last[stack] = min(stacks.first[stack], position), position
    low = 0
    while low < len(sequence):
        count_places(stacks, sequence, low, block_end[low], True)
        low = block_end[low]
    for position in range(len(sequence)):
        stacks.places[position] = stacks.trial[position]
