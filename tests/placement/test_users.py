"""A global goes to the bank of the only core that uses it, and the program runs as before."""

import subprocess

import pytest
from placed import HERE, core_of, misplaced, places

from smartos.host import external, process
from smartos.program import elf
from support.harness import TARGET_FLAGS


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cflags": ["-flto", "-Os", "-msave-restore"]},
        soak({"memory": "shared"}),
        soak({"cflags": ["-flto", "-flto-partition=max"]}),
        soak({"cflags": ["-O3", "-mno-relax", "-msmall-data-limit=0"]}),
        soak({"cflags": ["-mcmodel=medany"]}),
    ],
    ids=str,
)
def test_each_way_to_use_a_global(run_app, options):
    run = run_app(HERE / "users.c", timeout="500ms", **options)
    assert run.exit == 0, run
    assert misplaced(run.program, at_least=35) == {}
    assert [at % 256 for name, at in run.program.symbols.items() if "on3_aligned" in name] == [0]


@pytest.mark.parametrize("flag", ["-O0", soak("-fPIC"), soak("-fno-data-sections"), soak("-s")])
def test_code_that_hides_its_users_still_runs(run_app, flag):
    run = run_app(HERE / "users.c", timeout="50ms", cflags=[flag])
    assert run.exit == 0, run


def test_cpp(run_app):
    run = run_app(HERE / "objects.cpp", timeout="50ms")
    assert run.exit == 0, run
    assert misplaced(run.program, at_least=4) == {}


@pytest.mark.parametrize("options", [{"placement": "shared"}, {"board": "qemu"}], ids=str)
def test_nothing_moves(run_app, options):
    run = run_app(HERE / "users.c", timeout="60s", **options)
    assert run.exit == 0, run
    assert {core for core, _ in places(run.program).values()} == {None}


def test_four_cores_run_as_fast_as_when_placed_by_hand(run_app):
    def results(**options):
        lines = run_app(HERE / "four_cores.c", timeout="50ms", **options).stdout.splitlines()
        return sorted(tuple(map(int, line.split())) for line in lines)

    rows = zip(results(), results(defines=["BY_HAND"]), results(placement="shared"), strict=True)
    for core, (auto, by_hand, shared) in enumerate(rows, 1):
        assert auto[:2] == by_hand[:2] == shared[:2] and auto[0] == core
        assert auto[2] <= by_hand[2] * 1.02 and shared[2] > by_hand[2] * 1.2
    assert core == 4


def test_libraries_equal_names_and_odd_paths(smartos, run_app, tmp_path):
    external.require("riscv-gcc")
    folder = tmp_path / "it's [a] *b$ é"
    (folder / "src/(x)").mkdir(parents=True)
    counter = "static volatile int count = {0}; int next{0}(void) {{ return count++; }}\n"
    (folder / "src/same.c").write_text(counter.format(1))
    (folder / "src/(x)/same.c").write_text(counter.format(2))
    (tmp_path / "same.c").write_text(counter.format(3))
    compiler = external.path("riscv-gcc")
    process.run([compiler, *TARGET_FLAGS, "-O2", "-c", "same.c"], cwd=tmp_path)
    subprocess.run(["ar", "rcs", folder / "libown.a", "same.o"], cwd=tmp_path, check=True)
    (folder / "smartos.toml").write_text('cflags = ["-Wl,-u,next3", "-lown"]')
    tasks = "".join(
        f"int next{n}(void); OS_TASK(t{n}, {n}, 64, 1);"
        f"OS_TASKENTRY(t{n}) {{ if (next{n}() != {n}) os_exit(1); }}\n"
        for n in (1, 2, 3)
    )
    last = "volatile int größe$; OS_TASK(t4, 4, 64, 1); OS_TASKENTRY(t4) { größe$ = 1; }\n"
    (folder / "main.c").write_text(f"#include <kernel/smartos.h>\n{tasks}{last}")
    result = smartos("build", folder, "-o", tmp_path / "a.elf", "--list-globals")
    assert result.returncode == 0, result.stderr
    assert "größe$  main.c" in result.stderr and "libown.a(same)" in result.stderr
    program = elf.load(tmp_path / "a.elf")
    symbols = program.parsed().get_section_by_name(".symtab").iter_symbols()
    counts = [each["st_value"] for each in symbols if each.name == "count" or "$" in each.name[1:]]
    assert sorted(core_of(program, each) for each in counts) == [1, 2, 3, 4]
    assert run_app(tmp_path / "a.elf", timeout="50ms").exit == 0


def test_code_in_a_global_still_runs(run_app):
    source = """
        #include <kernel/smartos.h>
        static volatile uint32_t on2_code[2];
        OS_TASK(t, 2, 64, 1);
        OS_TASKENTRY(t) {
            on2_code[0] = 0x02a00513; /* li a0, 42 */
            on2_code[1] = 0x00008067; /* ret */
            __asm__ volatile("fence.i" ::: "memory");
            os_exit(((int (*)(void))on2_code)());
        }"""
    run = run_app(source, timeout="50ms")
    assert (run.exit, misplaced(run.program, at_least=1)) == (42, {}), run
