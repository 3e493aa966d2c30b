"""The table of methods: no field goes unnoticed, and the engine alone is right under a rule that no method knows."""

import sys
from functools import cache
from itertools import count, islice
from pathlib import Path

import pytest

import cutcore
from cutcore._kernels.jit import Kernel
from cutcore._problems import rules
from cutcore._problems.linear.model import Bars
from cutcore._problems.methods import METHODS, all_kernel_modules
from tests import oracle
from tests.library.samples import bars, edited
from tests.properties.cases import assert_proved, known_optimum, solved

MODELS = [getattr(cutcore, kind + part) for kind in ("Linear", "Sheet") for part in ("Order", "Stock", "Item")]
CHOOSY = {name: method for name, method in METHODS.items() if method.rules is not None}
RULES = sorted(frozenset().union(*(method.rules for method in CHOOSY.values())))
BAR_FAMILIES = ["cost", "trim", "setups", "priced", "few-sizes", "short", "offcuts", "plant", "edges", "shared"]
SHEET_FAMILIES = ["sheets", "value", "plant-sheets", "three-stages", "edges-sheets", "edges-stages"]
RUN_RULES = ("book", "cycle_cost", "min_run", "run_multiple")


def test_every_field_is_plain_or_a_known_rule():
    fields = {name for model in MODELS for name in model.model_fields}
    assert fields <= rules.PLAIN.union(RULES)


def test_an_unknown_rule_switches_off_every_method_that_names_its_rules():
    known = rules.rules_of(cutcore.parse_order(bars()))
    assert METHODS["presolve"].supports(known)
    assert not any(method.supports(known | {"a new field"}) for method in CHOOSY.values())


@pytest.mark.parametrize(
    ("path", "value", "binding"),
    [
        ("max_pieces", 2, {"max_pieces"}),
        ("max_pieces", 3, set()),
        ("items.0.max_quantity", 5, set()),
        ("stocks.0.min_used", 1000, {"min_used"}),
        ("min_stocks", 0, set()),
    ],
)
def test_only_rules_that_bind_count(path, value, binding):
    assert Bars(cutcore.parse_order(edited(bars(), path, value))).rules == {"cost objective", *binding}


def test_the_table_names_every_kernel():
    package = Path(cutcore.__file__).parent
    marked = [path for path in package.rglob("*.py") if "kernel\ndef " in path.read_text()]
    modules = {".".join(path.relative_to(package.parent).with_suffix("").parts) for path in marked}
    assert modules == set(all_kernel_modules())
    kernels = [one for module in modules for one in vars(sys.modules[module]).values() if isinstance(one, Kernel)]
    assert kernels and all(kernel.compiled for kernel in kernels)


@cache
def cases_with(rule, family, most):
    """The first seeds whose orders have this rule."""
    seeds = (
        seed for seed in range(60) if rule in rules.rules_of(cutcore.parse_order(oracle.random_order(family, seed)))
    )
    return list(islice(seeds, most))


def families_for(rule):
    return oracle.RUN_FAMILIES if rule in RUN_RULES else BAR_FAMILIES + SHEET_FAMILIES


def check_without(rule, withdrawn, monkeypatch, families, most):
    for method in withdrawn:
        monkeypatch.setattr(method, "rules", method.rules - {rule})
    checked = count()
    for family in families:
        for seed in cases_with(rule, family, most):
            order = oracle.random_order(family, seed)
            assert_proved(order, solved(order), known_optimum(family, seed))
            next(checked)
    assert next(checked)


@pytest.mark.parametrize("rule", RULES)
def test_the_engine_alone_proves_the_optimum_under_a_rule_that_no_method_knows(rule, monkeypatch):
    check_without(rule, CHOOSY.values(), monkeypatch, families_for(rule), 2)


@pytest.mark.parametrize("name", CHOOSY)
def test_each_rule_can_be_withdrawn_from_a_method(name, monkeypatch):
    for rule in sorted(CHOOSY[name].rules):
        families = [family for family in families_for(rule) if cases_with(rule, family, 1)]
        with monkeypatch.context() as patch:
            check_without(rule, [CHOOSY[name]], patch, families[:: max(1, len(families) // 3)], 1)
