"""The folders that hold compiled kernels.

numba's own cache is keyed on a kernel's file alone, so it serves stale code once a helper's file has changed. It also
trusts whatever it reads, and refuses a folder that it cannot write. Here a file's name covers all sources of its
kernel, its content carries a checksum, and a folder need only be readable.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

SUFFIX = ".nbc"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_BESIDE_THE_PACKAGE = Path(__file__).parents[1] / "__pycache__"


class Cache:
    """Reads from every folder that may hold kernels, and writes to the first that allows it."""

    def __init__(self) -> None:
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        self._folders = [Path(chosen).absolute() / "cutcore"] if chosen else [_BESIDE_THE_PACKAGE, *_users_folder()]
        self._writable: Path | None = None
        self.lasts = True
        """This turns false once kernels had to go into a temporary folder, or nowhere."""

    def read(self, file: str) -> bytes | None:
        """Return the content of the first undamaged file of this name."""
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / file).read_bytes()
                checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(body).digest() == checksum:
                    return body
        return None

    def writable_folder(self) -> Path | None:
        """Return where new kernels go. If no lasting folder can be written, that is one for this process alone."""
        self._writable = next(filter(_can_write, filter(None, [self._writable, *self._folders])), None)
        if self._writable is None:
            self.lasts = False
            with suppress(OSError):
                self._writable = Path(tempfile.mkdtemp(prefix="cutcore-"))
                self._folders.append(self._writable)
                atexit.register(_remove_own_folder, self._writable, os.getpid())
        return self._writable


def write(path: Path, body: bytes) -> None:
    """Write a kernel's file in one step. Its name has the kernel's, and digests of its sources and its target."""
    draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        draft.write_bytes(hashlib.sha256(body).digest() + body)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    if path.parent == _BESIDE_THE_PACKAGE:  # any other folder may serve several releases
        kernel, sources, _ = path.name.split("-")
        for other in path.parent.glob(f"{kernel}-*"):
            if not other.name.startswith(f"{kernel}-{sources}-"):
                other.unlink(missing_ok=True)


def claim(path: Path) -> BinaryIO:
    """Tell other processes that this one compiles a kernel, until the claim is released or the process ends.

    Raises `BlockingIOError` if another has claimed it. Where there are no locks, both compile it, which does no harm.
    """
    lock = path.with_suffix(".lock").open("ab")
    if sys.platform != "win32":
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            lock.close()
            raise BlockingIOError from None
        except OSError:
            pass
    return lock


def release(claim: BinaryIO) -> None:
    """Give up a claim, and remove its file."""
    claim.close()
    with suppress(OSError):
        os.unlink(claim.name)


def _users_folder() -> list[Path]:
    given = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    try:
        return [(Path(given) if given else Path.home() / ".cache") / "cutcore"]
    except RuntimeError:  # a container's user may have no home
        return []


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _remove_own_folder(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must leave it to its parent
        shutil.rmtree(folder, ignore_errors=True)
