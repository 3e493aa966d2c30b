"""In Chromium, an operator ticks off whole books, and a planner sees the stacks and sets their rules."""

import json

from playwright.sync_api import expect

from .conftest import DROP
from .floor import PHONE, button, open_replan, plan_the_rest, show, submit, tally
from .test_at_the_saw import REPORTS, sent

FRONTS = {
    "kind": "sheets",
    "cycle_cost": 0.5,
    "stocks": [{"id": "board", "length": 100, "width": 50, "book": 5}],
    "items": [{"id": name, "length": 90, "width": 40, "quantity": 7} for name in "ab"],
}
"""Two patterns of seven sheets are one run: book 1 is of the first, book 3 of the second, and book 2 of both."""
NEXT, BACK = "Next book cut", "Take back the last book"


def test_a_book_is_ticked_off_at_a_tap_and_taken_back(page, site):
    page.set_viewport_size(PHONE)
    show(page, site, job := submit(site, json.dumps(FRONTS), ""))
    expect(page.locator("#phase")).to_contain_text("cost with cycles 15.5 (14 sheets + 3 cycles at 0.5)")
    expect(button(page, NEXT, 2)).to_be_disabled()
    button(page, "One more cut", 1).click()
    for number, words in ((1, "Tick off book 1"), (2, "Tick off book 2"), (2, "Tick off book 3")):
        expect(button(page, NEXT, number)).to_have_text(words)
        button(page, NEXT, number).click()
    sent(page)
    assert site.progress(job)["cut"] == [7, 7]
    expect(button(page, BACK, 1)).to_be_disabled()
    for _ in range(2):
        button(page, BACK, 2).click()
    sent(page)
    assert site.progress(job)["cut"] == [5, 0]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_books_ticked_offline_outlast_a_reload_and_count_once_on_two_screens(page, site):
    show(page, site, job := submit(site, json.dumps(FRONTS), ""))
    page.context.set_offline(True)
    for _ in range(2):
        button(page, NEXT, 1).click()
    site.post(f"api/v1/jobs/{job}/reports", {"pattern": 1, "count": 5})
    page.route(REPORTS, lambda route: route.abort())
    page.context.set_offline(False)
    page.reload()
    expect(tally(page, 2)).to_have_text("3 of 7 cut")
    page.unroute(REPORTS)
    sent(page)
    assert site.progress(job)["cut"] == [7, 3]


def test_each_machine_has_its_chart_which_fits_a_phone(page, site):
    stocks = [{"length": size, "machine": name, "available": 2} for size, name in ((100, "wide"), (60, "<narrow>"))]
    items = [{"id": f"{size}", "length": size, "quantity": 1, "stack": "<b>"} for size in (100, 99, 60)]
    order = {"kind": "linear", "stocks": stocks, "items": [*items, {"id": "last", "length": 59, "quantity": 1}]}
    page.set_viewport_size(PHONE)
    show(page, site, submit(site, json.dumps(order), ""))
    expect(page.locator("#stacks .span")).to_have_count(3)
    page.locator("#machine").select_option(label="<narrow>")
    chart = page.locator(".stacks:visible")
    expect(chart.locator("h2")).to_have_text("Stacks: Machine <narrow>")
    assert sorted(chart.locator("g > text").all_text_contents()) == ["<b>", "last"]
    for name in chart.locator("g > text").all():
        box = name.bounding_box()
        assert box["height"] > 11 and 0 < box["x"] < box["x"] + box["width"] < PHONE["width"]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_last_job_s_settings_for_bars_do_not_stop_a_list_of_panels(page, site):
    def drop(name, text):
        page.evaluate(DROP, [name, text])
        expect(page.locator("#name")).to_have_text(name.partition(".")[0])
        return site.order(page.url.rpartition("#")[2])

    page.goto(site.url)
    page.locator("#options > summary").click()
    page.locator("#rules > summary").click()
    page.locator("#submit [name=running_order]").select_option("knives")
    for name, text in {"stock": "6000", "max_open": "2", "book": "3", "started": "post"}.items():
        page.locator(f"#submit [name={name}]").fill(text)
    bars = drop("bars.csv", "label,length,qty\npost,2900,12\n")
    assert (bars["max_open"], bars["started"], bars["stocks"][0]["book"]) == (2, ["post"], 3)

    page.locator("#submit [name=stock]").fill("2440x1220")
    panels = drop("panels.csv", "label,length,width,qty\ndoor,700,400,4\n")
    assert (panels["max_open"], panels.get("started"), panels["stocks"][0]["book"]) == (2, None, 3)
    expect(page.locator("#notes")).to_contain_text("sheets have no knives to move")
    assert drop("fronts.json", json.dumps(FRONTS))["stocks"][0]["book"] == 5


def test_a_replan_with_a_changed_list_keeps_the_rules(page, site):
    pieces = "label,length,qty,stack\npost,2900,12,A\nrail,5900,2,B\n"
    show(page, site, submit(site, pieces, "stock=6000&book=3&max_open=2&cycle_cost=0.5&started=post&started=rail"))
    open_replan(page, "label,length,qty\npost,2900,12\nsill,5000,1\n")
    expect(page.locator("#changes .added")).to_contain_text("sill")
    order = site.order(plan_the_rest(page, site))
    assert (order["max_open"], order["cycle_cost"], order["stocks"][0]["book"]) == (2, 0.5, 3)
    assert order["started"] == ["post"]
    assert [item.get("stack") for item in order["items"]] == ["A", None]
