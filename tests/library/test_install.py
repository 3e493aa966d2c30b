"""What `import cutcore` loads. Each test has a fresh process."""

import os
import subprocess
import sys
from pathlib import Path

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
