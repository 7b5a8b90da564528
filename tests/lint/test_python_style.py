"""ruff over all Python; mypy and import-linter over the package."""

import sys
from pathlib import Path

from linting import check, ruff

from smartos.host import cache
from smartos.host.paths import ROOT


def test_ruff_finds_nothing():
    check(*ruff("check", "--no-cache", "--output-format=concise", "."))


def test_python_is_formatted():
    check(*ruff("format", "--no-cache", "--check", "."))


def test_the_package_type_checks():
    kept = cache.folder("mypy") / cache.digest(ROOT)
    with cache.locked(kept):
        check(sys.executable, "-m", "mypy", "--cache-dir", kept)


def test_the_package_keeps_to_its_layers(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tools"))
    check(Path(sys.executable).with_name("lint-imports"), "--no-cache")
