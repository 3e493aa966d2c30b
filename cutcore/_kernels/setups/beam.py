"""One level of the beam search for few settings: good next runs for each partial plan.

A trial draws a stock and a run length that would finish some size. With the run fixed, each option (so many pieces of
one size) has a value: the penalty that it takes off the open needs, and the waste that it avoids. A pattern is then a
multiple-choice knapsack of options. It is improved by dropping a few at random and adding the best pair.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints, IntTable, Records, RulesTable
from ..chance import chance, draw
from ..fits import Load, PatternRules, add, can_add, empty_load, fits, is_full, within_limits
from ..jit import helper, inlined, lean_kernel

_ROUNDS = 5
"""A trial improves its pattern so often. More find fuller patterns, and leave time for fewer run lengths."""
_DRAWS = 8
"""An option that is added at random is the best of so many. More make the patterns greedier and less varied."""
_PAIR = 2
"""The last step of filling a pattern adds up to so many options, and so needs as many sizes and pieces."""
_PAIR_CAPACITY = 1.6
"""A first pattern is filled at random until so many median options' weight is left. More leave the pair more choice."""
_ANY_STOCK = 0.25
"""This is the chance that a trial draws its stock evenly, and not by how much of each is on hand."""
_INTO_TOLERANCE = 0.25
"""This is the chance that a run goes on beyond the need that it was drawn for."""
_SHORTER = 0.2
"""This is the chance that a run stops short of that need."""
_SURPLUS_VALUE = 1e-3
"""A surplus piece is worth this share of a needed one. So it is cut where it is free, as a minimum width may ask."""
_INFEASIBLE = 1e9
"""This is taken off the value of a pattern that does not fit or wastes too much, so that any other replaces it."""


class CountOption(NamedTuple):
    """So many pieces of one size. Arrays of options rise in `weight`, which is that of all the pieces."""

    size: int
    pieces: int
    piece_weight: int
    weight: int


class ValuedOption(NamedTuple):
    """An option that is open to a trial, with its place among the level's options and its value over the run."""

    size: int
    pieces: int
    piece_weight: int
    weight: int
    place: int
    value: float


class NeedPenalty(NamedTuple):
    """A size with an open need of x pieces adds fixed + linear * x + quadratic * x * x to a plan's penalty."""

    fixed: float
    linear: float
    quadratic: float


class NextRun(NamedTuple):
    """A run that can extend a partial plan."""

    plan: int
    stock: int
    run: int
    key: int
    """This is a hash of what the run changes, by which equal plans are recognised."""
    gain: float
    """The penalty on the open needs falls by this much."""
    waste: float


class BeamInput(NamedTuple):
    """What stays the same through one search."""

    weights: Ints
    tolerances: Ints
    size_hashes: Ints
    rules: RulesTable
    capacities: Ints
    stock_hashes: Ints
    shortest_runs: Ints
    run_multiples: Ints
    shortest_run: int
    """No stock allows a shorter run, so no size may be left with less than this to cut."""
    charges: Floats
    """Each stock is charged this weight. What its pieces do not use of that is waste."""
    surplus_pays: bool
    """If trim is the objective, a surplus piece is no waste."""


class BeamLevel(NamedTuple):
    """Partial plans of equally many runs. The first five arrays have a line for each plan."""

    need: IntTable
    on_hand: IntTable
    spare_waste: Floats
    waste_penalty: Floats
    """Each unit of waste adds this much to the plan's penalty."""
    piece_bonus: FloatTable
    """By size, this is what a piece is worth beside its weight and its need."""
    penalties: Annotated[Records, NeedPenalty, 1]
    options: Annotated[Records, CountOption, 1]


class BeamWorkspace(NamedTuple):
    """The memory of one trial. A pattern is a list of places in `options`."""

    options: Annotated[Records, ValuedOption, 1]
    in_pattern: Ints
    """By size, this says whether the pattern has it. All are 0 between uses."""
    pattern: Ints
    best: Ints
    random: Ints


class _BeamTrial(NamedTuple):
    """A run for one of the plans, and the size and count that its length was drawn for."""

    plan: int
    stock: int
    run: int
    size: int
    pieces: int


@helper
def _penalty(penalty: NeedPenalty, need: int) -> float:
    return penalty.fixed + need * (penalty.linear + need * penalty.quadratic) if need > 0 else 0.0


@inlined
def _with(rules: PatternRules, load: Load, option: ValuedOption) -> Load:
    """Return the load with this option, whose size must be new to it."""
    return add(rules, load, option.piece_weight, option.pieces, True)


@helper
def _draw_weighted(amounts: Ints, weights: Ints, random: Ints) -> int:
    """Draw an index in proportion to its amount times its weight, among the positive amounts."""
    total = 0.0
    for k in range(len(amounts)):
        total += float(max(0, amounts[k])) * weights[k]
    total *= chance(random)
    for k in range(len(amounts)):
        total -= float(max(0, amounts[k])) * weights[k]
        if total < 0:
            return k
    return 0


