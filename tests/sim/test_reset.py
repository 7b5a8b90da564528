"""The ordinary simulator starts flip-flops at zero, which would hide a missing reset."""

from pathlib import Path

from harness import run_bare
from smartos import simulation

NAPS = Path(__file__).parent / "naps.c"
GARBAGE = {
    "sim/verilator.f": (b"--x-initial fast", b"--x-initial unique"),
    "sim/model.cpp": (
        b"context->threads(1);",
        b'context->threads(1), context->randReset(2), context->randSeed(atoi(getenv("SEED")));',
    ),
}


def test_no_run_depends_on_what_flip_flops_hold_at_power_on(monkeypatch):
    options = {"logs": ["gpio", "retire"], "gpio_input": [(1_500_001, 1)], "timeout": "5ms"}
    expected = run_bare(NAPS, **options)
    assert expected.exit == 0, expected

    ordinary = simulation.sources

    def with_garbage(*arguments, **keywords):
        files = ordinary(*arguments, **keywords)
        for name, (old, new) in GARBAGE.items():
            assert old in files[name]
            files[name] = files[name].replace(old, new)
        return files

    monkeypatch.setattr(simulation, "sources", with_garbage)
    monkeypatch.setenv(simulation.CHECK_BUS, "0")  # it would see the bus before reset
    for seed in range(1, 25):
        monkeypatch.setenv("SEED", str(seed))
        run = run_bare(NAPS, **options)
        assert (run.output, run.logs) == (expected.output, expected.logs), f"seed {seed}"
