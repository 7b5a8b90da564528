"""Files that cannot be written: the error names the file, and the old one stays."""

import errno
import os
import resource
import signal
from pathlib import Path

import pytest

from smartos.host import outputs


@pytest.fixture
def little_room():
    """No file can grow past 1,000 bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN  # as Python sets it

    def limit(work):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            with pytest.raises(OSError) as failure:
                work()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert failure.value.errno == errno.EFBIG
        return failure.value

    return limit


def test_a_failed_write_names_the_file_and_keeps_the_old_one(tmp_path, little_room):
    path = tmp_path / "report.json"
    path.write_text("old")
    assert little_room(lambda: outputs.write(path, bytes(2000))).filename == str(path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


def test_a_stream_is_named_when_only_closing_it_fails(tmp_path, little_room):
    def stream():
        with outputs.create(tmp_path / "trace.json") as file:
            file.write(bytes(2000))

    assert little_room(stream).filename == str(tmp_path / "trace.json")


def test_a_link_and_a_mode_outlast_a_write(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    outputs.write(link, "µs")
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o600)
    assert real.read_bytes() == "µs".encode()


def test_an_open_file_is_written_and_not_replaced(tmp_path):
    with (tmp_path / "redirected").open("w+b") as file:
        outputs.write(Path(f"/dev/fd/{file.fileno()}"), b"seen")
        assert os.pread(file.fileno(), 10, 0) == b"seen"


def test_a_full_disk_is_named_by_build(smartos):
    result = smartos("build", "examples/hello", "-o", "/dev/full", cwd=Path(__file__).parents[2])
    assert result.returncode == 2
    assert result.stderr.endswith("smartos: error: /dev/full: No space left on device\n")
