"""An ordinary CMake project gets its own flags, and none of them reaches the kernel."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from smartos.host import external, process
from support.harness import TARGET_FLAGS

PROJECT = Path(__file__).with_name("project")
HOSTILE = "-O0 -flto -fshort-enums -fsigned-char -fcommon -fPIC -msave-restore -DOsCore_t=ours"
STRICT = "-pedantic -Wall -Wextra -Wconversion -Wshadow -Wundef -Wcast-qual -Werror"


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


def build(smartos, folder, *options, generator="Ninja", package="chip"):
    """The firmware, and the compiler's arguments for each source file."""
    external.require("riscv-gcc", "cmake", "ninja")
    assert smartos("generate", folder / package).returncode == 0
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={folder / package}/toolchain.cmake"
    options = (f"-G{generator}", toolchain, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options)
    process.run(["cmake", "-S", PROJECT, "-B", folder / "build", *options])
    process.run(["cmake", "--build", folder / "build"])
    entries = json.loads((folder / "build/compile_commands.json").read_text())
    commands = {Path(each["file"]).name: shlex.split(each["command"]) for each in entries}
    return folder / "build/app.elf", commands


def level(arguments):
    return [each for each in ["-O0", *arguments] if each.startswith("-O")][-1]


@pytest.mark.parametrize(
    ("options", "expected_level"),
    [
        (["-DCMAKE_BUILD_TYPE=MinSizeRel", "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON"], "-Os"),
        ([f"-DCMAKE_C_FLAGS={HOSTILE} -fstack-protector-all"], "-O0"),
        ([f"-DLATE_FLAGS=-std=c99 {STRICT}", "-DCMAKE_BUILD_TYPE=Debug"], "-O2"),
        soak(["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_UNITY_BUILD=ON"], "-O3"),
        soak(["-DCMAKE_BUILD_TYPE=RelWithDebInfo", "-DCMAKE_RELWITHDEBINFO_POSTFIX=d"], "-O2"),
        soak([f"-DDIRECTORY_FLAGS={HOSTILE} -std=c2x {STRICT}"], "-O0"),
        soak(["-DTARGET_FLAGS=-Og", "-DCMAKE_POSITION_INDEPENDENT_CODE=ON"], "-Og"),
        soak([f"-DLATE_FLAGS={' '.join(TARGET_FLAGS)}"], "-O2"),
    ],
    ids=str,
)
def test_flags(smartos, run_app, tmp_path, options, expected_level):
    program, commands = build(smartos, tmp_path, *options)
    run = run_app(program, timeout="50ms")
    assert (run.exit, run.stdout) == (0, "1234 42 3 tasks\n"), run
    own = next(words for name, words in commands.items() if name.startswith(("main", "unity")))
    assert level(own) == expected_level
    marches = [[e for e in words if e.startswith("-march")] for words in (own, commands["sched.c"])]
    expected = "rv32imac" if "-march=" in " ".join(options) else "rv32imac_zba_zbb"  # its own stays
    assert [each[-1].partition("=")[2] for each in marches] == [expected, "rv32imac"]
    kernel = {each for each in commands["event.c"] if each.startswith(("-D", "-O", "-f", "-W"))}
    assert kernel == {
        *("-O2", "-Wall", "-Wextra", "-ffunction-sections", "-fdata-sections"),
        "-DOS_HANDLER_STACK_WORDS=300",
    }


@pytest.mark.parametrize("generator", [soak("Ninja"), "Unix Makefiles"])
def test_cpp_alone_in_folders_with_odd_names(smartos, run_app, tmp_path, generator):
    if generator != "Ninja" and not shutil.which("make"):
        pytest.skip("make is not installed, and nothing else needs it")
    folder = tmp_path / "a $b"
    program, _ = build(smartos, folder, "-DLANGUAGE=CXX", generator=generator, package="c$d")
    run = run_app(program, timeout="50ms")
    assert (run.exit, run.stdout) == (0, "1234 42 3 tasks\n"), run


def test_a_cache_with_a_dollar_in_its_path(build_app, run_app, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("SMARTOS_CACHE", str(tmp_path / "my $cache"))
        program = build_app(Path(__file__).with_name("programs") / "local_statics.cpp")
    assert tmp_path in program.parents and run_app(program, timeout="50ms").exit == 0


@pytest.mark.parametrize("name", ["a${b}", "a$(b)", "a$<b>", "a;b"])
def test_generate_refuses_a_path_that_cmake_would_misread(smartos, tmp_path, name):
    result = smartos("generate", tmp_path / name)
    assert result.returncode and "CMake cannot build with" in result.stderr
    assert not list(tmp_path.iterdir())
