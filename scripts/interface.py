"""Fail if a program written against a released commit would break: its Python names, or its commands' flags.

python scripts/interface.py COMMIT
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import griffe

_ROOT = Path(__file__).parents[1]
_FOLDERS = {"cutcore": ".", "cutcore_client": "clients/python", "cutcore_server": "server"}
_RUNTIME = """
import cutcore, cutcore._cli, cutcore_client._cli, cutcore_server._cli, json

def flags(name, command):
    for param in command.params:
        choices = getattr(param.type, "choices", ())
        for flag in [*param.opts, *param.secondary_opts]:
            yield from [f"{name} {flag}", *(f"{name} {flag} {choice}" for choice in choices)]
    for word, subcommand in getattr(command, "commands", {}).items():
        yield f"{name} {word}"
        yield from flags(f"{name} {word}", subcommand)

found = [flag for p in (cutcore, cutcore_client, cutcore_server) for flag in flags(p.__name__, p._cli.main)]
for name in cutcore.__all__:
    for field, info in getattr(getattr(cutcore, name), "model_fields", {}).items():
        found.append(f"{name}.{field} = {info.default!r}")
print(json.dumps(found))
"""


def _seen_at_runtime(root: Path) -> set[str]:
    """Flags and the fields of orders, which a look at the source does not show."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(root / folder) for folder in _FOLDERS.values())}
    return set(json.loads(subprocess.check_output([sys.executable, "-P", "-c", _RUNTIME], env=environment)))


def breaks(old: Path, new: Path) -> Iterator[str]:
    for package, folder in _FOLDERS.items():
        before, after = (
            griffe.load(package, search_paths=[root / folder], try_relative_path=False) for root in (old, new)
        )
        for change in griffe.find_breaking_changes(before, after):
            if change.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE and ".v1." not in change.obj.path:
                yield change.explain()
    yield from (f"gone or changed: {entry}" for entry in sorted(_seen_at_runtime(old) - _seen_at_runtime(new)))


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        found = list(breaks(Path(folder), _ROOT))
    print("\n".join(found) or f"The interface of {commit} holds.")
    sys.exit(bool(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
