"""ruff over all Python, and mypy over the package."""

import sys

from linting import check, ruff

from smartos import cache
from smartos.paths import ROOT


def test_ruff_finds_nothing():
    check(*ruff("check", "--no-cache", "--output-format=concise", "."))


def test_python_is_formatted():
    check(*ruff("format", "--no-cache", "--check", "."))


def test_the_package_type_checks():
    kept = cache.folder("mypy") / cache.digest(ROOT)
    with cache.locked(kept):
        check(sys.executable, "-m", "mypy", "--cache-dir", kept)
