"""The chips that these tests share, so that few simulators are built."""

from pathlib import Path

import pytest

from smartos.chip.settings import schema
from support.harness import run_app

ARBITERS = schema()["arbiter"].choices


def shared(arbiter):
    """Other tests build the chips of four cores; the rest are smaller, and odd."""
    cores = 4 if arbiter in ("bounded", "priority") else 3
    return {"cores": cores, "memory": "shared", "arbiter": arbiter}


def each(chips, soak=()):
    cases = [*chips, *(pytest.param(chip, marks=pytest.mark.soak) for chip in soak)]
    return pytest.mark.parametrize(
        "chip", cases, ids=lambda chip: "-".join(map(str, chip.values()))
    )


def each_arbiter(*names):
    names = names or ARBITERS
    local = [{"cores": 4, "memory": "local", "arbiter": name} for name in names]
    usual = [chip for chip in local if chip["arbiter"] == "bounded"]
    return each([*map(shared, names), *usual], [chip for chip in local if chip not in usual])


def run(name, **options):
    result = run_app(Path(__file__).parent / f"programs/{name}.c", timeout="1s", **options)
    assert result.exit == 0, result
    return result


def numbers(result):
    return [int(word) for word in result.stdout.split()]
