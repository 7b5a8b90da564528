"""The reader of the kernel's state, and spec/api.toml, against the kernel's debug data."""

import dataclasses

import pytest

from smartos.host.paths import ROOT
from smartos.program import api, elf, names
from smartos.program.kernel import Kernel
from smartos.program.state import TaskState

API = api.load()


@pytest.fixture
def program(build_app):
    """It has a task that waits on each kind of object."""
    return elf.load(build_app(ROOT / "tests/release/72c8120/elf/endings.c"))


def test_each_state_of_the_kernels_is_a_known_one_or_a_wait_and_no_wait_lacks_its_state(program):
    kernel = Kernel(program)
    states = kernel.layouts.enumerators("OsState_t")
    assert [e for e in states if kernel.decode_state(e)[0] is TaskState.DAMAGED] == []
    assert {each.state for each in API.waits.values() if each.state} <= set(states.values())


def test_a_program_from_release_1_is_read_by_its_own_names(program, monkeypatch):
    """Here today's kernel plays that release, and a later one has swapped two members."""
    today = Kernel(program).layouts
    swapped = {"Task_t.name": "Task_t.mark", "Task_t.mark": "Task_t.name"}
    offsets = {path: today.member(path) for path in swapped}
    monkeypatch.setattr(names, "RELEASE_1", swapped | {"os_fault": "os_older"})
    for mark, wanted in {"Task_t.name": "Task_t.mark", "Task_t.absent": "Task_t.name"}.items():
        monkeypatch.setattr(names, "RELEASE_1_MARK", mark)
        assert Kernel(program).layouts.member("Task_t.name") == offsets[wanted]
    older = dataclasses.replace(program, symbols={"os_older": 8})
    assert names.address(older, names.Symbol.FAULT) == 8
