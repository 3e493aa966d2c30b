"""cutcore in someone else's process: its cache, its second process, forks, and what the host has set."""

import asyncio
import shutil
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import highspy
import openpyxl
import pytest

import cutcore
from cutcore import _warm
from cutcore._options import Options
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from tests import oracle
from tests.held import held_order

from .test_install import PACKAGE, python

KERNEL = """
import numpy as np
from cutcore._kernels.superadditive import strongest_cuts as kernel
found = np.zeros((1, 3))
kernel(np.array([[3.0]]), np.array([1.5]), np.array([5.0]), found)
print(sum(kernel.stats.cache_hits.values()), found[0, 0])
"""


@pytest.fixture
def install(tmp_path):
    """A copy of the package with one small kernel, and no cache. Only `rows` lends it a helper."""
    shutil.copytree(PACKAGE, tmp_path / "cutcore", ignore=shutil.ignore_patterns("__pycache__"))
    rows = tmp_path / "cutcore/_kernels/rows.py"
    rows.write_text(rows.read_text().replace("@kernel\n", ""))
    return tmp_path


def test_a_damaged_cache_file_is_compiled_anew(install):
    hits, depth = python(KERNEL, install)
    assert hits == "0"
    (file,) = install.rglob("*.nbc")
    sound = file.read_bytes()
    for damaged in (b"", sound[:5000] + bytes(500) + sound[5500:]):
        file.write_bytes(damaged)
        assert python(KERNEL, install) == ["0", depth]
    assert python(KERNEL, install) == ["1", depth]


def test_a_changed_helper_outdates_the_kernels_that_use_it(install):
    _, depth = python(KERNEL, install)
    rows = install / "cutcore/_kernels/rows.py"
    rows.write_text(
        rows.read_text().replace("    if kind == FLOOR:", "    if total:\n        return 0.0\n    if kind == FLOOR:")
    )
    assert float(depth) > 0
    assert python(KERNEL, install) == ["0", "0.0"]
    assert len([*install.rglob("*.nbc")]) == 1


def test_a_cache_that_cannot_be_written_does_no_harm(install):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert python(full_disk + KERNEL, install, PYTHONDONTWRITEBYTECODE=1)[0] == "0"
    assert not [*install.rglob("superadditive-*")]


def test_the_second_process_imports_nothing_from_the_current_folder(tmp_path, monkeypatch):
    for name in ("threading", "random", "numpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("open('was-run', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", ".", str(tmp_path), *sys.path])
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    monkeypatch.setenv("PYTHONPATH", ".")
    assert _warm._start_other().wait() == 0
    assert not (tmp_path / "was-run").exists()


def test_a_second_process_that_hangs_is_given_up():
    loader = _warm._Loader()
    loader._other = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1000)"])
    loader.run()
    assert (loader.error, loader._other.returncode < 0) == (None, True)


def test_a_child_forked_while_kernels_load_can_solve():
    code = """
import os, signal, threading, time, warnings, cutcore
from cutcore import _warm
warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
threading.Thread(target=cutcore.warm_up).start()
while _warm._loader is None:
    time.sleep(0.001)
if not os.fork():
    signal.alarm(100)
    print(cutcore.solve_sync(cutcore.read_order("examples/metal-shop.json")).status, flush=True)
    os._exit(0)
os.wait()
"""
    assert python(code, PACKAGE.parent) == ["optimal"]


def test_reading_workbooks_in_threads_leaves_the_warnings_alone(tmp_path):
    book = openpyxl.Workbook()
    for row in [("length", "quantity"), *((100 + k, 1) for k in range(300))]:
        book.active.append(row)
    book.save(path := tmp_path / "list.xlsx")
    filters, changed = list(warnings.filters), []
    with ThreadPoolExecutor(4) as pool:
        reads = [pool.submit(cutcore.read_order, path, stocks=6000) for _ in range(12)]
        while not all(read.done() for read in reads):
            changed.append(warnings.filters != filters)
    assert {len(read.result().items) for read in reads} == {300}
    assert not any(changed) and warnings.filters == filters


@pytest.mark.parametrize("host_first", [False, True])
def test_the_hosts_highs_keeps_its_threads_option(host_first):
    def host():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.addConstr(highs.addVariable(0, 4) >= 1)
        return highs.run()

    def both():
        before = host() if host_first else highspy.HighsStatus.kOk
        result = Solver(order, Options(), settings=Settings(dense_simplex=False)).run()
        return before, result.status, host()

    order = cutcore.parse_order(oracle.random_order("graph", 0))
    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(both).result() == (highspy.HighsStatus.kOk, "optimal", highspy.HighsStatus.kOk)


async def test_a_second_cancel_still_leaves_the_result(monkeypatch):
    runs, started, may_end, finish = [], asyncio.Event(), threading.Event(), Solver._finish
    monkeypatch.setattr(Solver, "_finish", lambda solver: may_end.wait() and finish(solver))

    async def follow():
        async with cutcore.stream(held_order()) as run:
            runs.append(run)
            async for _ in run:
                started.set()

    task = asyncio.create_task(follow())
    await started.wait()
    for _ in range(3):
        task.cancel()
        await asyncio.sleep(0.01)
    may_end.set()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert runs[0].result.stop == "stopped"
