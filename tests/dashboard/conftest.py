import json
import os
import shutil
import urllib.error
import urllib.request

import pytest

from tests.service.harness import Server

TOKEN = "a-token-for-tests"
LIST = b"label,length,qty\npost,2350,4\nrail,1210.5,2\n"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    (document.querySelector("dialog[open]") ?? document.getElementById("drop"))
        .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


class Site:
    """A small HTTP client of one dashboard."""

    def __init__(self, url, context=None, **headers):
        self.url, self.headers = url, headers
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
        self._opener = urllib.request.build_opener(*handlers)

    def open(self, path, body=None, headers=None, method=None):
        request = urllib.request.Request(self.url + path, body, {**self.headers, **(headers or {})}, method=method)
        try:
            return self._opener.open(request, timeout=120)
        except urllib.error.HTTPError as refusal:
            return refusal

    def fetch(self, *arguments):
        with self.open(*arguments) as response:
            return response.status, response.read()

    def json(self, *arguments):
        return json.loads(self.fetch(*arguments)[1])

    def post(self, path, data):
        return self.json(path, json.dumps(data).encode())

    def finished(self, job_id):
        """The path of a job, once it has ended."""
        path = f"api/v1/jobs/{job_id}"
        for _ in self.events(f"{path}/events?plans=false"):
            pass
        return path

    def order(self, job_id):
        return self.json(f"api/v1/jobs/{job_id}/order")

    def progress(self, job_id):
        return self.json(f"api/v1/jobs/{job_id}/progress")

    def patterns(self, job_id):
        """Those of a job's final plan."""
        return self.json(self.finished(job_id) + "/plan.json")["plan"]["patterns"]

    def submit(self, body=LIST, query="stock=6000"):
        return "api/v1/jobs/" + self.json(f"api/v1/jobs?{query}", body)["id"]

    def events(self, path, headers=None):
        """Server-sent events, each as its fields."""
        with self.open(path, None, headers) as response:
            assert response.headers.get_content_type() == "text/event-stream"
            fields = {}
            for line in response:
                if line.strip():
                    name, _, value = line.decode().rstrip("\n").partition(": ")
                    fields[name] = value
                elif "data" in fields:
                    yield {**fields, "data": json.loads(fields["data"])}
                    fields = {}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("open"), "--http", "127.0.0.1:0", "--max-message", "1") as server:
        yield server


@pytest.fixture
def site(server):
    return Site(server.dashboard)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    with browser.new_context() as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield page
        assert not faults
