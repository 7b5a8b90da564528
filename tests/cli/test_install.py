"""The package, installed away from the checkout."""

import shutil
import subprocess
import sys

import pytest

from smartos.host import process
from smartos.host.paths import ROOT

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]


def from_wheel(sources):
    process.run([*PIP, "wheel", "--no-deps", "--wheel-dir", sources.parent, sources])
    return next(sources.parent.glob("smartos-*.whl"))


def from_git(sources):
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "all"]):
        process.run([*git, *words], cwd=sources)
    return f"git+{sources.as_uri()}"


@pytest.mark.parametrize("package", [from_wheel, pytest.param(from_git, marks=pytest.mark.soak)])
def test_new_run_and_test_work_once_installed(package, tmp_path):
    sources, home = tmp_path / "sources", tmp_path / "own environment"
    shutil.copytree(ROOT, sources, ignore=shutil.ignore_patterns(".git", "__pycache__", ".*_cache"))
    process.run([sys.executable, "-m", "venv", "--without-pip", home])
    install = [*PIP, "--python", home / "bin/python", "install", "--no-compile", package(sources)]
    process.run(install, env={"PYTHONPATH": ""})
    shutil.rmtree(sources)

    def installed(*words):
        command = ["env", "-u", "PYTHONPATH", home / "bin/smartos", *words]
        return subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)

    assert str(home) in installed("doctor").stdout
    assert installed("new", "app").returncode == 0
    for words, expected in ((["run", "app"], "Core 2 got 3"), (["run"], "id2_000")):
        result = installed(*words)
        assert result.returncode == 0, result.stderr
        assert expected in result.stdout
    result = installed("test", "app")
    assert "1 passed" in result.stdout, result.stdout + result.stderr
