"""The stress test on both boards. On the chip a seed gives the same run again:

echo SEED CALLS | ./smartos run tests/stress
"""

from pathlib import Path

import pytest

from smartos.bench.kernel import build_for_size
from smartos.chip.settings import make_chip

APP = Path(__file__).parent

CHIPS = {
    "local": {},
    "shared": {"memory": "shared"},
    "shared-priority": {"memory": "shared", "arbiter": "priority"},
    "one-core": {"cores": 1},
    "qemu": {"board": "qemu"},
    "qemu-two-cores": {"board": "qemu", "cores": 2},
}


def stress(run_app, chip, seed, calls, app=APP):
    # The referee finds a task that hangs. The timeout is for a core that does.
    timeout = "3600s" if "qemu" in chip else f"{100 + calls // 10}ms"
    run = run_app(
        app,
        stdin=f"{seed} {calls}\n",
        seed=None if "qemu" in chip else seed,
        timeout=timeout,
        **CHIPS[chip],
    )
    assert run.exit == 0, f"seed {seed}: {run}"
    counts = {name: int(count) for name, count in map(str.split, run.stdout.splitlines())}
    print(chip, counts)
    assert counts["calls"] >= calls
    assert min(counts["by_handlers"], counts["timeouts"]) >= calls // 100
    assert counts["audits"] > 0 or "qemu" in chip  # a quick host may leave no time for one


@pytest.mark.parametrize(("chip", "calls"), [("local", 8000), ("shared", 3000), ("qemu", 50_000)])
def test_short_run(run_app, chip, calls):
    stress(run_app, chip, 1, calls)


def test_a_kernel_built_for_size(run_app, tmp_path):
    """It leaves out the fast paths."""
    program = build_for_size(make_chip(), sorted(APP.glob("*.c")), tmp_path)
    stress(run_app, "local", 1, 3000, program)


@pytest.mark.soak
@pytest.mark.parametrize(
    ("chip", "seed", "calls"),
    [
        ("local", 2, 150_000),
        ("shared", 3, 40_000),
        ("shared-priority", 4, 40_000),
        ("one-core", 5, 70_000),
        *(("qemu", seed, 1_000_000) for seed in range(10, 14)),
        *(("qemu-two-cores", seed, 1_000_000) for seed in range(20, 26)),
    ],
)
def test_soak(run_app, chip, seed, calls):
    stress(run_app, chip, seed, calls)
