"""Every pattern of a knapsack whose profit reaches a floor."""

import numpy as np

from .arrays import Columns, Floats, IntTable
from .jit import kernel
from .knapsack import AFTER, GRAIN, HERE, KERF, LIMIT, MOST_SLOTS, PIECES, SIZE, Profits, Sack, build, outlook
from .pricing import MIN_USED, MOST_WASTE, OPEN, ROOM


@kernel
def list_patterns(sack: Sack, families: IntTable, profits: Floats, budget: int, out: Columns) -> tuple[int, int]:
    """Those with a profit of at least 0. `profits` go by feature: the slots, then the families. Keys are left out.

    Returns their number, or -1 if `out` or the `budget` of steps is too small; and the steps taken.
    """
    slots, setup, n, listed, steps = sack.slots, sack.setup, sack.slots.shape[1], 0, 0
    build(sack, Profits(profits, np.empty((0, 0)), 0.0))
    path, counts = np.empty(n + 1, np.int64), np.empty(n + 1, np.int64)
    for f in range(families.shape[1]):
        room, left, value, depth, j, count = families[ROOM, f], setup[PIECES], profits[n + f], 0, -1, 0
        while families[OPEN, f]:
            steps += 1
            if steps > budget or sack.flag[0]:
                return -1, steps
            if count <= 0:
                j += 1
                if j < n and depth < setup[MOST_SLOTS] and value + outlook(sack, 0.0, slots[HERE, j], room, left) >= 0:
                    count = min(slots[LIMIT, j], left, room // slots[SIZE, j])
                    continue
                if not depth:
                    break
                depth, j, count = depth - 1, path[depth - 1], counts[depth - 1]
                room, left, value = room + count * slots[SIZE, j], left + count, value - count * profits[j]
                count -= 1
                continue
            rest, reached = room - count * slots[SIZE, j], value + count * profits[j]
            if reached + outlook(sack, 0.0, slots[AFTER, j], rest, left - count) < 0:
                count -= 1
                continue
            path[depth], counts[depth] = j, count
            room, left, value, depth, count = rest, left - count, reached, depth + 1, 0
            used = (families[ROOM, f] - room) * setup[GRAIN] - (setup[PIECES] - left) * setup[KERF]
            if value >= 0 and room <= families[MOST_WASTE, f] and used >= families[MIN_USED, f]:
                at = out.ptr[listed]
                if listed == len(out.keys) or at + depth >= len(out.features):
                    return -1, steps
                for k in range(depth):
                    out.features[at + k], out.values[at + k] = path[k], counts[k]
                out.features[at + depth], out.values[at + depth] = n + f, 1
                out.ptr[listed + 1], listed = at + depth + 1, listed + 1
    return listed, steps
