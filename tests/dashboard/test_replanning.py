"""A planner replans in Chromium. "Frames" is the example list, with all eight Sills ticked off."""

import json

import pytest
from playwright.sync_api import expect

from tests.oracle.checker import check_plan

from .conftest import DROP
from .floor import FRAMES, PHONE, button, open_replan, plan_the_rest, show, submit, tick_off, to_cut


@pytest.fixture
def frames(page, site):
    """The job, open on the page, and the pieces that are left of it by length."""
    job = submit(site, query="file=frames.csv&stock=6500&kerf=4&priority=Sash+rail=2")
    show(page, site, job)
    made = tick_off(page, site, job, "Sill")
    left = {item["length"]: item["quantity"] - made[item["id"]] for item in site.order(job)["items"]}
    assert left[1850] == 0
    return job, {length: count for length, count in left.items() if count}


def test_a_replan_by_http_takes_the_ticks(site, frames):
    job, left = frames
    assert to_cut(site, site.post(f"api/v1/jobs/{job}/replan", {})["id"]) == left


def test_a_finished_item_keeps_its_figures_and_is_cut_anew_in_another_size(page, site, frames):
    open_replan(page)
    assert to_cut(site, plan_the_rest(page, site)) == frames[1]
    expect(page.locator("#made tr", has_text="Sill").locator("td")).to_contain_text(["Sill", "1850 mm", "8", "8", "0"])

    dialog = open_replan(page, FRAMES.replace("1850", "1900"))
    expect(dialog.locator(".resized")).to_contain_text("Sill: 8 of 1850 → 8 of 1900 (8 made so far)")
    third = plan_the_rest(page, site)
    assert to_cut(site, third) == frames[1] | {1900: 8}
    assert {item["id"]: item["priority"] for item in site.order(third)["items"] if "priority" in item} == {
        "Sash rail": 2
    }


@pytest.mark.parametrize(
    ("changed", "more"),
    [(FRAMES.replace("Head", "Sill,1850,2\nHead"), {1850: 2}), (FRAMES.replace("Sill", "sill"), {})],
    ids=["a row at the top", "respelt"],
)
def test_sills_that_are_cut_are_not_cut_again(page, site, frames, changed, more):
    open_replan(page, changed)
    assert to_cut(site, plan_the_rest(page, site)) == frames[1] | more


def test_a_renamed_piece_is_asked_about(page, site, frames):
    dialog = open_replan(page, FRAMES.replace("Sill", "<b>Cill</b>"))
    expect(dialog.locator(".question")).to_contain_text("'Sill' (1850, 8 made)")
    expect(dialog.get_by_role("button", name="Plan the rest")).to_be_disabled()
    dialog.get_by_label("Yes, it is now “<b>Cill</b>”").check()
    assert to_cut(site, plan_the_rest(page, site)) == frames[1]


def test_a_list_of_the_rush_item_alone_announces_what_it_cancels(page, site, frames):
    dialog = open_replan(page, "Label,Length (mm),Qty\nRush,500,3\n")
    expect(dialog.locator(".cancelled h2")).to_have_text("Cancelled: 7")
    page.set_viewport_size(PHONE)
    expect(dialog.locator("#replan-summary")).to_have_text("Cancelled: 7 · Added: 1 · Left to cut: 3 pieces")
    expect(dialog.locator("#replan-summary")).to_be_in_viewport(ratio=1)
    dialog.get_by_label("The list holds only further pieces").check()
    expect(dialog.locator(".cancelled")).to_have_count(0)
    assert to_cut(site, plan_the_rest(page, site)) == frames[1] | {500: 3}


def test_a_list_dropped_on_the_dialog_replans_with_the_jobs_own_settings(page, site, frames):
    page.get_by_text("Stock and options", exact=True).click()
    page.get_by_label("Stock, for a cut list").fill("3000")
    page.locator("#submit").get_by_label("Kerf").fill("9")
    dialog = open_replan(page)
    page.evaluate(DROP, ["noon.csv", FRAMES + "Rush,500,3\n"])
    expect(dialog.locator(".added")).to_contain_text("Rush: 3 of 500")
    expect(dialog.locator(".stocks, .settings, .changed")).to_have_count(0)
    successor = plan_the_rest(page, site)
    order = site.order(successor)
    assert (order["kerf"], [stock["length"] for stock in order["stocks"]]) == (4, [6500])
    assert to_cut(site, successor) == frames[1] | {500: 3}
    assert [job["id"] for job in site.json("api/v1/jobs?page_size=2")["jobs"]] == [successor, frames[0]]


def test_a_list_without_labels_is_not_matched_by_row(page, site):
    first = submit(site, "length,qty\n3000,2\n1900,3\n", "stock=6000")
    show(page, site, first)
    assert tick_off(page, site, first, "item-1") == {"item-1": 2}
    open_replan(page)
    plan_the_rest(page, site)
    open_replan(page, "length,qty\n1900,3\n")
    assert to_cut(site, plan_the_rest(page, site)) == {1900: 3}


