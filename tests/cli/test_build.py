"""`smartos build`: what is rebuilt, what reaches the compiler, and other build systems."""

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from smartos.chip.settings import make_chip
from smartos.host import process
from smartos.host.paths import ROOT
from smartos.program import elf
from smartos.program.memory import Memory

MAIN = """\
#include <kernel/smartos.h>
#include "value.h"
const int value = VALUE;
OS_TASK(one, 1, 256, 1);
OS_TASKENTRY(one) { os_exit(*(const volatile int *)&value); }
"""


@pytest.fixture
def app(tmp_path):
    folder = tmp_path / "Jörg's app [1] #2 $x & (more)"
    folder.mkdir()
    (folder / "main.c").write_text(MAIN)
    (folder / "value.h").write_text("#ifndef VALUE\n#define VALUE 1\n#endif\n")
    return folder


def value_in(path):
    program = elf.load(path)
    return Memory(program.blocks()).word(program.symbols["value"])


def test_it_prints_the_path_and_leaves_the_sources_alone(smartos, app):
    before = sorted(app.iterdir())
    result = smartos("build", app, env={"CFLAGS": "-march=native", "LDFLAGS": "-lhost"})
    assert result.returncode == 0, result.stderr
    program = elf.load(ROOT / result.stdout.removesuffix("\n"))
    assert (program.board, program.settings["cores"]) == ("soc", 4)
    assert sorted(app.iterdir()) == before


def test_it_says_how_full_each_memory_is(smartos, app):
    def used(*words):
        rows = re.findall(r"^(.+?) +([\d,]+) of +([\d,]+) bytes", smartos(*words).stderr, re.M)
        return {name: [int(each.replace(",", "")) for each in row] for name, *row in rows}

    before = used("build", app)
    sizes = make_chip().sizes()
    assert {name.split()[0]: size for name, (_, size) in before.items()} == sizes
    (app / "more.c").write_text(
        "#include <kernel/smartos.h>\n"
        "OS_ZEROED_ON_CORE(3) char near[1024];\nchar far[4096];\n"
        'OS_STARTUP(keep) { __asm__ volatile("" : : "r"(near), "r"(far)); }\n'
    )
    after = used("build", app)
    assert after["bank 3"][0] - after["bank 4"][0] == 1024
    assert after["shared_ram"][0] - before["shared_ram"][0] == 4096
    assert "bank 2 to 4" in before


def test_a_changed_input_is_rebuilt_even_with_an_older_date(build_app, app):
    assert value_in(build_app(app)) == 1
    (app / "value.h").write_text("#define VALUE 2\n")
    assert value_in(build_app(app)) == 2
    (app / "value.h").write_text("#define VALUE 3\n")
    os.utime(app / "value.h", (1, 1))
    assert value_in(build_app(app)) == 3


def test_only_changed_files_are_compiled_and_warnings_do_not_fail(smartos, app, tmp_path):
    # Ninja 1.11 misreads a dependency with ' or & in its name, and so compiles it each time.
    app = app.rename(tmp_path / "my app")
    (app / "other.c").write_text('#warning "from other"\n')
    assert "from other" in smartos("build", app).stderr
    (app / "main.c").write_text(MAIN + '#warning "from main"\n')
    again = smartos("build", app)
    assert again.returncode == 0
    assert "from main" in again.stderr
    assert "from other" not in again.stderr


def test_definitions_and_flags_arrive_word_for_word(build_app, app):
    (app / "my headers").mkdir()
    (app / "value.h").rename(app / "my headers/value.h")
    (app / "smartos.toml").write_text("""cflags = ["-Imy headers", "-DTWICE(x)=(2 * (x))"]""")
    text = r"a; #b $c `d` \"e\" ${f} $<g>"
    path = build_app(app, defines=[f'VALUE=TWICE(sizeof "{text}")'])
    assert value_in(path) == 2 * (len(text) - 2 + 1)


@pytest.mark.parametrize("flags", ["-DOS_BOOT_INFO", "-D OS_BOOT_INFO"])
def test_the_kernel_gets_its_definitions_from_cflags_too(build_app, app, flags):
    def code(path):
        return elf.load(path).blocks()

    plain, by_option = code(build_app(app)), code(build_app(app, defines=["OS_BOOT_INFO"]))
    (app / "smartos.toml").write_text(f'cflags = "{flags}"')
    assert code(build_app(app)) == by_option != plain


def test_cpp_and_assembly_link_with_c(run_app, app):
    (app / "main.c").unlink()
    (app / "twice.S").write_text(".globl twice\ntwice: add a0, a0, a0\nret\n")
    (app / "main.cpp").write_text(
        '#include <kernel/smartos.h>\nextern "C" int twice(int);\n'
        "static struct Made { int value; Made() : value(twice(21)) {} } made;\n"
        "OS_TASK(one, 1, 256, 1);\nOS_TASKENTRY(one) { os_exit(made.value); }\n"
    )
    assert run_app(app, timeout="10ms").exit == 42


def test_builds_at_once_do_not_mix(smartos, app, tmp_path):
    def build(index):
        output = tmp_path / f"{index}.elf"
        result = smartos("build", app, "-D", f"VALUE={index % 2}", "-o", output)
        assert result.returncode == 0, result.stderr
        return value_in(output)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(build, range(4))) == [0, 1, 0, 1]


def test_an_editor_can_repeat_the_compile_command(smartos, app):
    assert smartos("build", app, "--compile-commands", "-D", "VALUE=7").returncode == 0
    entries = json.loads((app / "compile_commands.json").read_text())
    (entry,) = [each for each in entries if each["file"] == str(app / "main.c")]
    assert "-DVALUE=7" in entry["arguments"]
    assert "-Werror" not in entry["arguments"]
    subprocess.run([*entry["arguments"], "-fsyntax-only"], cwd=entry["directory"], check=True)
    assert any("os/kernel" in each["file"] for each in entries)


def test_the_manuals_cmake_project_builds_and_runs(smartos, run_app, tmp_path):
    manual = (ROOT / "docs/reference/run-time.md").read_text()
    (tmp_path / "CMakeLists.txt").write_text(re.search(r"```cmake\n(.*?)```", manual, re.S)[1])
    (tmp_path / "main.c").write_text(MAIN)
    (tmp_path / "value.h").write_text("#define VALUE (10 + OS_CORES)\n")
    assert smartos("generate", "chip", "--cores", 1, cwd=tmp_path).returncode == 0
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={tmp_path}/chip/toolchain.cmake"
    process.run(["cmake", "-GNinja", "-B", "build", toolchain], cwd=tmp_path)
    process.ninja(tmp_path / "build")
    assert run_app(tmp_path / "build/blink.elf", timeout="10ms").exit == 11
