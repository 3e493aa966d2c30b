import os
import signal
from pathlib import Path

import hypothesis  # noqa: F401  # Its hook for trio looks for referrers, which `warm_up` hides by freezing them.
import pytest

import cutcore

from .hook import sitecustomize


def pytest_configure():
    """Put the hook that holds searches open into this process, and into all that it starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it, and children would too
    folder, paths = str(Path(sitecustomize.__file__).parent), os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if folder not in paths:
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [folder, *paths]))
        sitecustomize.hold(cutcore._solver)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile the kernels once, before xdist starts its workers; they then load them from the cache."""
    if not session.config.option.collectonly:
        cutcore.warm_up()
