"""What the programs in posix/ cannot show by running: builds that fail, and reports."""

import re
from pathlib import Path

import pytest

from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from support import harness

PROGRAMS = Path(__file__).parent / "posix"
INCLUDE = ROOT / "os/compat/posix/include"


def check_syntax(path, *flags):
    folders = [f"-I{INCLUDE}", f"-I{ROOT}/os/libs/c_include"]
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror", "-fsyntax-only"]
    command = [external.path("riscv-gcc"), *harness.TARGET_FLAGS, *folders, *strict, *flags, path]
    process.run(command)


def test_a_program_here_makes_every_call():
    headers = "".join(each.read_text() for each in INCLUDE.rglob("*.h"))
    declared = set(re.findall(r"^\w[^#=(]*?(?:\)\) void )?\b([a-z]\w+[a-z])\(", headers, re.M))
    programs = "".join(each.read_text() for each in PROGRAMS.glob("*.[ch]"))
    assert len(declared) > 150 and declared - set(re.findall(r"\w+", programs)) == set()


def test_the_initialisers_are_constants_of_cpp(tmp_path):
    (path := tmp_path / "main.cpp").write_text(
        """#include <semaphore.h>
        #include <threads.h>
        #include <unistd.h>
        constexpr pthread_mutex_t mutexes[] = {PTHREAD_MUTEX_INITIALIZER,
                                               PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
        constexpr pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
        constexpr pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
        constexpr once_flag once = ONCE_FLAG_INIT;
        void nest() { pthread_cleanup_push(nullptr, nullptr);
                      pthread_cleanup_push(nullptr, nullptr);
                      pthread_cleanup_pop(0); pthread_cleanup_pop(0); }
        """
    )
    check_syntax(path, "-std=c++11")


def test_asynchronous_cancellation_fails_the_build(tmp_path):
    (path := tmp_path / "main.c").write_text(
        "#include <pthread.h>\n"
        "int f(void) { return pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0); }\n"
    )
    with pytest.raises(process.ToolFailed) as failure:
        check_syntax(path)
    assert "PTHREAD_CANCEL_ASYNCHRONOUS is not supported" in failure.value.output


def test_a_missing_call_fails_the_build_and_says_why():
    names = "pthread_kill pthread_sigmask pthread_atfork pthread_getcpuclockid timer_create mmap"
    calls = "".join(f"void {each}(void); {each}();" for each in names.split())
    with pytest.raises(UserError) as error:
        harness.build_app(f"int main(void) {{ {calls} }}", api=["posix"])
    noted = re.findall(r"^note: (.*?): ", str(error.value), re.M)
    assert {name for line in noted for name in line.split(", ")} == set(names.split())


def test_the_guides_program():
    text = (ROOT / "docs/guides/posix.md").read_text()
    run = harness.run_app(
        re.search(r"```c\n(.*?)```", text, re.S)[1], api=["posix"], timeout="10ms"
    )
    assert run.exit == 0 and f"prints `{run.stdout.strip()}`" in text, run


def test_a_report_follows_a_move_and_names_an_owner_that_has_ended():
    source = """#include <pthread.h>
        pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER;
        static void *leave(void *unused) { pthread_mutex_lock(&left); return unused; }
        int main(void)
        {
            pthread_t id;
            cpu_set_t set = {0};
            CPU_SET(2, &set);
            pthread_setname_np(pthread_self(), "boss");
            pthread_create(&id, NULL, leave, NULL);
            pthread_setname_np(id, "thread_2");
            pthread_join(id, NULL);
            sched_setaffinity(0, sizeof set, &set);
            pthread_mutex_lock(&left);
        }"""
    run = harness.run_app(source, api=["posix"], timeout="10ms")
    assert "core 3 is idle\n    task main waits for left, held by thread_2" in run.stderr, run
    assert "damaged" not in run.stderr, run


@pytest.mark.soak
@pytest.mark.parametrize("settings", [{}, {"small_kernel": True}])
def test_races_at_every_cycle(settings):
    run = harness.run_app(PROGRAMS / "races.c", defines=["STRIDE=1"], timeout="60s", **settings)
    assert run.exit == 0, run


@pytest.mark.soak
@pytest.mark.parametrize("name", ["cancel", "objects", "textbook"])
@pytest.mark.parametrize("options", [{"board": "qemu"}, {"small_kernel": True}])
def test_other_builds(name, options):
    run = harness.run_app(PROGRAMS / f"{name}.c", timeout="60s", **options)
    assert run.exit == (3 if name == "objects" else 0), run


@pytest.mark.soak
def test_a_thread_takes_its_float_registers_along():
    source = """#include <pthread.h>
        static volatile float step = 0.25f;
        int main(void)
        {
            float sum = 0;
            for (int each = 1; each <= 9; each++) {
                cpu_set_t set = {0};
                CPU_SET(each % 2, &set);
                sum += step * (float)each;
                sched_setaffinity(0, sizeof set, &set);
            }
            return (int)(4 * sum);
        }"""
    run = harness.run_app(source, api=["posix"], fpu=True, timeout="10ms")
    assert run.exit == 45, run
