import hypothesis  # noqa: F401  # Its hook for trio looks for referrers, which `warm_up` hides by freezing them.
import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile the kernels once, before xdist starts its workers; they then load them from the cache."""
    if not session.config.option.collectonly:
        import cutcore

        cutcore.warm_up()
