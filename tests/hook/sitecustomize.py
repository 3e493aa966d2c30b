"""Keeps the search open for every order that has a stock named `held`, in each process that the tests start.

The search runs as usual, but its bound stays a millionth short of a proof, and it then waits for its end.
"""

import sys
import time
from contextlib import suppress
from importlib.machinery import PathFinder

HELD = "held"
DELAY = 0.3
"""Seconds before the search begins, so that its first plan is seen before a better one comes."""


def idle(incumbent, seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        incumbent.check()
        time.sleep(0)


def hold(solver):
    """Patch the module `cutcore._solver`."""
    stages_of = solver.stages_of

    def held_stages(order):
        stages = stages_of(order)
        if all(stock.id != HELD for stock in order.stocks):
            return stages
        return [s._replace(model=held(s.model)) if s.objective == order.objective else s for s in stages]

    def held(make):
        def make_held(*arguments):
            model = make(*arguments)
            incumbent, raise_bound, search = model.incumbent, model.incumbent.raise_bound, model.search

            def endless():
                idle(incumbent, DELAY)
                with suppress(solver.Halt):
                    search()
                idle(incumbent, float("inf"))

            incumbent.raise_bound = lambda bound: raise_bound(min(bound, incumbent.value or bound) - 1)
            model.search = endless
            return model

        return make_held

    solver.stages_of = held_stages


class _Finder:
    """Patches the solver when it is imported, so that the hook itself imports nothing."""

    @staticmethod
    def find_spec(name, path, target=None):
        if name != "cutcore._solver":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module
        spec.loader.exec_module = lambda module: execute(module) or hold(module)
        return spec


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, _Finder)
