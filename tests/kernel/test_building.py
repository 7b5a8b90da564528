"""Headers on their own, mistakes that the build refuses, boot on any RAM, and small chips."""

import pytest

from smartos.bench import _masking
from smartos.bench import kernel as bench
from smartos.chip import generate
from smartos.chip.settings import make_chip
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from support.harness import TARGET_FLAGS

INCLUDE = ROOT / "os/include"
EACH_CORE = """
#include <kernel/smartos.h>
#include <stdio.h>
static int zero, one = 1;
OS_CREATE_SEMAPHORE(go, 1);
OS_TASK_EACH_CORE(greet, 256, 1);
OS_TASKENTRY(greet)
{
    takeSemaphore(&semaphore_go);
    printf("core %d: %d %d\\n", getCoreId(), zero++, one++);
    giveSemaphore(&semaphore_go);
}
"""
SMALL = {"cores": 16, "rom": "16KiB", "bank": "8KiB", "shared_ram": "4KiB", "ipc_ram": "1KiB"}


@pytest.mark.parametrize("language", ["-xc -std=c11", "-xc++ -std=c++11"])
def test_each_header_stands_alone(language, tmp_path):
    uses = "uint8_t a; bool b; size_t c; Time_t d = FOREVER; Result_t e = SUCCESS;"
    sources = {
        f"{index}.c": f"#include <{header.relative_to(INCLUDE)}>\n{uses}\n"
        for index, header in enumerate(INCLUDE.rglob("*.h"))
    }
    generate.write(tmp_path, generate.headers(make_chip()) | sources)
    flags = [f"-I{INCLUDE}", f"-I{ROOT}/os/boards/soc", "-Iinclude", *language.split()]
    flags += ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only"]
    process.run([external.path("riscv-gcc"), *TARGET_FLAGS, *flags, *sources], cwd=tmp_path)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("OS_TASK(t, 0, 64, 1);", "the task t is on core 0, but the chip has cores 1 to 4"),
        ("OS_IRQ_HANDLER(h, 5, IRQ_UART) {}", "the handler h is on core 5"),
        ("OS_PERIODIC_TASK(t, 1, 64, 1, 0, 5);", "the period and the deadline of the task t"),
        ("OS_CREATE_RESOURCE(r, 254);", "the ceiling of the resource r"),
        ("OS_CREATE_SEMAPHORE(s, -1);", "the count of the semaphore s"),
        ("OS_CREATE_MAILBOX(m, 0, 4);", "mailbox_m needs a capacity"),
        ("OS_ON_CORE(5) int x;", "must be a plain number from 1 to 4"),
        ("OS_TASK(t, 1, 64, 1);", "undefined reference to `entry_t'"),
        ("int main(void) { return 0; }", "nothing calls main"),
    ],
)
def test_mistakes_do_not_build(build_app, source, cause):
    with pytest.raises(UserError, match=cause):
        build_app("#include <arch/message_passing.h>\n#include <kernel/smartos.h>\n" + source)


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_boot_does_not_depend_on_what_ram_holds(run_app, build_app, memory):
    program = build_app(EACH_CORE)
    runs = [run_app(program, seed=seed, memory=memory) for seed in range(12)]
    assert len({(run.exit, run.stdout, run.outcome.cycles) for run in runs}) == 1
    assert [line[8:] for line in runs[0].stdout.splitlines()] == ["0 1", "1 2", "2 3", "3 4"]


def test_sixteen_cores_fit_a_small_board(build_app):
    assert build_app(EACH_CORE, printf_float=False, **SMALL).exists()


@pytest.mark.soak
@pytest.mark.parametrize(
    "options",
    [SMALL, {"cores": 3}, {"cores": 7, "memory": "shared"}, {"cores": 16, "board": "qemu"}],
    ids=str,
)
def test_other_core_counts(run_app, options):
    run = run_app(EACH_CORE, printf_float=False, **options)
    cores = sorted(int(line.split()[1][:-1]) for line in run.stdout.splitlines())
    assert (run.exit, cores) == (0, list(range(1, options["cores"] + 1)))


def test_operations_meet_their_targets_whatever_else_runs():
    alone, *loaded = (bench.operations({}, defines) for defines in ([], ["CROWD"], ["BUSY"]))
    for row, (target, *_) in bench.ROWS.items():
        assert 10 < alone[row]["instructions"]["worst"] <= target, row
        for figures in loaded:
            assert figures[row]["instructions"]["worst"] <= alone[row]["instructions"]["worst"], row


def test_the_text_meets_its_target_when_counted_like_the_peers():
    size = bench.text_bytes(make_chip())
    assert 4000 < size["like_the_peers"] <= bench.TEXT_BYTES[0]
    peers = dict(zip(bench.PEERS, bench.TEXT_BYTES[1:], strict=True))
    assert size["like_the_peers"] < size["with_timeouts"] < max(peers.values())


def test_masked_time_is_measured_to_the_cycle(run_app):
    source = """#include <kernel/smartos.h>
        OS_TASK(t, 1, 64, 1);
        OS_TASKENTRY(t) {
            uint32_t saved = enterCritical(); __asm__(".fill 700, 2, 1"); exitCritical(saved);
        }"""
    run = run_app(source, logs=["retire"])
    (cycles,) = _masking.stretches(run.logs["retire"], run.outcome.memory)
    assert 700 < cycles < 730


@pytest.mark.parametrize("defines", [[], ["CONTEND"]], ids=["own", "shared"])
def test_masked_time_meets_its_target(defines):
    assert 200 < bench.masked_cycles({}, defines)["worst"] <= bench.MASKED_TARGET


def test_a_wake_up_across_cores_meets_its_target():
    for load, figures in bench.cross_core_wake({}).items():
        target = bench.IDLE_WAKE_TARGET if load == "idle" else bench.WAKE_TARGET
        assert 100 < figures["worst"] <= target, load


def test_a_handler_waits_only_for_the_masked_time():
    figures = bench.irq_latency({}, ["CONTEND"])
    assert figures["best"] <= 12 and 200 < figures["worst"] <= bench.MASKED_TARGET + 16
