"""Each function of C11 links or says why not, and each hook gives way to an application's own."""

import re

import pytest

from smartos.build import missing_functions
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.program import elf
from support.harness import TARGET_FLAGS

TASK = "#include <kernel/smartos.h>\n%s\nOS_TASK(t, 1, 256, 1); OS_TASKENTRY(t) { %s }"
# picolibc has no <threads.h> that compiles, and <uchar.h> only in newer versions.
HEADERS = "complex ctype fenv inttypes locale math setjmp signal stdatomic stdio stdlib string time"
HEADERS += " wchar wctype"
INCLUDES = "".join(f"#include <{name}.h>\n" for name in HEADERS.split())


def declared(folder):
    (folder / "all.c").write_text(INCLUDES)
    flags = ["-std=c11", "-fsyntax-only", "-aux-info", "listing", "all.c"]
    process.run([external.path("riscv-gcc"), *TARGET_FLAGS, *flags], cwd=folder)
    listing = (folder / "listing").read_text()
    return sorted(set(re.findall(r":NC \*/ extern [^(\n]*?\b([a-z]\w*) \(", listing)))


def test_each_function_of_c11_links_or_says_why_not(build_app, tmp_path):
    names = declared(tmp_path)
    assert len(names) > 450 and {"raise", "fsetpos", "atomic_flag_clear"} <= set(names)
    rows = "".join(f'".word {name}\\n"' for name in [*names, "timespec_get"])
    table = f'__asm__(".section .rodata.all\\n.balign 4\\nall:" {rows} ".text"); extern char all[];'
    with pytest.raises(UserError) as error:
        build_app(TASK % (table, '__asm__ volatile("" : : "r"(all));'))
    missing = set(re.findall(r"undefined reference to `(\w+)'", str(error.value)))
    noted = re.findall(r"^note: (.*?): ", str(error.value), re.M)
    assert missing == {name for line in noted for name in line.split(", ")}
    assert "open" in missing and "there is no file system" in str(error.value)


def test_a_missing_function_of_the_application_gets_no_note():
    assert missing_functions.notes("main.c:3: undefined reference to `open_valve'") == []


LOCKS = [
    f"__retarget_lock_{verb}{kind}"
    for verb in ("init", "close", "acquire", "try_acquire", "release")
    for kind in ("", "_recursive")
]
ATOMICS = [f"__atomic_{verb}_{size}" for verb in ("fetch_add", "exchange") for size in (1, 2, 8)]
HOOKS = """sbrk _exit abort __assert_func gettimeofday times memcpy memset __malloc_lock
    __malloc_unlock __lock___libc_recursive_mutex stdin stdout stderr __atomic_load_8 __atomic_load
    __atomic_is_lock_free atomic_thread_fence sleep usleep nanosleep clock_gettime clock_getres
    clock_nanosleep timespec_get signal raise kill getpid psignal perror vfprintf fputc putc fflush
    fgetc getc ungetc fgets gets fread getline getdelim scanf fscanf sscanf vsscanf fgetpos fsetpos
    flockfile ftrylockfile funlockfile"""
NAMES = [*HOOKS.split(), *LOCKS, *ATOMICS]
REST = [name for name in NAMES if not name.startswith("__malloc")]
REST += ["printf", "puts", "getchar", "vscanf", "malloc", "exit", "time", "clock", "strfromd"]


def links_its_own(build_app, names, **options):
    """Defines the names in a program that uses the rest of the library too."""
    labels = "".join(f'".globl {name}, own_{name}\\n{name}: own_{name}: ret\\n"' for name in names)
    own = f'__asm__(".section .text.own\\n" {labels} ".text"); void own_{names[0]}(void);'
    rest = "".join(f'".word {name}\\n"' for name in REST)
    rest = f'__asm__(".section .rodata.rest\\nrest:" {rest} ".text"); extern char rest[];'
    body = f'own_{names[0]}(); __asm__ volatile("" : : "r"(rest));'
    symbols = elf.load(build_app(TASK % (own + rest, body), **options)).symbols
    return all(symbols[name] == symbols[f"own_{name}"] for name in names)


@pytest.mark.parametrize("board", ["soc", "qemu"])
def test_an_application_brings_every_hook(build_app, board):
    assert links_its_own(build_app, NAMES, board=board)


@pytest.mark.soak
@pytest.mark.parametrize("name", NAMES)
def test_an_application_brings_one_hook(build_app, name):
    assert links_its_own(build_app, [name])


def test_the_library_calls_an_applications_hooks(run_app):
    own = """#include <assert.h>
        #include <signal.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <sys/lock.h>
        #include <time.h>
        static _Alignas(16) char pool[256];
        static size_t used;
        void *sbrk(ptrdiff_t bytes) { used += bytes; return pool + used - bytes; }
        static volatile int locks;
        void __retarget_lock_acquire_recursive(_LOCK_T lock) { locks++; }
        void __retarget_lock_release_recursive(_LOCK_T lock) { locks += 10; }
        int kill(pid_t process, int number) { return number; }
        void sleep(const char *why) { puts(why); }
        void _exit(int status) { os_exit(status + 1); }
        void __assert_func(const char *file, int line, const char *in, const char *text)
        { puts(text); exit(4); }"""
    body = """size_t offset = (char *)malloc(8) - pool;
        printf("%d %d %d\\n", offset < 32, locks, raise(SIGTERM));
        sleep("own");
        nanosleep(&(struct timespec){0, 1}, NULL);
        assert(!used);"""
    run = run_app(TASK % (own, body), timeout="10ms")
    assert (run.exit, run.stdout) == (5, "1 11 15\nown\n!used\n"), run


@pytest.mark.parametrize(
    ("body", "unused"),
    [
        ("getchar();", "mutex_os_input os_mutex_acquire"),
        ('sscanf("1", "%d", &(int){0});', "mutex_os_input uartReadUntil"),
        ('printfx("%d", 1);', "os_format_float errno"),
        ('printf("%d", 1); fgets((char[4]){0}, 4, stdin);', "errno malloc"),
        ("abort();", "handlers"),
    ],
)
def test_a_call_links_no_more_than_it_needs(build_app, body, unused):
    source = TASK % (INCLUDES + "#include <libs/printfx.h>", body)
    assert set(unused.split()) & set(elf.load(build_app(source)).symbols) == set()
