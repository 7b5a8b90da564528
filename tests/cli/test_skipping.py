"""`smartos test` on a system that has no usable copy of a tool."""

import os

from smartos.host.paths import ROOT


def test_its_tests_are_skipped_with_a_note_and_the_others_run(smartos, tmp_path):
    (tmp_path / "openocd").write_text("#!/bin/sh\necho Open On-Chip Debugger 0.11.0\n")
    (tmp_path / "openocd").chmod(0o755)
    tests = [
        "tests/debug/test_session.py::test_an_adapter_that_fails_is_reported",
        "tests/cli/test_cache.py::test_the_key_tells_parts_apart",
    ]
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    result = smartos("test", *tests, "-q", "-p", "no:cacheprovider", cwd=ROOT, env=path)
    assert result.returncode == 0, result.stdout
    assert "will be skipped: openocd is 0.11.0, too old" in result.stderr
    assert "1 passed, 1 skipped" in result.stdout
