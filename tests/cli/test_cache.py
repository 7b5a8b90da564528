"""The cache of builds, and the processes that fill it."""

import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from smartos.build import application, firmware
from smartos.host import cache, environment, manifest, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT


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


def zero(path):
    """As a crash of the machine can leave it: with its size and its date, but not its bytes."""
    before = path.stat()
    path.write_bytes(bytes(before.st_size))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


DAMAGES = {
    "removed": lambda entry: (entry / "deep/tool").unlink(),
    "cut short": lambda entry: os.truncate(entry / "deep/tool", 2),
    "zeroed": lambda entry: zero(entry / "deep/tool"),
    "no longer a program": lambda entry: (entry / "deep/tool").chmod(0o644),
    "all emptied": lambda entry: [
        os.truncate(each, 0) for each in entry.rglob("*") if each.is_file()
    ],
    "manifest garbled": lambda entry: (entry / manifest.NAME).write_text("[1]"),
    "a file in its place": lambda entry: (shutil.rmtree(entry), entry.touch()),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_entry_is_built_again(damage):
    builds = []

    def build(folder):
        builds.append(folder)
        (folder / "deep").mkdir()
        (folder / "deep/tool").write_text("whole")
        (folder / "deep/tool").chmod(0o755)

    cache.entry("things", "key", build)
    DAMAGES[damage](cache.entry("things", "key", build))
    tool = cache.entry("things", "key", build) / "deep/tool"
    assert (len(builds), tool.read_text(), os.access(tool, os.X_OK)) == (2, "whole", True)


def test_firmware_is_the_same_whichever_file_of_its_build_is_damaged():
    app = application.load(ROOT / "examples/hello", {})
    first = firmware.build(app)
    own, kernel = first.folders
    for pattern in ("**/main.c.obj", "build.ninja", "inputs.json"):
        zero(next(own.glob(pattern)))
        assert firmware.build(app).program.image == first.program.image, pattern
    zero(kernel / "link.ld")
    assert firmware.build(app).program.image == first.program.image


def test_a_damaged_python_environment_is_discarded_and_a_whole_one_kept():
    home = environment._home()
    home.mkdir()
    (home / "module.py").write_text("whole = True")
    manifest.record(home)
    assert not environment.discard_if_damaged()
    zero(home / "module.py")
    assert environment.discard_if_damaged()
    assert not home.exists()


def test_entries_used_longest_ago_go_unless_recent_or_locked(monkeypatch):
    monkeypatch.setattr(cache, "KEPT_ENTRIES", 2)
    folder = cache.folder("things")
    for key in ("locked", "old", "reused", "recent1", "recent2"):
        cache.entry("things", key, print)
    with cache.locked(folder / cache.name_of("locked")):
        for key in ("locked", "old", "reused"):
            os.utime(folder / f"{cache.name_of(key)}.lock", (1, 1))
        cache.entry("things", "reused", print)
        cache.entry("things", "new", print)
    kept = {"locked", "reused", "recent1", "recent2", "new"}
    assert {path.stem for path in folder.iterdir()} == set(map(cache.name_of, kept))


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
