"""The enumeration of run lengths on orders too large for the oracle: it must not refute the plan behind them."""

import random
from collections import Counter

import cutcore
from cutcore._options import Options
from cutcore._problems.setups import search
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from tests import oracle
from tests.properties.cases import cases

ALONE = Settings(without={"beam_search", "annealing", "pattern_subsets"})


def planted(draw, settings, tolerant):
    """One size is in most patterns, so that its quantity lies beyond the table of the Lagrangian test."""
    lengths, rolls = draw.sample(range(90, 400), 9), [1000, draw.choice([1000, 850])]
    made, used, patterns = Counter(), Counter(), []
    for _ in range(settings):
        roll, run, pieces = draw.choice(rolls), draw.choice([1, 2, 4, 4, draw.randint(1, 40)]), []
        for length in [min(lengths)] * draw.randint(0, 4) + draw.choices(lengths, k=20):
            pieces += [length] * (sum(pieces) + length <= roll)
        made.update(pieces * run)
        used[roll] += run
        patterns.append(pieces)
    slack = (lambda n: draw.randint(0, 1 + n // 8)) if tolerant else (lambda n: 0)
    return {
        "kind": "linear",
        "objective": "setups",
        "max_stocks": used.total(),
        "max_pieces": max(map(len, patterns)),
        "max_sizes": max(len(set(pieces)) for pieces in patterns),
        "stocks": [{"id": str(roll), "length": roll, "available": n} for roll, n in used.items()],
        "items": [
            {"id": str(length), "length": length, "quantity": max(1, n - slack(n)), "max_quantity": n + slack(n)}
            for length, n in made.items()
        ],
    }


@cases(exact=20, tolerant=20)
def test_a_planted_plan_is_matched(family, seed, monkeypatch):
    monkeypatch.setattr(search, "search_tree", lambda setups, incumbent: None)
    settings = 3 + seed % 3
    order = planted(random.Random(seed), settings, family == "tolerant")
    result = Solver(cutcore.parse_order(order), Options(), settings=ALONE).run()
    oracle.check_plan(order, result.to_dict()["plan"])
    assert result.status == "optimal"
    assert result.value <= settings
