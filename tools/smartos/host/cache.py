"""The cache of builds. Several processes may use it at once, and any may be killed at any time.

An entry is a folder named by a digest of what it is built from. Whoever changes it holds its lock,
and it counts only while its files match its manifest, so one that is unfinished or damaged is built
again. The entries used longest ago go when there are too many.
"""

import contextlib
import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from smartos.host import manifest, process
from smartos.host.errors import UserError
from smartos.host.paths import cache_dir
from smartos.host.progress import Progress

KEPT_ENTRIES = 64  # of each kind
KEPT_SECONDS = 3600  # an entry used this recently may be in use still, and always stays
# Part of each entry's name, so that releases whose entries differ in form can share one cache.
_FORMAT = "v2"


def digest(*parts: object) -> str:
    """A name for these values. Bytes count as they are, all else by its `repr`."""
    total = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else ascii(part).encode()
        total.update(b"%d:%b" % (len(data), data))
    return total.hexdigest()[:20]


def folder(kind: str) -> Path:
    path = cache_dir() / kind
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(
            f"cannot make the cache {path}: {error.strerror}; "
            "set SMARTOS_CACHE to a folder that you can write to"
        ) from None
    return path


def name_of(key: str) -> str:
    """The name of an entry's folder."""
    return f"{key}-{_FORMAT}"


def _lock_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.lock")


@contextlib.contextmanager
def _try_lock(path: Path) -> Iterator[bool]:
    with _lock_file(path).open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Eviction removes the lock file: a lock on a removed one guards nothing.
            held = os.path.samestat(os.fstat(file.fileno()), _lock_file(path).stat())
        except (BlockingIOError, FileNotFoundError):
            held = False
        yield held


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps other processes and threads from `path`, and counts as a use of it."""
    with contextlib.ExitStack() as waiting:
        progress = None
        while True:
            with _try_lock(path) as held:
                if held:
                    waiting.close()
                    _lock_file(path).touch()
                    yield
                    return
            progress = progress or waiting.enter_context(Progress("waiting for another build"))
            process.check_cancelled()
            time.sleep(0.05)


def entry(kind: str, key: str, build: Callable[[Path], object]) -> Path:
    """The folder that `build` fills for this key. It is built once, and then never changes."""
    path = folder(kind) / name_of(key)
    with locked(path):
        if not manifest.is_intact(path):
            reset(path)
            build(path)
            manifest.record(path)
    return path


def reset(path: Path) -> None:
    """Empties an entry whose lock the caller holds, and makes room for it."""
    _remove(path)
    path.mkdir()
    uses = []
    for lock in path.parent.glob("*.lock"):
        with contextlib.suppress(FileNotFoundError):
            uses.append((lock.stat().st_mtime, lock))
    for used, lock in sorted(uses)[:-KEPT_ENTRIES]:
        if time.time() - used > KEPT_SECONDS:
            with _try_lock(lock.with_suffix("")) as held:
                if held and lock.stat().st_mtime == used:
                    _remove(lock.with_suffix(""))
                    lock.unlink()


def _remove(path: Path) -> None:
    if path.is_symlink() or not path.is_dir():
        path.unlink(missing_ok=True)
    shutil.rmtree(path, ignore_errors=True)
