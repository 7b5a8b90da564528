"""The C++ standard library: who gets it, where its headers come from, and its faults."""

import re
from pathlib import Path

import pytest

from smartos.host import external, libcxx, process
from smartos.host.errors import UserError
from support import programs

FOLDER = Path(__file__).with_name("library")
THROWS = FOLDER / "throws.cpp"
CASES = [
    (*found.groups(), number)
    for number, line in enumerate(THROWS.read_text().splitlines(), 1)
    if (found := re.search(r"/\* (\w): (\w+) \*/", line))
]
TASK = "#include <kernel/smartos.h>\nOS_TASK(t, 1, 256, 1);\nOS_TASKENTRY(t) { %s }\n"


@programs.each_run(FOLDER, "standard.cpp")
def test_program(path, options):
    programs.check(path, options)


@pytest.fixture(scope="module")
def thrower(build_app):
    return build_app(THROWS)


@pytest.mark.parametrize(("case", "thrown", "line"), CASES)
def test_what_would_throw_is_a_fault_on_its_line(run_app, thrower, case, thrown, line):
    report = run_app(thrower, stdin=case, timeout="10ms").stderr.splitlines()
    assert re.fullmatch(rf"fault: assertion in task first .*throws.cpp:{line}", report[0])
    assert report[-1] == f"  it would throw std::{thrown}"


def test_a_program_with_its_own_parts_of_std_does_not_get_it(run_app, tmp_path):
    own = "#include <math.h>\n#include <new>\nnamespace std { struct is_same { int abs; }; }\n"
    (tmp_path / "main.cpp").write_text(own + TASK % "os_exit(sizeof sin(1.0F));")
    assert run_app(tmp_path).exit == 8


@pytest.mark.parametrize(
    ("header", "code", "note"),
    [
        ("mutex", "static std::mutex m; m.lock();", 'set api = ["posix"]'),
        ("iostream", "std::cout << 1;", "has no streams"),
    ],
)
def test_what_is_missing_is_named(build_app, tmp_path, header, code, note):
    (tmp_path / "main.cpp").write_text(f"#include <{header}>\n" + TASK % code)
    with pytest.raises(UserError, match=re.escape(note)):
        build_app(tmp_path)


def test_a_wrong_folder_of_headers_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv(libcxx.FOLDER_VARIABLE, str(tmp_path))
    with pytest.raises(UserError, match="has no headers of libc"):
        libcxx.require()


@pytest.mark.soak
def test_a_cmake_project_links_it(smartos, run_app, tmp_path):
    external.require("cmake", "ninja")
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.20)
        project(app CXX)
        find_package(SmartOS REQUIRED COMPONENTS cxx)
        add_executable(app.elf "{FOLDER}/standard.cpp")
        target_link_libraries(app.elf PRIVATE SmartOS::cxx)
    """)
    assert smartos("generate", tmp_path / "chip").returncode == 0
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={tmp_path}/chip/toolchain.cmake"
    process.run(["cmake", "-GNinja", "-Bbuild", toolchain], cwd=tmp_path)
    process.run(["cmake", "--build", "build"], cwd=tmp_path)
    assert run_app(tmp_path / "build/app.elf", timeout="1s").exit == 0
