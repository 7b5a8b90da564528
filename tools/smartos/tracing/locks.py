"""Tracks who holds each lock, from the stores to its owner word."""

import contextlib
from dataclasses import dataclass

from smartos.program.kernel import Kernel
from smartos.program.memory import Memory
from smartos.tracing.events import Actor, Hold, Listener, Lock, Wait
from smartos.tracing.names import Names
from smartos.tracing.state import Thread


@dataclass
class Ownership:
    """A lock, and its present holder."""

    lock: Lock
    owner: Thread | None = None
    since: int = 0
    execution: int = 0  # the owner's time on its core, when it took the lock
    transfers: int = 0  # and its transfers
    outer: Lock | None = None
    last_owner: Actor | None = None
    freed: int = 0  # when `last_owner` gave it up


class Locks:
    def __init__(self, kernel: Kernel, names: Names, emit: Listener) -> None:
        self._kernel, self._names, self._emit = kernel, names, emit
        self._locks: dict[tuple[int, str, str], Lock] = {}
        self._known: dict[tuple[int, str], Ownership] = {}

    def at(self, address: int, kind: str) -> Ownership:
        if self._kernel.layer_names and kind == "mutex" and (address, "resource") in self._known:
            kind = "resource"  # a layer's mutex that has a ceiling
        if not (state := self._known.get((address, kind))):
            state = self._known[address, kind] = Ownership(self._lock(address, kind))
        elif self._kernel.layer_names and not state.owner:  # it may have another name by now
            state.lock = self._lock(address, kind)
        return state

    def _lock(self, address: int, kind: str) -> Lock:
        name = self._names.of(address, kind)
        return self._locks.setdefault((address, kind, name), Lock(name, kind))

    def abandon(self, thread: Thread, now: int) -> None:
        """A layer's thread has ended with locks held."""
        for state in self._known.values() if thread.held else ():
            if state.owner is thread:
                self.set_owner(state, None, now)

    def forget(self, address: int, now: int) -> None:
        """A layer has deleted the object at this address, which may have had an owner."""
        if state := self._known.get((address, "mutex")):
            self.set_owner(state, None, now)

    def critical(self, core: int) -> Ownership:
        """A core's critical sections, which traces show as a lock."""
        if (core, "critical") not in self._known:
            lock = Lock(f"enterCritical on core {core}", "critical")
            self._known[core, "critical"] = Ownership(lock)
        return self._known[core, "critical"]

    def set_owner(
        self, state: Ownership, new_owner: Thread | None, now: int, finished: bool = True
    ) -> None:
        owner = state.owner
        if new_owner is owner:
            return
        if owner:
            own = owner.execution(now) - state.execution
            made = owner.all_transfers() - state.transfers
            self._emit(
                Hold(owner.actor, state.since, now, state.lock, own, made, state.outer, finished)
            )
            owner.held.remove(state.lock)
            owner.last_unlock = state.freed = now
            state.last_owner = owner.actor
        state.owner = new_owner
        if new_owner:
            state.since, state.execution = now, new_owner.execution(now)
            state.transfers = new_owner.all_transfers()
            state.outer = new_owner.held[-1] if new_owner.held else None
            new_owner.held.append(state.lock)

    def end_spin(self, thread: Thread, now: int, finished: bool = True) -> None:
        """Emits a wait, if the thread is taking a spinlock that another has held since the call."""
        call = thread.call
        if not call or call.function.wait != "spinlock":
            return
        state = self.at(call.object, "spinlock")
        start = max(call.time, thread.core.since)  # an interrupt can come before it masks
        if state.owner is not thread and (state.owner or state.freed > start):
            holder, lock = state.owner.actor if state.owner else state.last_owner, state.lock
            thread.spun += now - start
            wait = Wait(thread.actor, start, now, "spinlock", lock.name, lock, holder)
            wait.finished = finished
            self._emit(wait)

    def finish(self, now: int) -> None:
        for state in self._known.values():
            self.set_owner(state, None, now, finished=False)

    def read_ceilings(self, memory: Memory) -> None:
        for (address, kind), state in self._known.items():
            if kind == "resource" and state.last_owner:
                with contextlib.suppress(LookupError):  # it is in a peripheral
                    state.lock.ceiling = self._kernel.ceiling(address, memory)
