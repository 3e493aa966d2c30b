"""An operator ticks patterns off in Chromium: on small screens, on two at once, and over a bad link."""

import json
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.service.harness import Server
from tests.service.orders import SHEETS

from .conftest import Site
from .floor import PHONE, TABLET, button, plan_the_rest, show, submit, tally, to_cut

POSTS = "label,length,qty\npost,2900,12\n", "stock=6000"
"""One pattern, cut six times."""
REPORTS = "**/reports"
SET_HIDDEN = """(hidden) => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


def sent(page):
    expect(page.locator(".unsent:visible")).to_have_count(0)


def test_ticks_made_offline_wait_on_the_device_and_survive_a_reload(page, site):
    page.set_viewport_size(PHONE)
    show(page, site, job := submit(site))
    last = len(site.patterns(job))
    page.context.set_offline(True)
    for words in ("One more cut", "One more cut", "One fewer cut"):
        button(page, words, last).click()
    expect(page.locator(".pattern").last.locator(".unsent")).to_be_visible()
    expect(page.locator("#unsent")).to_contain_text("3 ticks are unsent")
    expect(page.locator("#unsent")).to_be_in_viewport(ratio=1)

    page.route(REPORTS, lambda route: route.abort())
    page.context.set_offline(False)
    page.reload()
    expect(tally(page, last)).to_contain_text("1 of")
    expect(page.locator("#unsent")).to_be_in_viewport(ratio=1)
    assert not any(site.progress(job)["cut"])
    page.unroute(REPORTS)
    expect(page.locator("#unsent")).to_be_hidden()
    assert site.progress(job)["cut"] == [0] * (last - 1) + [1]


@pytest.mark.parametrize("reaches_the_server", [False, True])
def test_a_tick_whose_request_hangs_counts_once(page, site, reaches_the_server):
    show(page, site, job := submit(site, *POSTS))
    hanging = []

    def hang(route):
        hanging.append(route)
        if reaches_the_server:
            site.post(f"page/jobs/{job}/reports", route.request.post_data_json)

    page.route(REPORTS, hang, times=1)
    for _ in range(2):
        button(page, "One more cut", 1).click()
    expect(page.locator("#unsent")).to_be_in_viewport()
    assert tally(page, 1).inner_text() == "2 of 6 cut"
    sent(page)
    assert (tally(page, 1).inner_text(), site.progress(job)["cut"], len(hanging)) == ("2 of 6 cut", [2], 1)


def test_a_refused_tick_is_announced_where_the_operator_looks(page, site):
    page.set_viewport_size(PHONE)
    show(page, site, job := submit(site))
    last = len(site.patterns(job))
    site.post(f"api/v1/jobs/{job}/reports", {"pattern": last, "count": 1})
    expect(tally(page, last)).to_contain_text("1 of")
    page.context.set_offline(True)
    button(page, "One fewer cut", last).click()
    site.post(f"api/v1/jobs/{job}/reports", {"pattern": last, "count": -1})
    page.context.set_offline(False)
    expect(page.locator("#refused-ticks")).to_contain_text("below zero")
    expect(page.locator("#refused-ticks")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Dismiss").click()
    expect(page.locator("#refused-ticks")).to_be_hidden()


def test_two_screens_lose_no_tick_and_all_can_be_undone(page, browser, site):
    with browser.new_context() as other_device:
        screens, job = [page, other_device.new_page()], submit(site, *POSTS)

        def tap_on_both_before_either_hears(words):
            for screen in screens:
                screen.context.set_offline(True)
                button(screen, words, 1).click()
            for screen in screens:
                screen.context.set_offline(False)
                sent(screen)

        for screen in screens:
            show(screen, site, job)
        tap_on_both_before_either_hears("One more cut")
        for screen in screens:
            expect(tally(screen, 1)).to_have_text("2 of 6 cut")
        tap_on_both_before_either_hears("All cut")
        assert site.progress(job)["cut"] == [6]
        button(page, "Undo all", 1).click()
        for screen in screens:
            expect(tally(screen, 1)).to_have_text("2 of 6 cut")


def test_a_spoilt_piece_and_a_late_bar_call_for_a_replan(page, site):
    page.set_viewport_size(TABLET)
    show(page, site, first := submit(site, *POSTS))
    button(page, "One more cut", 1).click()
    button(page, "Spoilt pieces", 1).click()
    page.get_by_role("button", name="One more spoilt, post").click()
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#state")).to_have_text("outdated")
    page.get_by_role("button", name="Plan again").click()
    second = plan_the_rest(page, site)
    assert to_cut(site, second) == {2900: 11}
    third = site.post(f"api/v1/jobs/{second}/replan", {})["id"]

    page.goto(f"{site.url}#{first}")
    page.get_by_role("button", name="already in the saw").click()
    button(page, "One more cut", 1).click()
    page.get_by_role("link", name="Open the newest plan").click()
    expect(page.locator("#identity")).to_contain_text(third[:8])
    expect(page.locator("#out-of-date")).to_be_in_viewport()
    page.get_by_role("button", name="Plan again").click()
    assert to_cut(site, plan_the_rest(page, site)) == {2900: 9}


def test_every_pattern_can_be_ticked_and_a_hidden_tab_keeps_its_place(page, site):
    job = submit(site, "length,qty\n" + "".join(f"{3001 + n},1\n" for n in range(205)), "stock=6000")
    show(page, site, job)
    page.get_by_role("button", name="These are 200 of 205 patterns").click()
    button(page, "One more cut", 205).click()
    sent(page)
    assert site.progress(job)["cut"] == [0] * 204 + [1]
    expect(page.locator("#more")).to_be_hidden()

    page.evaluate(SET_HIDDEN, True)
    site.post(f"api/v1/jobs/{job}/reports", {"pattern": 204, "count": 1})
    page.evaluate(SET_HIDDEN, False)
    expect(tally(page, 204)).to_have_text("1 of 1 cut")
    expect(button(page, "One more cut", 205)).to_be_in_viewport()


def test_an_operator_sees_the_list_of_one_machine(page, site):
    stocks = [{"length": 6000, "machine": "big", "cost": 9}, {"length": 1000, "machine": "<i>small", "cost": 0.1}]
    items = [{"length": 5500 + n, "quantity": 1} for n in range(201)]
    items.append({"id": "cleat", "length": 900, "quantity": 2, "tags": {"customer": "Ash & Co"}})
    job = submit(site, json.dumps({"kind": "linear", "stocks": stocks, "items": items}), "")
    show(page, site, job)
    page.get_by_label("Show the patterns of").select_option(label="<i>small")
    for _ in range(2):
        expect(page.locator(".pattern:visible .number")).to_have_text(["202"])
        expect(page.locator("#plan > header:visible")).to_contain_text(["<i>small"])
        page.reload()
    button(page, "All cut", 202).click()
    expect(page.locator("#made tr.done")).to_contain_text(["customer: Ash & Co"])
    with page.expect_download() as labels:
        page.get_by_role("button", name="Label table").click()
    assert labels.value.path().read_text().count("\n") == 1 + 2


def test_cut_positions_are_legible_on_a_phone_and_a_tablet(page, site):
    sizes = "(nodes) => nodes.map((node) => parseFloat(getComputedStyle(node).fontSize))"
    for job in (submit(site), submit(site, json.dumps(SHEETS.to_dict()), "")):
        show(page, site, job)
        for screen in (PHONE, TABLET, {"width": 1280, "height": 800}):
            page.set_viewport_size(screen)
            positions = page.locator(".pattern").first.locator(":is(span, td).at:visible")
            assert positions.count() and min(positions.evaluate_all(sizes)) >= 24
            assert page.locator(".ruler:visible").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]


def test_a_crowded_server_does_not_end_an_event_source(page, tmp_path):
    listen = """(url) => {
        window.heard = [];
        window.source = new EventSource(url);
        for (const kind of ["done", "error"]) source.addEventListener(kind, () => heard.push(kind));
    }"""
    with Server(tmp_path, "--http", "127.0.0.1:0", "--max-watchers", 1) as server:
        site = Site(server.dashboard)
        events = f"api/v1/jobs/{submit(site, *POSTS)}/events?until_replanned=true"
        page.goto(site.url)
        with site.open(events) as only_watcher:
            assert only_watcher.readline() == b"retry: 1000\n"
            page.evaluate(listen, events)
            while page.evaluate("heard.length") < 2:
                page.wait_for_timeout(50)
        while not page.evaluate("heard.includes('done')"):
            assert page.evaluate("source.readyState !== EventSource.CLOSED")
            page.wait_for_timeout(50)

        address = urlsplit(site.url)
        with ExitStack() as crowd:
            for _ in range(201):
                crowd.enter_context(socket.create_connection((address.hostname, address.port)))
            assert site.fetch(events) == (200, b": TOO_MANY_CONNECTIONS\nretry: 1000\n\n")
            assert site.fetch("api/v1/jobs")[0] == 503
