"""The promises that are no single command: Python modules, signals and the CMake package."""

import importlib
import signal
import subprocess
from types import SimpleNamespace

import pytest

from release.promises import HERE, check_lines, each_table

RELEASE = HERE / "72c8120"
SECONDS = 900  # only so that a hang ends


@each_table("python.toml")
def test_module(release, table):
    names = vars(importlib.import_module(table["module"])) | {"chip": SimpleNamespace}
    assert {each: eval(each, names) for each in table["values"]} == table["values"]


@pytest.mark.parametrize(
    ("stop", "status"),
    [(lambda run: run.send_signal(signal.SIGINT), 130), (lambda run: run.stdout.close(), 141)],
    ids=["ctrl-c", "closed-output"],
)
def test_exit_status_of_a_run_that_is_stopped(stop, status):
    command = [HERE.parents[1] / "smartos", "run", RELEASE / "examples/console"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as run:
        try:
            assert run.stdout.readline()
            stop(run)
            assert run.wait(SECONDS) == status
        finally:
            run.kill()


@pytest.mark.soak
def test_a_cmake_project_links_the_kernel(smartos, tmp_path):
    assert smartos("generate", tmp_path / "chip").returncode == 0
    toolchain = f"-DCMAKE_TOOLCHAIN_FILE={tmp_path}/chip/toolchain.cmake"
    source, build = RELEASE / "programs/cmake", tmp_path / "build"
    subprocess.run(["cmake", "-GNinja", "-S", source, "-B", build, toolchain], check=True)
    subprocess.run(["cmake", "--build", build], check=True)
    done = smartos("run", build / "hello.elf")
    check_lines("  ready queue: <any>\nHello from core 1 of 4", done.stdout)
