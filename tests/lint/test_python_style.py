"""ruff over all Python, and mypy over the package."""

import sys

from formatters import ruff

from smartos import cache, process
from smartos.paths import ROOT


def test_ruff_finds_nothing():
    process.run(ruff("check", "--no-cache", "--output-format=concise", "."), cwd=ROOT)


def test_python_is_formatted():
    process.run(ruff("format", "--no-cache", "--check", "."), cwd=ROOT)


def test_the_package_type_checks():
    kept = cache.folder("mypy") / cache.digest(ROOT)
    with cache.locked(kept):
        process.run([sys.executable, "-m", "mypy", "--cache-dir", kept], cwd=ROOT)
