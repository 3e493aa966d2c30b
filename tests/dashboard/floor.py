"""What the tests of the page at the saw share: the window frames, and the operator's and the planner's moves."""

from collections import Counter
from pathlib import Path

from playwright.sync_api import expect

FRAMES = (Path(__file__).parents[2] / "examples/window-frames.csv").read_text()
PHONE, TABLET = {"width": 360, "height": 740}, {"width": 768, "height": 1024}


def submit(site, content=FRAMES, query="stock=6500&kerf=4"):
    """The id of a job that has ended."""
    return site.finished(site.submit(content.encode(), query).rpartition("/")[2]).rpartition("/")[2]


def show(page, site, job):
    page.goto(f"{site.url}#{job}")
    expect(page.locator("#identity")).to_contain_text(job[:8])
    expect(button(page, "One more cut", 1)).to_be_enabled()


def button(page, words, pattern):
    return page.get_by_role("button", name=f"{words}, pattern {pattern}", exact=True)


def tally(page, pattern):
    return page.locator(".pattern output").nth(pattern - 1)


def tick_off(page, site, job, item):
    """Press All on each pattern that holds an item. Returns all the pieces that this cuts."""
    made = Counter()
    for number, pattern in enumerate(site.patterns(job), 1):
        if item in (pieces := [piece["item"] for piece in pattern["pieces"]]):
            button(page, "All cut", number).click()
            made.update(pieces * pattern["count"])
    expect(page.locator(".unsent:visible")).to_have_count(0)
    return made


def open_replan(page, changed_list=None):
    page.get_by_role("button", name="Replan", exact=True).click()
    expect(page.locator("#changes .left")).to_be_visible()
    if changed_list is not None:
        file = {"name": "changed.csv", "mimeType": "text/csv", "buffer": changed_list.encode()}
        page.locator("#changed").set_input_files(file)
    return page.locator("#replanning")


def plan_the_rest(page, site):
    """The successor's id, once the page shows it."""
    old = page.url
    page.get_by_role("button", name="Plan the rest").click()
    page.wait_for_url(lambda url: url != old)
    job = page.url.rpartition("#")[2]
    expect(page.locator("#identity")).to_contain_text(job[:8])
    site.finished(job)
    return job


def to_cut(site, job):
    """A job's pieces, by length."""
    pieces = Counter()
    for item in site.order(job)["items"]:
        pieces[item["length"]] += item["quantity"]
    return pieces
