"""Reads the releases' cases, and compares today's output with theirs. README.md has the format."""

import lzma
import re
import sys
from pathlib import Path

import pytest

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

HERE = Path(__file__).parent
RELEASES = sorted(cases.parent for cases in HERE.glob("*/cases"))
WILDCARDS = {"<n>": r"-?\d[\d,.]*(?:ns|us|ms|s)?", "<any>": ".*"}


def read_toml(path):
    return tomllib.loads(path.read_text())


def unpacked(path, folder):
    """A copy of an `.xz` file, without that suffix."""
    copy = folder / path.stem
    copy.write_bytes(lzma.decompress(path.read_bytes()))
    return copy


def each_table(pattern):
    """A test for each table of these TOML files in each release: `release` and `table`."""
    tables = [
        pytest.param(
            release,
            table,
            id=f"{release.name}-{path.stem}-{name}",
            marks=pytest.mark.soak if table.get("soak") else (),
        )
        for release in RELEASES
        for path in sorted(release.glob(pattern))
        for name, table in read_toml(path).items()
    ]
    assert tables, f"no release has {pattern}"
    return pytest.mark.parametrize(("release", "table"), tables)


def text_matches(promised, text):
    """Around a wildcard, columns may change their width."""
    parts = re.split(f"({'|'.join(WILDCARDS)})", " ".join(promised.split()))
    if len(parts) == 1:
        return promised == text
    pattern = "".join(WILDCARDS.get(part) or re.escape(part) for part in parts)
    return bool(re.fullmatch(pattern, " ".join(text.split())))


def check_whole(promised, text):
    wanted, lines = promised.split("\n"), text.split("\n")
    same = len(wanted) == len(lines) and all(map(text_matches, wanted, lines))
    assert same, f"the release gave:\n{promised}\nand today gives:\n{text}"


def check_lines(promised, text):
    """The promised lines come in order. Others may stand between them."""
    lines = iter(text.splitlines())
    for wanted in promised.splitlines():
        found = any(text_matches(wanted, line) for line in lines)
        assert found, f"the line {wanted!r} is missing from:\n{text}"


def lost(promised, value, path="$"):
    """Yields what JSON has lost. Objects may gain keys, and lists items."""
    if isinstance(promised, dict) and isinstance(value, dict):
        for key, inner in promised.items():
            if key in value:
                yield from lost(inner, value[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is missing"
    elif isinstance(promised, list) and isinstance(value, list):
        for item in promised:
            losses = [list(lost(item, each, f"{path}[]")) for each in value]
            if closest := min(losses, key=len, default=["the list is empty"]):
                yield f"{path} has no {item}; in the closest item, {'; '.join(closest)}"
    elif not _value_matches(promised, value):
        yield f"{path} is {value!r}, not {promised!r}"


def _value_matches(promised, value):
    if promised == "<any>":
        return True
    if promised == "<n>":
        return type(value) in (int, float)
    if isinstance(promised, str) and promised.startswith("<="):
        return type(value) is int and value <= int(promised[2:])
    if isinstance(promised, str):
        return isinstance(value, str) and text_matches(promised, value)
    return promised == value and isinstance(promised, bool) == isinstance(value, bool)
