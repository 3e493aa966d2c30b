"""What `import cutcore` loads, and how the kernels fare without a cache. Each test has a fresh process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cutcore

from .samples import bars

PACKAGE = Path(cutcore.__file__).parent


def python(code, cwd=None, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {name: str(value) for name, value in variables.items()}
    ended = subprocess.run([sys.executable, "-c", code], cwd=cwd, env=environment, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout.split()


def test_the_import_and_the_model_are_light():
    loaded = python(f"import cutcore, sys; cutcore.parse_order({bars()}); print(*sys.modules)")
    assert not {"numba", "llvmlite", "highspy", "grpc", "google.protobuf", "openpyxl"} & set(loaded)


def test_every_public_name_is_exported():
    public = {name for name in vars(cutcore) if not name.startswith("_")} - {"v1"}
    assert public == set(cutcore.__all__)


def test_the_first_plan_and_a_stop_do_not_wait_for_the_compiler(tmp_path):
    code = """
import asyncio, cutcore
from tests.held import held_order

async def main():
    async with cutcore.stream(held_order("setups")) as run:
        print((await anext(run)).kind)
        async for event in run:
            if event.phase == "compiling":
                run.stop()
    print(run.result.status, run.result.stop)

asyncio.run(main())
"""
    root = Path(__file__).parents[2]
    assert python(code, root, NUMBA_CACHE_DIR=tmp_path) == ["plan", "feasible", "stopped"]


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_compile_in_a_read_only_install(tmp_path, home_is_writable):
    """A file where each cache folder would go bars even root from writing there."""
    install, home = tmp_path / "cutcore", tmp_path / "home"
    shutil.copytree(PACKAGE, install, ignore=shutil.ignore_patterns("__pycache__"))
    for marker in list(install.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    home.mkdir() if home_is_writable else home.touch()
    sources = {path.stem: path.read_text() for path in (install / "_kernels").glob("*.py")}
    module = min((name for name in sources if "\n@kernel\n" in sources[name]), key=lambda name: len(sources[name]))

    code = f"import cutcore._kernels.{module} as module; print(module.__file__)"
    (imported,) = python(code, tmp_path, HOME=home, XDG_CACHE_HOME=home / "cache")
    assert Path(imported).resolve().is_relative_to(install.resolve())
    assert any(tmp_path.rglob("*.nbc")) == home_is_writable
