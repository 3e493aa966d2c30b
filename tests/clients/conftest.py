import os

import pytest

from tests.service.harness import Server

from .build import TOOLS, build, missing_tools
from .controller import Run


@pytest.fixture(scope="session", params=TOOLS)
def command(request):
    if missing := missing_tools(request.param):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {', '.join(missing)}")
    return build(request.param)


@pytest.fixture
def start(command, tmp_path):
    """`start(address, order, *flags)` gives a `Run`, which does not outlive the test."""
    runs = []

    def start(*arguments, **settings):
        runs.append(Run(command, tmp_path, *arguments, **settings))
        return runs[-1]

    yield start
    for run in runs:
        run.process.kill()
        run.process.wait()
        if run.process.stdin:
            run.process.stdin.close()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server
