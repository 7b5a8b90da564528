"""Placement in the build, and as the other tools see it."""

import json
import shutil
import sys

import pytest
from placed import HERE, core_of, misplaced, places

from smartos.build import firmware
from smartos.host import external, process
from smartos.host.paths import PACKAGE
from smartos.program import elf
from smartos.run import runner

SOURCE = """
#include <assert.h>
#include <drv/led.h>
#include <kernel/smartos.h>
volatile int on2_samples[16], shared_flag, shared_large[25000];
OS_TASK(one, 1, 64, 1);
OS_TASK(two, 2, 128, 1);
OS_FAULT_HOOK(safe) { LEDsetState(LED_01, on2_samples[3] == 7 ? LED_OFF : LED_ON); }
OS_TASKENTRY(one) { shared_flag = 1; }
OS_TASKENTRY(two) {
    LEDsetState(LED_01, LED_ON);
    for (volatile int index = 0; index < 16 + 8; index++)
        on2_samples[index] = 7;
    shared_large[shared_flag] = 1;
    assert(!on2_samples[0]);
}
"""


@pytest.fixture
def app(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/main.c").write_text(SOURCE)
    return tmp_path / "app"


def test_build_says_where_each_went_and_why(smartos, app):
    plain = smartos("build", app)
    assert plain.stderr.endswith(
        "1 global of one core stays in shared RAM (100,000 bytes): --list-globals says why\n"
    )
    listed = smartos("build", app, "--list-globals")
    assert listed.stdout == plain.stdout
    assert listed.stderr.split("\n\n")[1].splitlines() == [
        "memory        bytes  global        file    why",
        "bank 2           64  on2_samples   main.c  only core 2 uses it (entry_two)",
        "shared_ram  100,000  shared_large  main.c  only core 2 uses it (entry_two), "
        "but its bank has no room beside 1,024 bytes of handler stack",
        "shared_ram        4  shared_flag   main.c  cores 1 (entry_one) and 2 (entry_two) use it",
    ]


def test_the_key_and_the_option(smartos, app, tmp_path):
    def cores(*options):
        assert smartos("build", app, "-o", tmp_path / "a.elf", *options).returncode == 0
        return {core for core, _ in places(elf.load(tmp_path / "a.elf")).values()}

    (app / "smartos.toml").write_text('placement = "shared"')
    assert cores() == {None}
    assert cores("--placement", "auto") == {None, 2}
    refused = smartos("run", tmp_path / "a.elf", "--placement", "shared")
    assert refused.returncode == 2 and "built already" in refused.stderr


def test_a_build_is_kept_and_the_same_each_time(app):
    def build():
        built = firmware.build(runner.load(app, {}).subject)
        return built, built.program.path.stat().st_mtime_ns

    (first, linked), (again, kept) = build(), build()
    assert kept == linked and again == first
    shutil.rmtree(first.folders[0])
    assert build()[0] == first
    (app / "main.c").write_text(SOURCE.replace("shared_flag = 1;", "on2_samples[0] = 0;"))
    moved = {each["name"]: each["core"] for each in build()[0].globals}
    assert (moved["on2_samples"], moved["shared_flag"]) == (None, 2)


def test_a_hook_and_the_report_follow_an_overrun_in_a_bank(run_app, app):
    run = run_app(app, logs=["gpio"])
    assert core_of(run.program, run.program.symbols["on2_samples"]) == 2
    assert "fault: assertion" in run.stderr and [leds for _, leds in run.gpio] == [0, 1, 0]


def test_the_debug_data_has_the_new_address(build_app, app):
    program = elf.load(build_app(app))
    gdb = [external.path("gdb"), "-nx", "-batch", "-ex", "print &on2_samples", program.path]
    assert f"(volatile int (*)[16]) {program.symbols['on2_samples']:#x}" in process.run(gdb)


def test_a_link_that_cannot_be_read_still_builds(tmp_path):
    (script := tmp_path / "link.ld").write_text("/* placed in .bank1 */")
    linker = "import sys; open(sys.argv[3], 'w').write('no ELF file')"
    command = [sys.executable, "-c", linker, f"-T{script}", "-o", tmp_path / "out"]
    said = process.run(
        [sys.executable, "-IS", PACKAGE / "build/placement/link.py", script, *command]
    )
    assert (tmp_path / "out").exists() and "warning: globals stay in shared RAM" in said


@pytest.mark.soak
@pytest.mark.parametrize("placement", ["auto", "shared"])
def test_a_cmake_project(smartos, tmp_path, placement):
    external.require("riscv-gcc", "cmake", "ninja")
    assert smartos("generate", tmp_path / "it's", "--placement", placement).returncode == 0
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(app C)\nfind_package(SmartOS REQUIRED)\n"
        f'add_executable(app.elf "{HERE}/users.c")\n'
        "target_link_libraries(app.elf PRIVATE SmartOS::kernel)\n"
    )
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={tmp_path}/it's/toolchain.cmake"
    process.run(["cmake", "-GNinja", "-S", tmp_path, "-B", tmp_path / "build", toolchain])
    process.run(["cmake", "--build", tmp_path / "build"])
    program = elf.load(tmp_path / "build/app.elf")
    if placement == "shared":
        assert {core for core, _ in places(program).values()} == {None}
    else:
        assert misplaced(program, at_least=35) == {}
        assert len(json.loads((tmp_path / "build/app.elf.placement.json").read_text())) == 35
