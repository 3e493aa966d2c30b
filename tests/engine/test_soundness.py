"""No field goes unnoticed by the techniques that cut plans off."""

import pytest

import cutcore
from cutcore._problems import soundness
from cutcore._problems.linear.model import Bars
from tests.library.samples import bars, edited

MODELS = [getattr(cutcore, kind + part) for kind in ("Linear", "Sheet") for part in ("Order", "Stock", "Item")]
TECHNIQUES = [value for value in vars(soundness).values() if isinstance(value, soundness.Technique)]


def test_every_field_is_plain_or_a_known_rule():
    fields = {name for model in MODELS for name in model.model_fields}
    assert fields <= soundness.PLAIN.union(*(technique.allows for technique in TECHNIQUES))


def test_an_unknown_rule_switches_every_technique_off():
    rules = soundness.rules_of(cutcore.parse_order(bars()))
    assert soundness.PRESOLVE.holds(rules)
    assert not any(technique.holds(rules | {"a new field"}) for technique in TECHNIQUES)


@pytest.mark.parametrize(
    ("path", "value", "rules"),
    [
        ("max_pieces", 2, {"max_pieces"}),
        ("max_pieces", 3, set()),
        ("items.0.max_quantity", 5, set()),
        ("stocks.0.min_used", 1000, {"min_used"}),
        ("min_stocks", 0, set()),
    ],
)
def test_only_rules_that_bind_count(path, value, rules):
    assert Bars(cutcore.parse_order(edited(bars(), path, value))).rules == {"cost objective", *rules}
