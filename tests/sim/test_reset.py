"""The ordinary simulator fixes what is unknown, which would hide a missing reset or a stray 'x."""

from pathlib import Path

import pytest

from smartos.build import simulator
from support import random_program
from support.harness import run_bare

NAPS = Path(__file__).parent / "naps.c"
GARBAGE = {
    "sim/verilator.f": (b"fast\n--x-initial fast", b"unique\n--x-initial unique"),
    "sim/model.cpp": (
        b"context->threads(1);",
        b'context->threads(1), context->randReset(2), context->randSeed(atoi(getenv("SEED")));',
    ),
}


@pytest.mark.parametrize("memory", ["local", pytest.param("shared", marks=pytest.mark.soak)])
def test_no_run_depends_on_an_unknown_value(monkeypatch, memory):
    options = {"logs": ["gpio", "retire"], "gpio_input": [(1_500_001, 1)], "timeout": "5ms"}
    program = random_program.generate(1, random_program.PLACES[:4], rounds=1, gap_bits=15)

    def runs():
        yield run_bare(NAPS, memory=memory, **options)
        yield program.run(memory=memory, sim=["--jitter"], timeout="5ms")

    expected = list(runs())
    assert expected[0].exit == 0, expected

    ordinary = simulator.sources

    def with_garbage(*arguments, **keywords):
        files = ordinary(*arguments, **keywords)
        for name, (old, new) in GARBAGE.items():
            assert old in files[name]
            files[name] = files[name].replace(old, new)
        return files

    monkeypatch.setattr(simulator, "sources", with_garbage)
    monkeypatch.setenv(simulator.CHECK_BUS, "0")  # it would see the bus before reset
    for seed in range(1, 25):
        monkeypatch.setenv("SEED", str(seed))
        for run, model in zip(runs(), expected, strict=True):
            assert (run.output, run.logs) == (model.output, model.logs), f"seed {seed}"
