"""A planner brings lists and racks to the page, in Chromium on a small laptop."""

import pytest
from playwright.sync_api import expect

from cutcore._inside import order_settings

from .conftest import DROP
from .floor import submit

POSTS = "label,length,qty\npost,2900,2\nrail,1000,1\n"
RACK = "id,length,cost,available,shelf\nnew,6000,30,,A1\nrest,3000,1,1,B7\n"


@pytest.fixture
def page(page, site):
    """With the options open, and an earlier job's plan on the screen."""
    page.set_viewport_size({"width": 1366, "height": 657})
    page.goto(f"{site.url}#{submit(site, POSTS, 'stock=6000')}")
    expect(page.locator(".pattern").first).to_be_visible()
    page.get_by_text("Stock and options", exact=True).click()
    page.get_by_label("Stock, for a cut list").fill("6000")
    return page


def planned(page, action):
    """The id of the job that an action makes, once its plan is final."""
    old = page.url
    action()
    page.wait_for_url(lambda url: url != old)
    job = page.url.rpartition("#")[2]
    expect(page.locator("#identity")).to_contain_text(job[:8])
    expect(page.locator("#final-downloads")).to_be_visible()
    return job


def drop(page, name, content):
    return planned(page, lambda: page.evaluate(DROP, [name, content]))


def test_a_rack_goes_from_one_job_to_the_next(page, site):
    page.get_by_label("Stock, for a cut list").fill("")
    page.get_by_label("Keep offcuts").fill("1500")
    page.get_by_label("Unit").fill("mm")
    page.get_by_label("Stock file").set_input_files({"name": "rack.csv", "mimeType": "", "buffer": RACK.encode()})
    expect(page.locator("#rack")).to_contain_text("rack.csv")
    first = drop(page, "monday.csv", POSTS)
    expect(page.locator("#listings")).to_contain_text("shelf: B7")
    expect(page.locator("#plan")).to_contain_text("keep 2100 mm")

    page.evaluate(DROP, ["tuesday.csv", "label,length,qty\nbrace,2000,1\n"])
    expect(page.locator("#problem")).to_contain_text(f"already planned into job {first[:8]}")
    page.get_by_role("button", name="Use what it leaves").click()
    second = planned(page, page.get_by_role("button", name="Plan this list").click)
    stocks = {stock["id"]: (stock.get("available"), stock["tags"]["shelf"]) for stock in site.order(second)["stocks"]}
    assert stocks == {"new": (None, "A1"), "rest": (0, "B7"), "offcut-1": (1, "A1")}
    assert [pattern["stock"] for pattern in site.patterns(second)] == ["offcut-1"]

    page.get_by_role("button", name="Use its rack next").click()
    expect(page.locator("#rack-name")).to_have_text(f"Rack: what job {second[:8]} leaves")
    with page.expect_download() as rack:
        page.get_by_role("button", name="Rack", exact=True).click()
    assert rack.value.suggested_filename == "tuesday rack.csv" and "shelf" in rack.value.path().read_text()


def test_a_refusal_is_in_view_without_the_last_plan_and_columns_can_be_chosen(page, site):
    page.evaluate(DROP, ["odd.csv", "Wanted,Spare,length,<b>Who\n3,1,2900,Kim\n2,4,1000,Lee\n"])
    expect(page.locator("#problem")).to_contain_text("under Columns")
    expect(page.locator("#problem")).not_to_contain_text("--")
    expect(page.locator("#problem")).to_be_in_viewport(ratio=1)
    expect(page.locator("#plan")).to_be_hidden()
    page.get_by_label("Read Wanted as").select_option(label="quantity")
    expect(page.locator("#problem")).to_be_hidden()
    page.get_by_label("Read <b>Who as").select_option(label="material")
    expect(page.locator("#submit [name=column]")).to_have_value("quantity=1; material=4")
    job = planned(page, page.get_by_role("button", name="Plan this list").click)
    assert [(item["quantity"], item["material"]) for item in site.order(job)["items"]] == [(3, "Kim"), (2, "Lee")]
    expect(page.locator("#read-as")).to_contain_text("Wanted as quantity, Spare as a tag, length as length")