@pytest.mark.parametrize("changed_list", [None, "label,length,qty\npost,2900,5\n"], ids=["alone", "with the list"])
def test_a_used_remnant_stays_used_when_another_stock_is_put_before_it(page, site, changed_list):
    job = submit(site, "label,length,qty\npost,2900,5\n", "stock=6000&stock=3000:available=1&trim=10")
    show(page, site, job)
    button(page, "All cut", [pattern["stock"] for pattern in site.patterns(job)].index("stock-2") + 1).click()
    dialog = open_replan(page, changed_list)
    stock = dialog.get_by_label("Stock, as it was")
    expect(stock).to_have_value("6000; 3000:available=1")
    stock.fill(f"5000; {stock.input_value()}")
    dialog.get_by_label("Kerf").fill("2")
    expect(dialog.locator(".settings")).to_contain_text("kerf: 0 → 2")
    expect(dialog.locator(".stocks li")).to_have_text(["stock-1: 5000, trim 10, new"])
    stocks = site.order(plan_the_rest(page, site))["stocks"]
    assert [(one["length"], one.get("available")) for one in stocks] == [(5000, None), (6000, None), (3000, 0)]


def test_a_cut_list_keeps_the_rules_of_items_and_stocks_that_it_has_no_column_for(site):
    panels = [("door", 700, {"rotate": True, "priority": 1}), ("shelf", 500, {})]
    order = {
        "kind": "sheets",
        "stages": 3,
        "stocks": [{"length": 2000, "width": 1000, "trim": 5}, {"length": 900, "width": 900, "trim": 0}],
        "items": [{"id": name, "length": length, "width": 400, "quantity": 2, **more} for name, length, more in panels],
    }
    job = submit(site, json.dumps(order), "partial=true")
    listed = b"label,length,width,qty\nback,600,300,1\nshelf,500,400,2\ndoor,700,400,3\n"
    new = site.order(site.json(f"page/jobs/{job}/replan?file=list.csv&priority=back", listed)["id"])
    assert (new["stages"], new["stocks"]) == (3, site.order(job)["stocks"])
    rules = [(item["rotate"], item.get("priority"), "shortage_cost" in item) for item in new["items"]]
    assert rules == [(False, 1, True), (False, None, True), (True, 1, True)]


def test_a_finished_piece_need_not_fit_the_new_stock_and_a_repeat_can_be_added(site):
    job = submit(site, "label,length,qty\nbeam,6000,1\npost,900,2\n", "stock=6000")
    beam = [pattern["pieces"][0]["item"] for pattern in site.patterns(job)].index("beam") + 1
    site.post(f"api/v1/jobs/{job}/reports", {"pattern": beam, "count": 1})
    second = site.json(f"page/jobs/{job}/replan?stock=2000", b"")["id"]
    third = site.json(f"page/jobs/{second}/replan?adds=true&file=more.csv", b"label,length,qty\npost,900,3\n")["id"]
    assert (to_cut(site, third), site.progress(third)["ordered"]) == ({900: 5}, {"beam": 1, "post": 2, "post (2)": 3})


def test_a_replan_keeps_the_machines_and_takes_shared_stock_off_once(page, site):
    listed = "label,length,qty,material\nA,2000,8,kraft\nB,1500,6,liner\nC,400,2,liner\n"
    stocks = "stock=4100:machine=W1:available=5:max_pieces=3&stock=3100:machine=W2:trim_start=30"
    job = submit(site, listed, f"{stocks}&trim_end=10&grip=20&min_edge_piece=500&max_stocks=16")
    show(page, site, job)
    button(page, "One more cut", 1).click()
    dialog = open_replan(page, listed + "D,900,1,kraft\n")
    stock = dialog.get_by_label("Stock, as it was")
    stock.fill("; ".join(reversed(stock.input_value().split("; "))))
    expect(dialog.locator("#replan-summary")).to_contain_text("Added: 1 · Left")
    successor = plan_the_rest(page, site)
    old, new = site.order(job), site.order(successor)
    wide, narrow = ({**stock, "id": ""} for stock in old["stocks"])
    assert [{**stock, "id": ""} for stock in new["stocks"]] == [narrow, {**wide, "available": 4}]
    assert (new["grip"], new["min_edge_piece"], new["max_stocks"]) == (20, 500, 15)
    check_plan(new, {"patterns": site.patterns(successor)})


def test_the_ticks_route_of_the_second_release_sets_a_count(site):
    job = submit(site, "length,qty\n3000,6\n", "stock=6000")
    statuses = [site.fetch(f"page/jobs/{job}/ticks/1/{count}", None, None, "PUT")[0] for count in (3, 2, 2, 4)]
    assert (statuses, site.progress(job)["cut"]) == ([204, 204, 204, 400], [2])
    shown = site.json(f"page/jobs/{job}/ticks")
    assert (shown["ticks"], shown["items"][0][:4]) == ({"1": 2}, ["item-1", "3000", 6, 4])
    assert site.fetch(f"page/jobs/{job}/ticks?known={shown['stamp']}")[0] == 204
    assert to_cut(site, site.json(f"page/jobs/{job}/replan", b"")["id"]) == {3000: 2}
    assert site.fetch(f"page/jobs/{job}/ticks/1/3", None, None, "PUT")[0] == 409
