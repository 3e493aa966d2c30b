"""Orders, plans, events and results go through pydantic, as a web framework sends them."""

import copy
import dataclasses
import json

import jsonschema
import pytest
from pydantic import BaseModel, TypeAdapter, ValidationError

import cutcore
from tests import oracle

from .samples import bars, edited

DATACLASSES = [kind for name in cutcore.__all__ if dataclasses.is_dataclass(kind := getattr(cutcore, name))]
SLATS = {
    "kind": "sheets",
    "stocks": [{"length": 100, "width": 100}],
    "items": [{"length": 100, "width": 5, "quantity": 20}],
}
ORDERS = [SLATS, *(oracle.random_order(family, 2) for family in ("trim", "plant", "plant-sheets", "three-stages"))]
ORDERS.append(edited(bars(), "stocks.0.machine", "saw 2"))


class Reply(BaseModel):
    order: cutcore.Order
    answers: list[cutcore.Event | cutcore.Result | cutcore.Plan | None]


@pytest.fixture(scope="module")
def results():
    short = edited(edited(bars(min_offcut=10), "items.0.shortage_cost", 9), "stocks.0.available", 1)
    orders = [*ORDERS, short, bars(min_offcut=2000), edited(bars(), "stocks.0.available", 1)]
    return [cutcore.solve_sync(cutcore.parse_order(data)) for data in orders]


def done(result):
    return cutcore.Event(kind="done", sequence=1, seconds=0.5, phase="done", objective=result.objective, result=result)


def test_the_dump_is_the_json_form_and_reads_back(results):
    plans = [result.plan for result in results if result.plan]
    for values in (results, plans, [done(result) for result in results], [plan.totals for plan in plans]):
        adapter = TypeAdapter(type(values[0]))
        schemas = [adapter.json_schema(mode=mode) for mode in ("validation", "serialization")]
        for value in values:
            form = value.to_dict()
            assert adapter.dump_python(value) == form
            assert adapter.dump_json(value).decode() == json.dumps(form, separators=(",", ":"))
            for twin in (adapter.validate_python(form), adapter.validate_json(adapter.dump_json(value))):
                assert (twin, hash(twin), twin.to_dict()) == (value, hash(value), form)
            for schema in schemas:
                jsonschema.Draft202012Validator(schema).validate(form)


def test_the_schema_names_all_that_a_result_states(results):
    schema = TypeAdapter(cutcore.Result).json_schema(mode="serialization")
    assert set(schema["properties"]) == {name for result in results for name in result.to_dict()}
    stated = {name for result in results if result.plan for name in result.plan.totals.to_dict()}
    assert set(schema["$defs"]["Totals"]["properties"]) == stated


def test_they_serve_as_fields_of_a_users_model(results):
    for data, result in zip(ORDERS, results, strict=False):
        reply = Reply(order=data, answers=[done(result), result, result.plan, None])
        dumped = json.loads(reply.model_dump_json())
        assert dumped["answers"][1] == result.to_dict()
        assert cutcore.parse_order(dumped["order"]) == cutcore.parse_order(data)
        assert Reply.model_validate(dumped) == reply
    assert "tags" in Reply.model_json_schema()["$defs"]["SheetItem"]["properties"]


def test_fields_can_be_left_out_of_a_dump(results):
    form = results[0].to_dict()
    del form["seconds"], form["plan"]["patterns"]
    assert TypeAdapter(cutcore.Result).dump_python(results[0], exclude={"seconds": True, "plan": {"patterns"}}) == form


@pytest.mark.parametrize(("path", "value"), [("status", "fine"), ("plan.patterns.0.strips.0.pieces.0.offset", "x")])
def test_a_malformed_result_is_refused(results, path, value):
    with pytest.raises(ValidationError, match=path.rpartition(".")[2]):
        TypeAdapter(cutcore.Result).validate_python(edited(results[0].to_dict(), path, value))


def test_asdict_gives_plain_sequences(results):
    """FastAPI encodes a result so where the route has no annotation."""
    strips = dataclasses.asdict(results[0])["plan"]["patterns"][0]["strips"]
    assert (type(strips), strips) == (tuple, results[0].plan.patterns[0].strips)
    bar = results[-2].plan.patterns[0]
    assert type(dataclasses.asdict(bar)["pieces"]) is tuple
    assert type(copy.deepcopy(bar).pieces) is type(bar.pieces)


@pytest.mark.parametrize("kind", DATACLASSES)
def test_a_pickle_may_lack_the_last_fields(kind):
    """As one from before those fields does."""
    fields = dataclasses.fields(kind)
    known = 1 + max(place for place, field in enumerate(fields) if field.default is dataclasses.MISSING or place == 0)
    restored = object.__new__(kind)
    restored.__setstate__(["stored"] * known)
    expected = ["stored"] * known + [field.default for field in fields[known:]]
    assert [getattr(restored, field.name) for field in fields] == expected
