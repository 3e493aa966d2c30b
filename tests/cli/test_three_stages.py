"""A third stage, from the flag to every output."""

import json

import pytest

import cutcore
from tests import oracle
from tests.service.orders import STACKED


def test_a_third_stage_saves_a_sheet_and_the_verdict_names_the_stages(run, folder):
    (folder / "list.csv").write_text("label,length,width,qty\nband,1000,400,1\nlarge,600,600,1\nsmall,400,300,2\n")
    assert "Optimal: 2 sheets in two stages" in run("solve list.csv --stock 1000x1000").stdout
    text = run("solve list.csv --stock 1000x1000 --stages 3").stdout
    assert "Optimal: 1 sheet in three stages" in text
    assert (
        text.index("strip 600 wide") < text.index("block, with:") < text.index("300 across") < text.index("600 across")
    )
    assert run("solve list.csv --stock 1000x1000 --stages 4").exit_code == 2


@pytest.mark.parametrize("suffix", ["txt", "html", "svg", "xlsx", "csv", "json"])
def test_every_output_has_the_third_cuts(run, folder, suffix):
    (folder / "order.json").write_text(json.dumps(STACKED.to_dict()))
    assert run(f"solve order.json -o plan.{suffix}").exit_code == 0
    if suffix in ("txt", "html", "svg"):
        text = (folder / f"plan.{suffix}").read_text("utf-8")
        assert all(words in text for words in ("300 across", "trim to 350 long", "in three stages"))
    else:
        assert run(f"check order.json plan.{suffix}").exit_code == 0
        assert "needs a third stage" in run(f"check order.json plan.{suffix} --stages 2").stdout


@pytest.mark.parametrize(
    ("second", "changes", "sound"),
    [
        ({"offset": 600, "across": 300}, {}, True),
        ({"offset": 600, "across": 299}, {}, False),
        ({"offset": 600, "across": 301}, {}, False),
        ({"offset": 650, "across": 300}, {}, False),
        ({"offset": 600, "across": 300}, {"exact": True}, False),
        ({"offset": 600, "across": 300}, {"stages": 2}, False),
    ],
)
def test_verify_agrees_with_the_oracle_on_blocks(second, changes, sound):
    order = {**STACKED.to_dict(), **changes}
    pieces = [{"item": "large", "offset": 0}, {"item": "small", "offset": 600}, {"item": "short", **second}]
    strips = [
        {"offset": 0, "size": 600, "pieces": pieces},
        {"offset": 600, "size": 400, "pieces": [{"item": "band", "offset": 0}]},
    ]
    plan = {"patterns": [{"stock": "board", "count": 1, "first_cut": "length", "strips": strips}]}
    if sound:
        assert cutcore.verify(cutcore.parse_order(order), plan).cost == oracle.check_plan(order, plan)["cost"] == 1
        return
    with pytest.raises(oracle.Fault):
        oracle.check_plan(order, plan)
    with pytest.raises(cutcore.PlanError):
        cutcore.verify(cutcore.parse_order(order), plan)


def test_no_third_cut_is_made_where_two_stages_do_as_well():
    order = cutcore.parse_order({**STACKED.to_dict(), "stocks": [{"id": "board", "length": 1400, "width": 1000}]})
    pieces = [{"item": "large", "offset": 0}, {"item": "small", "offset": 600}]
    strips = [
        {"offset": 0, "size": 600, "pieces": [*pieces, {"item": "short", "offset": 600, "across": 300}]},
        {"offset": 600, "size": 400, "pieces": [{"item": "band", "offset": 0}]},
    ]
    start = [{"stock": "board", "count": 1, "first_cut": "length", "strips": strips}]
    (pattern,) = cutcore.solve_sync(order, start=start).plan.patterns
    assert not any(piece.across for strip in pattern.strips for piece in strip.pieces)
