"""Finding and installing tools, on a PATH that holds only stand-ins."""

import io
import os
import shutil
import sys

import pytest

from smartos import cli
from smartos.host import external
from smartos.host.errors import UserError


class Machine:
    def __init__(self, folder):
        self.folder = folder

    def add(self, program, script):
        (self.folder / program).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / program).chmod(0o755)

    def add_apt(self):
        """An apt-get that has cmake and ninja."""
        for program, version in (("cmake", "cmake version 3.25.1"), ("ninja", "1.11.1")):
            self.add(f"packaged-{program}", f"echo {version}")
        copies = "; ".join(f"cp packaged-{each} {each}" for each in ("cmake", "ninja"))
        script = f'cd "{self.folder}"; echo "apt-get $*" >> calls; case "$*" in *install*)'
        self.add("apt-get", f"{script} {copies};; esac")

    def calls(self):
        log = self.folder / "calls"
        return log.read_text().splitlines() if log.exists() else []


@pytest.fixture
def machine(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    for program in ("env", "cp", "true"):
        (folder / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("SMARTOS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(external, "_usable", {})
    monkeypatch.setenv("SMARTOS_UNAVAILABLE", "")
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    return Machine(folder)


def test_apt_installs_all_that_is_missing_at_once_and_says_so(machine, capsys):
    machine.add_apt()
    external.require("cmake", "ninja", "cmake")
    external.require("cmake", "ninja")
    update, install = machine.calls()
    assert update.endswith(" update")
    assert install.endswith("install --no-install-recommends cmake ninja-build")
    assert capsys.readouterr() == ("", "smartos: installing with apt: cmake ninja-build\n")


def test_a_user_goes_through_sudo(machine, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    machine.add_apt()
    with pytest.raises(UserError, match="needs root; run: sudo apt-get install cmake"):
        external.require("cmake")
    machine.add("sudo", f'echo sudo $1 >> "{machine.folder}/calls"; shift; exec "$@"')
    external.require("cmake")
    assert machine.calls()[-2] == "sudo -n"
    assert external.version("cmake") == "3.25.1"


@pytest.mark.parametrize(
    ("answer", "agreed"), [("\n", True), ("Y\n", True), ("n\n", False), ("", False)]
)
def test_a_terminal_is_asked_first(machine, monkeypatch, answer, agreed):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    machine.add_apt()
    monkeypatch.setattr(sys, "stdin", Terminal(answer))
    monkeypatch.setattr(sys, "stderr", Terminal())
    if agreed:
        external.require("cmake")
    else:
        with pytest.raises(UserError, match="nothing was installed"):
            external.require("cmake")
    assert "Go on?" in sys.stderr.getvalue()
    assert bool(machine.calls()) == agreed


@pytest.mark.parametrize("package", ["qemu-system-riscv32", "qemu-system-misc"])
def test_qemu_comes_from_whichever_package_the_system_has(machine, package):
    machine.add("packaged", "echo QEMU emulator version 9.2.1")
    machine.add(
        "apt-get",
        f'''cd "{machine.folder}"; case "$*" in
            *update | *"-s {package}") ;;
            *"recommends {package}") cp packaged qemu-system-riscv32 ;;
            *) exit 100 ;;
        esac''',
    )
    assert external.version("qemu") == "9.2.1"


def test_a_tool_that_cannot_be_had_keeps_no_other_from_being_installed(machine):
    machine.add_apt()
    (machine.folder / "apt-get").rename(machine.folder / "apt-has-cmake")
    machine.add("apt-get", 'case "$*" in *gdb*) exit 100;; esac; exec apt-has-cmake "$@"')
    machine.add("openocd", "echo Open On-Chip Debugger 0.11.0")
    problems = external.try_to_get("gdb", "openocd", "cmake")
    assert list(problems) == external.given_up() == ["gdb", "openocd"]
    assert "0.11.0, too old" in problems["openocd"]
    calls = machine.calls()
    with pytest.raises(external.Unavailable, match="gdb-multiarch is missing"):
        external.require("cmake", "gdb")
    assert machine.calls() == calls


def test_a_failure_of_apt_is_shown(machine):
    machine.add("apt-get", "echo 'E: Unable to locate package cmake'; exit 100")
    with pytest.raises(UserError, match="Unable to locate package"):
        external.require("cmake")


def test_elsewhere_all_that_is_missing_is_named(machine):
    with pytest.raises(UserError, match=r"(?s)cmake is missing.*ninja is missing"):
        external.require("cmake", "ninja")


def test_a_tool_that_is_too_old_is_named_with_both_versions(machine):
    machine.add("cmake", "echo cmake version 3.9.6")
    with pytest.raises(UserError, match=r"cmake is 3\.9\.6, too old: 3\.20 is needed"):
        external.require("cmake")


def test_an_old_verilator_gives_way_to_one_from_conda_forge(machine, monkeypatch):
    installed = []

    def install(tool):
        installed.append(tool.conda)
        machine.add("verilator", "echo Verilator 5.020 2024-01-01")

    monkeypatch.setattr(external, "_install_from_conda", install)
    machine.add("verilator", "echo Verilator 4.038 2020-07-11 rev v4.036")
    assert external.version("verilator") == "5.020"
    assert installed == [external.TOOLS["verilator"].conda]


def test_a_formatter_of_another_major_version_will_not_do(machine):
    machine.add("clang-format", "echo Debian clang-format version 19.1.7")
    assert "too new: 14 is needed; it comes from conda-forge" in external.problem("clang-format")


def test_doctor_reports_and_installs_nothing(machine, capsys):
    machine.add_apt()
    machine.add("ninja", "echo 1.11.1")
    machine.add("riscv64-unknown-elf-gcc", "echo 'cannot read spec file' >&2; exit 1")
    assert cli.main(["doctor"]) == 1
    report = capsys.readouterr().out
    assert "ok       ninja 1.11.1" in report
    assert "cmake is missing; sudo apt-get install cmake" in report
    assert "picolibc-riscv64-unknown-elf" in report
    assert machine.calls() == []
