"""What is linked, what an application can replace, and what the build refuses."""

from pathlib import Path

import pytest

from smartos.host.errors import UserError

PROGRAMS = Path(__file__).with_name("programs")
TASK = """#include <kernel/smartos.h>
#include <stdlib.h>
#include <string.h>
%s
OS_TASK(t, 1, 128, 1);
OS_TASKENTRY(t) { %s }
"""
TABLE = """__attribute__((section("table"), aligned(%d))) volatile char row[%d] = {7};
volatile char before = 1;"""


def test_exit_links_no_feature_that_is_unused(run_app):
    run = run_app(TASK % ("", "exit(4);"), timeout="10ms")
    unused = {"malloc", "sbrk", "for_exit", "destroy_objects", "__stack_chk_guard", "mutex_lock"}
    assert (run.exit, (unused | {"os_exit_claim"}) & set(run.program.symbols)) == (4, set())


def test_a_table_has_its_values_where_nothing_else_has_any(run_app):
    own = '__attribute__((section("table"))) volatile char row = 7;'
    assert run_app(TASK % (own, "os_exit(row);"), timeout="10ms").exit == 7


def test_destructor_functions_alone_run_once_each(run_app):
    own = """#include <libs/printfx.h>
        __attribute__((destructor(102))) static void one(void) { printfx("1"); exit(5); }
        __attribute__((destructor(101))) static void two(void) { printfx("2"); }"""
    run = run_app(TASK % (own, "exit(4);"), timeout="10ms")
    assert (run.exit, run.stdout) == (5, "12")


def test_an_application_brings_its_own_allocator_and_atexit(run_app):
    own = """static volatile char pool[32];
        void *malloc(size_t bytes) { return (void *)pool; }
        void free(void *block) {}
        int atexit(void (*function)(void)) { return pool[0] - '0'; }"""
    body = 'char *volatile copy = strdup("5"); free(copy); exit(atexit(abort));'
    assert run_app(TASK % (own, body), cflags=["-fno-builtin"], timeout="10ms").exit == 5


def test_a_writable_table_has_a_limit_to_its_alignment(run_app, build_app):
    body = "os_exit(row[0] + before);"
    assert run_app(TASK % (TABLE % (4096, 1), body), timeout="10ms").exit == 8
    with pytest.raises(UserError, match="aligned to over 4096 bytes"):
        build_app(TASK % (TABLE % (65536, 1), body))


def test_the_values_of_a_writable_table_count_against_rom(build_app):
    with pytest.raises(UserError, match=r"rom \(512KiB\) overflows"):
        build_app(
            TASK % (TABLE % (4, 200_000) + "const char big[400000] = {1};", "os_exit(big[row[0]]);")
        )


def test_the_report_names_a_smashed_stack(run_app):
    flags = ["-fstack-protector-strong"]
    run = run_app(PROGRAMS / "overruns.c", defines=["BYTES=64"], cflags=flags, timeout="10ms")
    assert "stack smashing" in run.stderr.splitlines()[-1], run


@pytest.mark.soak
@pytest.mark.parametrize("context", ["HANDLER", "ALL_MASKED", "ALL_TASKS", "HANDLER_DURING_EXIT"])
def test_exit_wherever_the_other_cores_are(smartos, context):
    source = PROGRAMS / "exit_contexts.c"
    for seed in range(20):
        run = smartos(
            "run", source, f"-DFROM={context}", "--seed", seed, "--jitter", "--timeout=1s"
        )
        assert (run.returncode, run.stdout) == (3, "321"), (seed, run.stderr)
