"""Every kernel under numba's bounds checks. They are part of the cache's key, so all is compiled anew for this."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import cutcore
from benchmarks import generated, plants
from cutcore._kernels.jit import Kernel
from cutcore._problems.methods import all_kernel_modules
from cutcore._search.settings import Settings
from tests import oracle
from tests.properties.test_capped import larger_order

from .test_suspension import last_attempt

FAMILIES = "graph cost trim remnants short offcuts few-sizes edges shared setups setups-capped priced"
FAMILIES += " sheets value three-stages edges-sheets edges-stages runs runs-mixed runs-sheets"
ALONE = [set(), {"beam_search", "annealing"}, {"run_enumeration", "pattern_subsets"}]


def orders():
    """Small orders that mix the fields, and larger ones that reach the methods which wait for their turn."""
    for family in FAMILIES.split():
        yield from (oracle.random_order(family, seed) for seed in range(6))
    larger = [generated.frames(40, 20, 0), generated.beams(25, 0), generated.uniform(60, 0.15, 0.4, 0)]
    larger += [generated.mill(30, "trim", 0), generated.panels_and_rack(15, 10, 0)]
    larger += [generated.film(sizes, 0, objective="setups") for sizes in (8, 30)]
    larger += [next(plants.orders(suite))[1] for suite in ("factory-books", "mill-week-runs")]
    yield from (order.to_dict() for order in larger)
    yield from map(larger_order, range(0, 20, 2))


def count_calls():
    """Solve all orders for some work, and return how often each kernel was called."""
    cutcore.warm_up()
    members = [one for module in all_kernel_modules() for one in vars(sys.modules[module]).values()]
    kernels = {one for one in members if isinstance(one, Kernel)}
    calls = Counter({kernel.name: 0 for kernel in kernels})
    for kernel in kernels:
        kernel.compiled = lambda *values, name=kernel.name, run=kernel.compiled: calls.update([name]) or run(*values)
    for order in orders():
        by_settings = order.get("objective") == "setups" or "setup_cost" in order
        for without in ALONE if by_settings else ALONE[:1]:
            last_attempt(order, 50_000, most_work=250_000, settings=Settings(without=without))
    by_pool = Settings(diving=False, rounding=False)
    last_attempt(generated.mill(30, "trim", 0).to_dict(), 50_000, most_work=500_000, settings=by_pool)
    for order in (generated.mill(20, "cost", 0), generated.winders(18, "cost", 0), generated.panels(30, "cost", 0)):
        started = order.model_copy(update={"running_order": "stacks", "started": (order.items[0].id,)})
        for variant in (order, started):
            cutcore.sequence(variant, cutcore.solve_sync(order, gap=0.2).plan, 0.1)
    return calls


@pytest.mark.timeout(600)
def test_no_kernel_reads_out_of_bounds():
    code = f"from {__name__} import count_calls; print(*(name for name, calls in count_calls().items() if not calls))"
    start = {"cwd": Path(__file__).parents[2], "env": {**os.environ, "NUMBA_BOUNDSCHECK": "1"}}
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **start)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert ended.stdout.split() == [], "these kernels were never reached"
