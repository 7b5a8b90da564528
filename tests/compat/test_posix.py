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


def test_a_header_without_its_layer_names_the_setting():
    with pytest.raises(UserError, match=re.escape('set api = ["posix"]')):
        harness.build_app("#include <pthread.h>\n")


@pytest.mark.soak
def test_a_programs_own_header_comes_before_the_layers(tmp_path):
    (tmp_path / "include").mkdir()
    (tmp_path / "include/threads.h").write_text("enum { OWN = 6 };\n")
    (tmp_path / "main.c").write_text('#include "threads.h"\nint main(void) { return OWN; }\n')
    assert harness.run_app(tmp_path, api=["posix"], timeout="10ms").exit == 6


@pytest.mark.soak
def test_a_cmake_project_for_linux(smartos, tmp_path):
    external.require("cmake", "ninja")
    (tmp_path / "chip.toml").write_text('api = ["posix"]\n')
    (tmp_path / "own.c").write_text("int getTime(void) { return 6; }\n")
    (tmp_path / "main.c").write_text("int getTime(void);\nint main(void) { return getTime(); }\n")
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.20)
        project(app C)
        find_package(SmartOS REQUIRED)
        find_package(Threads REQUIRED)
        add_library(own STATIC own.c)
        add_executable(app.elf main.c)
        target_link_libraries(app.elf PRIVATE own SmartOS::kernel Threads::Threads pthread rt)
    """)
    made = smartos("generate", tmp_path / "chip", "--settings", tmp_path / "chip.toml")
    assert made.returncode == 0
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={tmp_path}/chip/toolchain.cmake"
    process.run(["cmake", "-GNinja", "-Bbuild", toolchain], cwd=tmp_path)
    process.run(["cmake", "--build", "build"], cwd=tmp_path)
    assert harness.run_app(tmp_path / "build/app.elf", timeout="10ms").exit == 6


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
