"""The page in headless Chromium, against a real server."""

import json
import signal
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.held import held_order
from tests.service.harness import Server

from .conftest import DROP, LIST, TOKEN

MARKUP = '<img src=x onerror="document.title=1">'


def slow_to_prove():
    """First fit is poor on pieces of about a quarter of the stock, so better plans follow."""
    return {**held_order().to_dict(), "name": MARKUP}


def test_submit_see_the_plan_improve_and_stop(page, server):
    page.goto(server.dashboard)
    page.get_by_text("Stock and options", exact=True).click()
    page.get_by_label("Seconds").fill("150")
    page.evaluate(DROP, ["long.json", json.dumps(slow_to_prove())])
    expect(page.locator("#name")).to_have_text(MARKUP)
    expect(page.locator("#state")).to_have_text("running")
    levels = "new Set([...chart.querySelector('polyline.value')?.points ?? []].map((point) => point.y)).size"
    while page.evaluate(levels) < 2:  # the line of the best plan has stepped down
        page.wait_for_timeout(100)
    page.get_by_role("button", name="End search").click()
    expect(page.locator("#phase")).to_contain_text("Stopped after")
    expect(page.locator("#stop")).to_be_hidden()
    expect(page.locator(".totals dd").first).to_have_text(page.locator("#value").inner_text().split()[0])
    expect(page.locator("#jobs [aria-current]")).to_contain_text(MARKUP + "planned")
    page.reload()
    expect(page.locator(".pattern").first).to_be_visible()
    assert page.evaluate(levels) >= 2  # the server remembers the steps
    assert page.locator("img").count() == 0


def test_a_cut_list_with_markup_and_a_doubt(page, server):
    page.goto(server.dashboard)
    content = f"label;length;qty;{MARKUP}\n{MARKUP};5,200;4;a\n".encode()
    page.get_by_label("Order file").set_input_files({"name": "rails.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#problem")).to_contain_text("names no stock")
    page.get_by_label("Stock, for a cut list").fill("6000")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#problem")).to_contain_text("row 2, column B 'length': '5,200' is ambiguous")
    expect(page.locator("#problem")).not_to_contain_text("--")
    page.get_by_label("More options").fill("decimal=point; unit=mm")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#phase")).to_contain_text("Optimal: 4 stocks")
    for place in (".pattern svg[role=img]", ".pattern li", "#notes"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    with page.expect_popup() as popup:
        page.get_by_role("button", name="Cut sheet").click()
    expect(popup.value.locator(".lists")).to_contain_text(MARKUP)
    assert page.locator("img").count() == popup.value.locator("img").count() == 0


def test_sign_in_and_outlast_a_restart(page, tmp_path):
    (tmp_path / "tokens").write_text(TOKEN)
    with Server(tmp_path, "--token-file", tmp_path / "tokens", "--http", "127.0.0.1:0") as server:
        page.goto(server.dashboard)
        for token in ("wrong", TOKEN):
            expect(page.locator("#refused")).to_be_visible(visible=token == TOKEN)
            page.get_by_label("Access token").fill(token)
            page.keyboard.press("Enter")
        page.evaluate(DROP, ["rails.csv", LIST.decode() + "\nStock\nlength\n6000\n"])
        expect(page.locator("#state")).to_have_text("optimal")
        with page.expect_download() as download:
            page.get_by_role("button", name="CSV", exact=True).click()
        assert download.value.suggested_filename == "rails.csv" and b"post" in download.value.path().read_bytes()
        with page.expect_popup() as popup:
            page.get_by_role("button", name="Cut sheet").click()
        expect(popup.value.locator("h1")).to_have_text("rails")
        popup.value.close()

        page.evaluate(DROP, ["long.json", json.dumps(slow_to_prove())])
        expect(page.locator("#state")).to_have_text("running")
        assert server.stop(signal.SIGTERM) == 0
        expect(page.locator("#offline")).to_be_visible()
        server.flags[-1] = urlsplit(server.dashboard).netloc
        server.start()
        page.get_by_role("button", name="End search").click()
        expect(page.locator("#phase")).to_contain_text("Stopped after")
    assert '"level": "error"' not in server.log.read_text()


def test_an_operator_ticks_and_a_planner_replans(page, site):
    posts_first = b"label,length,qty,priority\npost,2900,6,1\nrail,1900,3,0\n"
    path = site.submit(posts_first, "stock=6000&trim=10&unit=mm&request_id=saw-17")
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto(f"{site.url}#{path.rpartition('/')[2]}")
    first = page.locator(".pattern").first
    expect(first.locator("output")).to_have_text("0 of 3 cut")
    expect(first.locator("svg[role=img]")).to_be_in_viewport(ratio=1)
    expect(first).to_contain_text("Trim cut at 10")
    for _ in range(2):
        page.get_by_role("button", name="One more cut, pattern 1").click()
    expect(page.locator("#made tr").first.locator("td")).to_contain_text(["post", "2900 mm", "6", "4", "2"])
    page.reload()
    expect(first.locator("output")).to_have_text("2 of 3 cut")

    planner = page.context.new_page()
    planner.goto(site.url)
    planner.get_by_label("Search jobs").fill("SAW-17")
    expect(planner.locator("#jobs a")).to_have_count(1)
    planner.locator("#jobs a").click()
    planner.get_by_role("button", name="Replan").click()
    changed = b"label,length,qty,priority\npost,2900,8,0\nrush,500,1,1\n"
    planner.locator("#changed").set_input_files({"name": "noon.csv", "mimeType": "text/csv", "buffer": changed})
    planner.get_by_role("button", name="Plan the rest").click()
    expect(planner.locator(".pattern").first).to_contain_text("rush")
    expect(planner.locator("#made tr").first.locator("td")).to_contain_text(["post", "2900 mm", "8", "4", "4"])
    rest = site.json(f"api/v1/jobs/{site.json(path)['successor']}/order")
    assert [(item["id"], item["quantity"]) for item in rest["items"]] == [("post", 4), ("rush", 1)]

    expect(page.locator("#superseded")).to_be_in_viewport()
    expect(page.locator("#state")).to_have_text("superseded")
    expect(page.locator("#jobs [aria-current]")).to_contain_text("superseded")
    expect(page.get_by_role("button", name="One more cut, pattern 1")).to_be_disabled()
