"""Bounds the code of a layer's call, as `CallPath` does that of the kernel's.

A layer's loop that makes no call copies a message, or walks the messages or the waiters. One that
does tries again. In CMSIS-RTOS2 that needs a crowd of waiters. In FreeRTOS it goes round once to
work its timeout out, and once after its one sleep. If another task was quicker it goes round again,
but the signal that woke it is charged as a whole job.
"""

import re
from functools import cached_property
from typing import Any

from smartos.analysis.wcet.call_paths import CallPath
from smartos.analysis.wcet.executor import Executor, Frame
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.kernel_calls import is_counted
from smartos.analysis.wcet.layers.facts import CMSIS, FREERTOS, Layers
from smartos.analysis.wcet.memory import Memory
from smartos.analysis.wcet.results import Call, Timeout
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.tally import Tally
from smartos.program import api, internals, roles
from smartos.program.api import Action
from smartos.program.riscv import A0

_NEVER = re.compile(internals.NEVER_IN_A_LAYER)
_OF_MUTEXES = re.compile(internals.OF_FREERTOS_MUTEXES)
_OF_QUEUES = re.compile(internals.OF_FREERTOS_QUEUES)
_SWITCHES = re.compile(internals.SLEEPS_OR_WAKES)


class LayerPath(CallPath):
    """A *wrapper* is the code around a call of the kernel's API, which is charged by itself."""

    def __init__(self, layers: Layers, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.layers, self._is_long = layers, True
        self._layer = layers.at(self._entry.address)
        self._lock = self._kind.name if self._kind and self._kind.lock else ""
        if self._layer == CMSIS:  # all its waits are requests
            self._kind = api.load().objects["flags"]
        self._apart, self._charged = Tally(), set[str]()

    @cached_property
    def _is_wrapper(self) -> bool:
        return bool(self._call and self._call.api.does is Action.COMPUTE)

    @cached_property
    def _message(self) -> tuple[int, int]:
        """The most in its queue, and their size."""
        count, size = (self._call and self._call.records[1]) or (0, 0)
        return (count or 0) * bool(size), size or 0

    def _pass_arguments(self, call: Call, memory: Memory, state: State) -> None:
        for number, word in enumerate(call.records[0], A0):
            state.registers[number] = state.registers[number] if word is None else word

    def _own_rounds(self, graph: Graph, loop: Loop) -> int | None:
        assert self._call
        ends = (graph.blocks[each].code[-1][1] for each in loop.blocks)
        waiters, is_cmsis = self._waiters or 0, self._layer == CMSIS
        if not any(op.name in ("jal", "jalr") and op.rd for op in ends):
            return max(self._message[not is_cmsis], waiters, 1)
        if is_cmsis:
            return waiters * (waiters > 1 or "drop" in self._image.name(graph.entry))
        return 1 + (self._call.timeout is not Timeout.FOREVER) + waiters

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        is_own = self.layers.at(graph.entry)
        return self._own_rounds(graph, loop) if is_own else super().assumed_rounds(graph, loop)

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        """An object's service is in the file of its calls."""
        found = super().reachable_by_pointer(site)
        members = [e for e in self._pointers.members(site) if roles.OF_EACH_KIND.fullmatch(e)]
        if not members or self._layer != CMSIS:
            return found
        image = self._image
        own = image.symbols.lines(self._entry.address)[-1].file
        stored = (e for e in image.pointers if e in image.kernel.code and image.is_function(e))
        named = (e for e in stored if any(roles.is_kept_in(image.name(e), m) for m in members))
        return frozenset(e for e in named if image.symbols.lines(e)[-1].file == own)

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        name, is_own = self._image.name(frame.entry).partition(".")[0], self.layers.at(frame.entry)
        others = _OF_QUEUES if self._lock == "mutex" else _OF_MUTEXES
        if run.frames and (_NEVER.fullmatch(name) or (is_own and others.fullmatch(name))):
            return []
        known = self._image.kernel.calls.get(frame.entry)
        is_apart = self._pointers.file(frame.entry) if self._lock else known and is_counted(known)
        if self._is_wrapper and is_apart:
            return [run.skip(state)]
        if name == "memcpy" and self._message[1]:
            state.registers[A0 + 2] = self._message[1]
        if self._layer == FREERTOS and len(self._runs) == 1 and _SWITCHES.fullmatch(name):
            return self._once(run, state, frame, name)
        if not is_own:
            return super().call(run, state, frame)
        graph = self._code.graphs.at(frame.entry)
        frame.limits = {each.head: self._own_rounds(graph, each) or 0 for each in graph.loops}
        if run.frames or len(self._runs) > 1:
            return None
        results = run.enter(state, frame)
        for each in results:
            each.recent = each.recent.then(self._apart)
        return results

    def _once(self, run: Executor, state: State, frame: Frame, name: str) -> list[State]:
        """A sleep or a wake-up in a loop that tries again, which is charged once for all rounds. A
        call wakes one for what it has done, and first those that wait for the opposite."""
        assert self._call
        if not (summary := self._summary(run, state, frame)):
            return []
        self._note_hold(run, state, summary)
        is_sleep, tries = "wait" in name, self._call.timeout is Timeout.TRY
        if is_sleep and tries:  # it is shown not to wait. If it did, this much would be masked.
            state.recent = state.recent.then(summary.whole)
            run.meters.end(state, run.unbounded)
            return []
        if name not in self._charged:
            self._charged.add(name)
            times = 1 if is_sleep or tries or not self._call.api.wait else 1 + (self._waiters or 0)
            self._apart = self._apart.then(summary.whole, times)
        return [run.skip(state)]
