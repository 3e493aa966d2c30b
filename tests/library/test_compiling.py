"""How kernels get into a process: the cache, the child processes, and what happens where either is not to be had."""

import os
import shutil
import subprocess
import sys

import pytest

from cutcore._kernels.runtime import cache

from .test_install import PACKAGE, python

ROOT = PACKAGE.parent
OWN_FOLDERS = cache.Cache()._folders
"""This process takes its kernels from these, whatever a test makes of the environment."""
SPY = """
import sys
from cutcore._kernels.runtime import child, loader
where = []
def spy(owner, name, word):
    function = getattr(owner, name)
    setattr(owner, name, lambda *arguments: where.append(word) or function(*arguments))
spy(child.Child, "compile", "child")
spy(loader.Loader, "_compile_here", "here")
"""
CALL = """
import numpy as np
from cutcore._kernels.lp.superadditive import strongest_cuts as kernel
found = np.zeros((1, 3))
kernel(np.array([[3.0]]), np.array([1.5]), np.array([5.0]), found)
print("+".join(where) or "cached", found[0, 0] > 0)
"""
KERNEL = SPY + CALL


@pytest.fixture
def install(tmp_path, monkeypatch):
    """A copy of the package without a cache, for a user without one."""
    shutil.copytree(PACKAGE, tmp_path / "cutcore", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home/cache"))
    return tmp_path


def copy_compiled(folder, pattern="*"):
    """Fill a folder with kernels that this process has loaded."""
    folder.mkdir(parents=True, exist_ok=True)
    for known in OWN_FOLDERS:
        for file in known.glob(pattern + cache.SUFFIX):
            shutil.copy(file, folder)


def test_a_child_compiles_a_kernel_again_when_it_is_damaged_or_outdated(install):
    assert python(KERNEL, install) == ["child", "True"]
    assert python(KERNEL, install) == ["cached", "True"]
    (file,) = install.rglob("*.nbc")
    sound = file.read_bytes()
    file.write_bytes(sound[:5000] + bytes(500) + sound[5500:])
    assert python(KERNEL, install) == ["child", "True"]

    rows = install / "cutcore/_kernels/lp/rows.py"  # it lends the kernel a helper
    rows.write_text(
        rows.read_text().replace("    if kind == FLOOR:", "    if total:\n        return 0.0\n    if kind == FLOOR:")
    )
    assert python(KERNEL, install) == ["child", "False"]
    assert [path.suffix for path in install.rglob("*strongest_cuts*")] == [".nbc"]


def test_a_cache_serves_when_it_is_read_only_and_on_another_processor(install):
    copy_compiled(install / "image/cutcore", "*superadditive*")
    read_only = """
import errno
def refuse_writing(event, arguments):
    if event == "open" and "image" in str(arguments[0]) and arguments[2] & 3:
        raise OSError(errno.EROFS, "Read-only file system")
sys.addaudithook(refuse_writing)
"""
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert python(SPY + read_only + CALL, install, NUMBA_CACHE_DIR=install / "image", **other) == ["cached", "True"]


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_child_compiles_for_a_read_only_install(install, home_is_writable):
    """A file where each cache folder would go bars even root from writing there."""
    for marker in list(install.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    (install / "tmp").mkdir()
    (install / "home").mkdir() if home_is_writable else (install / "home").touch()
    assert python(KERNEL, install, TMPDIR=install / "tmp") == ["child", "True"]
    assert [path.parent for path in install.rglob("*.nbc")] == [install / "home/cache/cutcore"] * home_is_writable


def test_a_full_disk_does_no_harm(install):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert python(full_disk + KERNEL, install, PYTHONDONTWRITEBYTECODE=1) == ["child+here", "True"]
    assert not [*install.rglob("*strongest_cuts*")]


def test_a_frozen_program_compiles_in_its_own_process_once(install):
    assert python(SPY + "sys.frozen = True" + CALL, install) == ["here", "True"]
    assert python(SPY + "sys.frozen = True" + CALL, install) == ["cached", "True"]


def test_a_child_that_hangs_is_given_up(install):
    hang = "child._START, loader._PATIENCE = 'import time; time.sleep(1000)', 0.2"
    assert python(SPY + hang + CALL, install) == ["child+here", "True"]


def test_a_child_imports_nothing_from_the_current_folder(tmp_path):
    enter = f"""
import os, numba, numpy
from cutcore._kernels.runtime import compiler
os.chdir({str(tmp_path)!r})
sys.path += ["", ".", os.getcwd()]
os.environ["PYTHONPATH"] = "."
"""
    for name in ("threading", "random", "numpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("open('was-run', 'w')")
    assert python(SPY + enter + CALL, ROOT, NUMBA_CACHE_DIR=tmp_path / "cache") == ["child", "True"]
    assert not (tmp_path / "was-run").exists()


def test_processes_that_need_the_same_kernel_compile_it_once(tmp_path):
    start = {"cwd": ROOT, "env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", KERNEL], **start) as other:
        outputs = [python(KERNEL, ROOT, NUMBA_CACHE_DIR=tmp_path), other.communicate()[0].decode().split()]
    assert sorted(outputs) == [["cached", "True"], ["child", "True"]]


def test_an_order_loads_only_the_kernels_of_its_methods():
    code = """
import gc, cutcore
from cutcore._kernels.jit import Kernel
cutcore.solve_sync(cutcore.read_order("examples/paper-mill.json"))
gc.unfreeze()
print(*{one.name.split(".")[0] for one in gc.get_objects() if isinstance(one, Kernel) and one.compiled})
"""
    assert sorted(python(code, ROOT)) == ["lp", "pricing", "sequencing"]


def test_the_first_plan_and_a_stop_do_not_wait_for_the_compiler(tmp_path):
    code = """
import asyncio, atexit, psutil
atexit.register(lambda: print(len(psutil.Process().children())))
import cutcore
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
    assert python(code, ROOT, NUMBA_CACHE_DIR=tmp_path) == ["plan", "feasible", "stopped", "0"]


def test_a_child_forked_while_kernels_load_can_solve():
    code = """
import os, signal, threading, time, warnings, cutcore
from cutcore._kernels.runtime.loader import LOADER
warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
threading.Thread(target=cutcore.warm_up).start()
while not LOADER._queue:
    time.sleep(0.001)
if not os.fork():
    signal.alarm(100)
    print(cutcore.solve_sync(cutcore.read_order("examples/metal-shop.json")).status, flush=True)
    os._exit(0)
os.wait()
"""
    assert python(code, ROOT) == ["optimal"]


def test_the_command_compiles_what_the_cache_lacks(tmp_path):
    copy_compiled(tmp_path / "cutcore")
    for file in tmp_path.rglob("*superadditive*"):
        file.unlink()
    command = "from cutcore._cli import main; main(['warm-up'])"
    assert python(command, ROOT, NUMBA_CACHE_DIR=tmp_path) == ["Every", "kernel", "is", "compiled."]
    assert python(KERNEL, ROOT, NUMBA_CACHE_DIR=tmp_path) == ["cached", "True"]
