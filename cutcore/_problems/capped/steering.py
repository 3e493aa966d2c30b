"""How one pass of the beam search is steered. No setting suits all orders, so each pass draws its own.

A beam that follows reduced costs alone uses up the pieces that fit anywhere, and is left with those that fit nowhere.
Three things work against that: a bonus on large pieces, a penalty on a remainder whose mix is unlike the whole's, and a
correction for the items that earlier passes cut badly (Belov and Scheithauer's value correction).
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from ..._kernels.arrays import Floats
from ..._kernels.capped.levels import Steering
from ..._kernels.capped.segment import Segment
from .duals import Worths, worths_by_size

Range = tuple[float, float]


@dataclass(frozen=True)
class SteeringTuning:
    """The settings for one kind of order. Of a range, each pass draws a number whose logarithm is spread evenly."""

    size_exponent: Range
    """Worths are multiplied by the size to this power. More cut large pieces earlier, at more waste."""
    markup: Range
    """All worths together exceed the LP's value by this share. More favour the nodes that have come further."""
    stack_penalty: Range
    """An unfinished stack costs this share of a stock. More finish stacks sooner, at more waste."""
    imbalance_penalty: Range
    """This weighs a skewed remainder. More spare the end of the segment, at more waste before it."""
    level: float
    """A level covers this share of a stock. Less compares nodes more fairly, and takes more of them."""
    keep: int
    """A node keeps so many strips of each height and stock. More give the beam a wider choice, and slow it."""
    steps: int
    """The search for strips gets so many steps for each lead. More find better strips, and slow the beam."""
    sample: int = 14
    """A node offers so many items that take a new place. More find better strips, and slow the beam."""
    size_classes: int = 5
    """The mix is measured in so many classes of size."""
    last_part: float = 0.1
    """A remainder below this share of the segment is not held to the mix more strictly."""
    blocking_penalty: Range = (0.002, 1.0)
    """With several priorities, an open stack costs this share of a stock too, since it may block an urgent one."""
    run_charge: Range = (0.02, 1.0)
    """Where the fewest settings or cycles are sought, each costs this share of a stock."""
    forfeit: float = 2.0
    """Giving up on a piece that must be cut costs so many stocks."""
    levels_per_item: int = 2
    """Long runs get no more levels than so many an item. More give a finer choice of lengths, and slow the beam."""
    spare_levels: float = 1.6
    """There are levels for this multiple of the pieces' size, and one for each item. A beam that needs more fails."""


BARS = SteeringTuning(
    size_exponent=(0.0005, 0.02),
    markup=(0.0005, 0.01),
    stack_penalty=(0.001, 0.05),
    imbalance_penalty=(0.01, 0.3),
    level=0.7,
    keep=8,
    steps=300,
)
SHEETS = SteeringTuning(
    size_exponent=(0.02, 0.15),
    markup=(0.002, 0.03),
    stack_penalty=(0.001, 0.02),
    imbalance_penalty=(0.001, 0.1),
    level=0.125,
    keep=2,
    steps=100,
)


def between(random: Random, limits: Range) -> float:
    """Draw a number from this range, such that each factor is as likely as the next."""
    low, high = limits
    return low * math.pow(high / low, random.random())


def steer(
    segment: Segment, worths: Worths, corrections: Floats, nodes: float, tuning: SteeringTuning, random: Random
) -> tuple[Steering, int]:
    """Set the worths and charges in a segment, for a pass that expands about so many nodes.

    Returns the rest of its steering, and its number of levels.
    """
    items, stocks = segment.items, segment.stocks
    _set_worths(segment, worths, corrections, tuning, random)
    stocks["charge"] += worths.rents
    stocks["is_scarce"] = worths.scarce > 0
    charge, area = float(np.median(stocks["charge"])), float(np.median(stocks["area"]))
    is_optional, stuck = items["required"] < items["wanted"], items["worth"] + tuning.forfeit * stocks["charge"].max()
    items["forfeit"] = np.where(is_optional, items["shortage"], stuck)

    total = max(float((items["size"] * items["wanted"]).sum()), 1.0)
    to_cut, largest = _stock_to_cut(segment, total), stocks["area"].max()
    strips_per_run = 1 if stocks["height"].max() == 1 else 1 / tuning.level
    level_area = max(tuning.level * area, to_cut / (tuning.levels_per_item * len(items) * strips_per_run))
    levels = int(tuning.spare_levels * (to_cut + largest) / level_area + len(items) * strips_per_run)

    penalty, of_open = charge * between(random, tuning.stack_penalty), random.random() / 2
    blocking = charge * between(random, tuning.blocking_penalty) * (len(np.unique(items["priority"])) > 1)
    run_charge = charge * between(random, tuning.run_charge) if segment.goal.counts_runs else segment.goal.setup_price
    steering = Steering(
        width=max(2, round(nodes / (to_cut / level_area + 1))),
        level_area=float(level_area),
        open_penalty=penalty * of_open + blocking,
        stack_penalty=penalty * (1 - of_open),
        imbalance_penalty=between(random, tuning.imbalance_penalty) * charge / area,
        shares=_classify(segment, worths, total, tuning.size_classes, random) / total,
        total=float(total * (1 + tuning.last_part)),
        run_charge=run_charge,
        sample=tuning.sample,
        keep=tuning.keep,
        steps=tuning.steps,
    )
    return steering, levels


def _stock_to_cut(segment: Segment, pieces: float) -> float:
    """Estimate the length or area of stock that a segment takes, whose wanted pieces have so much."""
    areas, goal = segment.stocks["area"], segment.goal
    on_hand = min(goal.max_stocks * areas.max(), (segment.available[segment.stocks["supply"]] * areas).sum())
    return float(max(min(pieces, on_hand), goal.min_stocks * areas.max()))


def _classify(segment: Segment, worths: Worths, total: float, classes: int, random: Random) -> Floats:
    """Sort the items into classes of size, at random limits. Returns the size of each, and that of scarce stock."""
    items, stocks = segment.items, segment.stocks
    wanted, order = items["size"] * items["wanted"], np.argsort(items["size"], kind="stable")
    quantiles = (wanted[order].cumsum() - wanted[order] / 2) / total
    items["size_class"][order] = (quantiles * (classes - 1) + random.random()).clip(0, classes - 1)
    scarce = (worths.scarce * stocks["area"]).sum() / len(np.unique(stocks["axis"]))
    return np.append(np.bincount(items["size_class"], wanted, classes), scarce)


def _set_worths(segment: Segment, worths: Worths, corrections: Floats, tuning: SteeringTuning, random: Random) -> None:
    """Blend the LP's worths with those by size, and tilt them. Their sum is kept, but for the markup."""
    items, doubt = segment.items, random.random() ** 2
    by_size, total = worths_by_size(segment).pieces, (worths.pieces * items["wanted"]).sum()
    worth = (1 - doubt) * worths.pieces + doubt * _scaled(by_size, items["wanted"], total)
    worth *= (items["size"] / items["size"].max()) ** between(random, tuning.size_exponent) * (1 + corrections)
    items["worth"] = _scaled(worth, items["wanted"], total * (1 + between(random, tuning.markup)))
    items["surplus_worth"] = np.minimum(worths.pieces, items["reward"])
    if segment.goal.max_stocks == 1 and not segment.stocks["price"].any():  # a sheet for the most value has no future
        items["worth"] = items["reward"] + items["shortage"] + items["worth"] * (items["required"] > 0)


def _scaled(worth: Floats, wanted: Floats, total: float) -> Floats:
    present = (worth * wanted).sum()
    return worth * (total / present) if present > 0 and total > 0 else worth