def test_what_was_set_for_one_file_is_not_used_for_the_next_and_the_rest_outlasts_a_reload(page, site):
    page.get_by_label("Kerf").fill("4")
    page.get_by_label("Rows to skip").fill("2")
    page.get_by_label("More options").fill("seed=3; column=quantity=")
    assert len(site.order(drop(page, "first.csv", POSTS))["items"]) == 1
    expect(page.locator("#file-name")).to_have_text("first.csv")
    assert [item["quantity"] for item in site.order(drop(page, "second.csv", POSTS))["items"]] == [2, 1]
    expect(page.locator("#plan")).to_contain_text("kerf of 4")

    page.reload()
    expect(page.locator("#settings-in-use")).to_have_text("Stock 6000 · Kerf 4 · More options seed=3")
    order = '{"kind": "linear", "stocks": [{"length": 100}], "items": [{"length": 50, "quantity": 2}]}'
    assert site.order(drop(page, "order.txt", order))["kerf"] == 0
    expect(page.locator("#notes")).to_contain_text("these of the form were not used: Stock, Kerf")


def test_a_refusal_names_the_fields_of_the_page(page):
    for label, text, words in [
        ("Offcut width", "100", "“Offcut width”: does not apply"),
        ("Max pieces", "few", "“Max pieces”: 'few' is not"),
        ("Seconds", "-1", "“Seconds”: must"),
        ("More options", "kref=3", "More options: “kref” is no setting"),
        ("Stock, for a cut list", "6000,4500", "part them with semicolons"),
    ]:
        page.get_by_label(label).fill(text)
        page.evaluate(DROP, ["posts.csv", POSTS])
        expect(page.locator("#problem")).to_contain_text(words)
        page.get_by_label(label).fill("")


def test_the_form_has_every_setting_and_figures_have_their_meaning(page, site):
    names = page.locator("#submit [name]").evaluate_all("(fields) => fields.map((field) => field.name)")
    assert len(names) == len(set(names)) and set(names) >= {setting.name for setting in order_settings()}
    page.get_by_text("The machine and its rules").click()
    fields = {"Stock, for a cut list": "6000; 4500", "Unit": "mm", "Grip": "150", "Trim start": "12"}
    for label, text in fields.items():
        page.get_by_label(label).fill(text)
    order = site.order(drop(page, "posts.csv", POSTS))
    assert (order["grip"], [stock["trim_start"] for stock in order["stocks"]]) == (150, [12, 12])
    expect(page.locator(".search div.value")).to_have_text("Best plan, stock length9,000 mm")
    expect(page.locator("#jobs [aria-current]")).to_contain_text("stock length 9,000 mm")


def test_a_partial_plan_shows_the_stocks_cost_and_what_stays_uncut(page):
    page.get_by_label("Stock, for a cut list").fill("3000:cost=68:available=2")
    page.get_by_label("Cut what the stock allows").check()
    drop(page, "posts.csv", POSTS + "beam,7000,1\n")
    expect(page.locator("#state")).to_have_text("partial")
    expect(page.locator("#value")).to_have_text("cost 136")
    expect(page.locator("#bound")).to_have_text("2 pieces")
    expect(page.locator("#jobs [aria-current] .badge")).to_have_text("partial")
    expect(page.locator("#jobs [aria-current]")).to_contain_text("2 pieces stay uncut · cost 136")


def test_search_finds_a_printed_id_and_says_when_it_finds_nothing(page):
    job = page.url.rpartition("#")[2]
    for printed in (f"Job {job[:8].upper()} ", job):
        page.get_by_label("Search jobs").fill("no such thing")
        expect(page.locator("#no-jobs")).to_have_text("No job matches “no such thing”.")
        page.get_by_label("Search jobs").fill(printed)
        expect(page.locator("#jobs a")).to_have_attribute("href", f"#{job}")
        expect(page.locator("#no-jobs")).to_be_hidden()
