"""The cache of builds, and the processes that fill it."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from smartos.host import cache, process
from smartos.host.errors import UserError


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SMARTOS_CACHE", str(tmp_path / "cache"))


def test_many_at_once_build_once():
    builds, start = [], threading.Barrier(8)

    def build(folder):
        builds.append(folder)
        time.sleep(0.1)
        (folder / "made").write_text("whole")

    def use(_):
        start.wait()
        return (cache.entry("things", "key", build) / "made").read_text()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(use, range(8))) == ["whole"] * 8
    assert len(builds) == 1


def test_an_interrupted_build_starts_afresh():
    def interrupted(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cache.entry("things", "key", interrupted)
    folder = cache.entry("things", "key", lambda folder: (folder / "whole").touch())
    assert [path.name for path in folder.glob("[!.]*")] == ["whole"]


def test_entries_used_longest_ago_go_unless_recent_or_locked(monkeypatch):
    monkeypatch.setattr(cache, "KEPT_ENTRIES", 2)
    folder = cache.folder("things")
    for key in ("locked", "old", "reused", "recent1", "recent2"):
        cache.entry("things", key, print)
    with cache.locked(folder / "locked"):
        for key in ("locked", "old", "reused"):
            os.utime(folder / f"{key}.lock", (1, 1))
        cache.entry("things", "reused", print)
        cache.entry("things", "new", print)
    kept = {"locked", "reused", "recent1", "recent2", "new"}
    assert {path.stem for path in folder.iterdir()} == kept


def test_the_key_tells_parts_apart():
    assert cache.digest(b"ab", b"c") != cache.digest(b"a", b"bc")


def test_an_unusable_cache_is_named(tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(UserError, match="set SMARTOS_CACHE"):
        cache.folder("things")


def test_an_error_ends_the_work_beside_it(tmp_path):
    started = tmp_path / "started"
    slow = ["sh", "-c", "sleep 600 & touch started; wait"]
    work = process.background(lambda: process.run(slow, cwd=tmp_path))
    with pytest.raises(UserError, match="first"), work as future:
        while not started.exists():
            time.sleep(0.01)
        raise UserError("first")
    # The output pipe closed, so the shell's own child has ended too.
    assert future.done()
    assert process.run(["echo", "usable"]) == "usable\n"