@inlined
def _draw_trial(order: BeamInput, level: BeamLevel, plan: int, random: Ints) -> _BeamTrial:
    """Draw a size, a stock and a run length for this plan. The run is 0 if the draws do not go together."""
    size = _draw_weighted(level.need[plan], order.weights, random)
    stock = draw(random, len(order.rules))
    if chance(random) > _ANY_STOCK:
        stock = _draw_weighted(level.on_hand[plan], order.capacities, random)
    need = level.need[plan, size]
    allowed = need + order.tolerances[size]
    most = can_add(order.rules[stock], empty_load(), order.weights[size], allowed, True)
    if need <= 0 or most <= 0:
        return _BeamTrial(plan, stock, 0, size, 0)
    pieces = 1 + draw(random, 1 + draw(random, most))
    run = min(-(-need // pieces), allowed // pieces)
    if chance(random) < _INTO_TOLERANCE:
        run += draw(random, allowed // pieces - run + 1)
    if chance(random) < _SHORTER:
        run = 1 + draw(random, run)
    shortest, multiple = order.shortest_runs[stock], order.run_multiples[stock]
    longest = min(allowed // pieces, level.on_hand[plan, stock])
    run = min(max(shortest, run + -run % multiple), longest - longest % multiple)
    return _BeamTrial(plan, stock, run if run >= shortest else 0, size, pieces)


@inlined
def _list_options(order: BeamInput, level: BeamLevel, trial: _BeamTrial, space: BeamWorkspace) -> tuple[int, int]:
    """List and value the options that can run so long. Returns their number, and the place of the drawn one or -1."""
    rules, need, waste_penalty = order.rules[trial.stock], level.need[trial.plan], level.waste_penalty[trial.plan]
    spare_waste, listed, drawn = level.spare_waste[trial.plan], 0, -1
    for place in range(len(level.options)):
        option = level.options[place]
        size, pieces = np.uint64(option.size), option.pieces  # an unsigned index needs no test for its sign
        left = need[size] - pieces * trial.run
        if left + order.tolerances[size] < (order.shortest_run if left > 0 else 0):
            continue
        surplus = 0 if order.surplus_pays else min(pieces * trial.run, max(0, -left))
        wasted = float(surplus) * option.piece_weight
        if wasted > spare_waste or not within_limits(
            rules, add(rules, empty_load(), option.piece_weight, pieces, True)
        ):
            continue
        used = float(option.weight) * trial.run - (1 - _SURPLUS_VALUE) * wasted
        gain = _penalty(level.penalties[size], need[size]) - _penalty(level.penalties[size], left)
        own = space.options[listed]
        own.size, own.pieces, own.piece_weight, own.weight = option.size, pieces, option.piece_weight, option.weight
        own.place = place
        own.value = gain + waste_penalty * used + level.piece_bonus[trial.plan, size] * pieces * trial.run
        drawn = listed if option.size == trial.size and pieces == trial.pieces else drawn
        listed += 1
    return listed, drawn


@inlined
def _draw_option(space: BeamWorkspace, listed: int, rules: PatternRules, load: Load, weight_price: float) -> int:
    """Draw an option that the pattern can take, and whose value is high above the price of its weight; or -1."""
    best, most = -1, -np.inf
    for _ in range(_DRAWS):
        k = draw(space.random, listed)
        option = space.options[k]
        profit = option.value - weight_price * option.weight
        if within_limits(rules, _with(rules, load, option)) and profit > most and not space.in_pattern[option.size]:
            best, most = k, profit
    return best


@inlined
def _best_pair(space: BeamWorkspace, listed: int, rules: PatternRules, load: Load, places: int) -> tuple[int, int]:
    """Return the best one or two options of new sizes, as the free `places` allow. A missing one is -1.

    One sweep finds them, since more options can be the first one's partner as it gets lighter.
    """
    options, in_pattern, free = space.options, space.in_pattern, rules.capacity - load.weight
    first, second, most = -1, -1, 0.0
    partner, partner_value, reach = -1, 0.0, 0
    for k in range(listed - 1 if places else -1, -1, -1):
        option = options[k]
        if option.weight > free or in_pattern[np.uint64(option.size)]:
            continue
        if option.value > most and within_limits(rules, _with(rules, load, option)):
            first, second, most = k, -1, option.value
        while places > 1 and reach < listed and options[reach].weight <= free - option.weight:
            other = options[reach]
            is_better = other.value > partner_value and not in_pattern[np.uint64(other.size)]
            if is_better and not is_full(rules, _with(rules, load, other)):
                partner, partner_value = reach, other.value
            reach += 1
        is_better = partner >= 0 and option.value + partner_value > most and options[partner].size != option.size
        if is_better and within_limits(rules, _with(rules, _with(rules, load, option), options[partner])):
            first, second, most = k, partner, option.value + partner_value
    return first, second


@inlined
def _fill(space: BeamWorkspace, listed: int, rules: PatternRules, held: int, draws: int, weight_price: float) -> int:
    """To the pattern's `held` options add up to `draws` at random, then the best pair. Returns how many it has then."""
    options, pattern, load = space.options, space.pattern, empty_load()
    for k in range(held):
        space.in_pattern[options[pattern[k]].size] = 1
        load = _with(rules, load, options[pattern[k]])

    # The limits only guide here: the random options stop early enough to leave the pair a choice.
    for _ in range(min(draws, min(len(pattern), rules.max_sizes) - held - _PAIR)):
        nearly_full = rules.capacity - load.weight <= _PAIR_CAPACITY * options[listed // 2].weight
        if rules.max_pieces - load.pieces <= _PAIR or (draws > 1 and nearly_full):
            break
        drawn = _draw_option(space, listed, rules, load, weight_price)
        if drawn < 0:
            break
        pattern[held], held = drawn, held + 1
        space.in_pattern[options[drawn].size] = 1
        load = _with(rules, load, options[drawn])

    pair = _best_pair(space, listed, rules, load, len(pattern) - held)
    for k in range(held):
        space.in_pattern[options[pattern[k]].size] = 0
    for last in pair:
        if last >= 0:
            pattern[held], held = last, held + 1
    return held


@inlined
def _value_of(order: BeamInput, level: BeamLevel, trial: _BeamTrial, space: BeamWorkspace, held: int) -> float:
    """Return the value of the pattern, less `_INFEASIBLE` if it may not be cut."""
    rules, load, value = order.rules[trial.stock], empty_load(), 0.0
    for k in range(held):
        option = space.options[space.pattern[k]]
        load, value = _with(rules, load, option), value + option.value
    waste = (order.charges[trial.stock] - load.weight) * trial.run
    return value if fits(rules, load) and waste <= level.spare_waste[trial.plan] else value - _INFEASIBLE


@inlined
def _seek_pattern(
    order: BeamInput, level: BeamLevel, trial: _BeamTrial, space: BeamWorkspace, listed: int, drawn: int
) -> int:
    """Leave a good pattern in `best`. Returns the number of its options, or 0 if none was found that may be cut."""
    pattern, best, random = space.pattern, space.best, space.random
    weight_price = level.waste_penalty[trial.plan] * trial.run
    pattern[0], held, draws = drawn, int(drawn >= 0), len(pattern)
    best_held, best_value = 0, -np.inf
    for _ in range(_ROUNDS):
        held = _fill(space, listed, order.rules[trial.stock], held, draws, weight_price)
        value = _value_of(order, level, trial, space, held)
        if value > best_value:
            best_held, best_value = held, value
            for k in range(held):
                best[k] = pattern[k]

        # Go back to the best, drop a pair or one option more, and let the next round draw none or one.
        for k in range(best_held):
            pattern[k] = best[k]
        held, draws = best_held, draw(random, 2)
        for _ in range(min(best_held, _PAIR + draw(random, 2))):
            dropped, held = draw(random, held), held - 1
            pattern[dropped] = pattern[held]
    return best_held if best_value > -_INFEASIBLE / 2 else 0


@lean_kernel
def extend_plans(
    order: BeamInput,
    level: BeamLevel,
    space: BeamWorkspace,
    runs: Annotated[Records, NextRun, 1],
    patterns: IntTable,
    flag: Flag,
) -> tuple[int, int]:
    """Make one trial for each entry of `runs`, on the plans in turn. Returns the runs found and the options looked at.

    A run's line in `patterns` lists the places of its options among the level's, and is filled up with -1.
    """
    found = looks = 0
    for turn in range(len(runs)):
        if flag[0]:
            break
        trial = _draw_trial(order, level, turn % len(level.need), space.random)
        listed, drawn = _list_options(order, level, trial, space) if trial.run > 0 else (0, -1)
        looks += len(order.weights) + len(level.options) + _PAIR * _ROUNDS * listed
        held = _seek_pattern(order, level, trial, space, listed, drawn) if listed else 0
        if not held:
            continue

        # Write the run down. It counts only if it meets some need, within the spare waste.
        key, gain, waste = order.stock_hashes[trial.stock] * trial.run, 0.0, order.charges[trial.stock] * trial.run
        patterns[found, held:] = -1
        for k in range(held):
            option = space.options[space.best[k]]
            need, made, penalty = level.need[trial.plan, option.size], option.pieces * trial.run, level.penalties
            wanted = min(made, max(0, need))
            waste -= float(made if order.surplus_pays else wanted) * option.piece_weight
            gain += _penalty(penalty[option.size], need) - _penalty(penalty[option.size], need - made)
            key += order.size_hashes[option.size] * wanted
            patterns[found, k] = option.place
        run = runs[found]
        run.plan, run.stock, run.run, run.key, run.gain, run.waste = (
            trial.plan,
            trial.stock,
            trial.run,
            key,
            gain,
            waste,
        )
        found += gain > 0 and waste <= level.spare_waste[trial.plan]
    return found, looks
