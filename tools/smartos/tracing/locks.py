"""Follows who holds each lock, from the stores to its `owner`."""

import contextlib
from dataclasses import dataclass

from smartos.program.memory import Memory
from smartos.tracing.events import Actor, Hold, Listener, Lock, Wait
from smartos.tracing.landmarks import Landmarks
from smartos.tracing.state import Thread


@dataclass
class Ownership:
    lock: Lock
    owner: Thread | None = None
    since: int = 0
    execution: int = 0  # the owner's, at that time
    transfers: int = 0
    outer: Lock | None = None
    last_owner: Actor | None = None
    freed: int = 0


class Locks:
    def __init__(self, landmarks: Landmarks, emit: Listener) -> None:
        self._landmarks, self._emit = landmarks, emit
        self._known: dict[tuple[int, str], Ownership] = {}

    def at(self, address: int, kind: str) -> Ownership:
        if (address, kind) not in self._known:
            self._known[address, kind] = Ownership(Lock(self._landmarks.name(address), kind))
        return self._known[address, kind]

    def critical(self, core: int) -> Ownership:
        if (core, "critical") not in self._known:
            lock = Lock(f"enterCritical on core {core}", "critical")
            self._known[core, "critical"] = Ownership(lock)
        return self._known[core, "critical"]

    def hand(self, state: Ownership, heir: Thread | None, now: int, finished: bool = True) -> None:
        owner = state.owner
        if heir is owner:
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
        state.owner = heir
        if heir:
            state.since, state.execution = now, heir.execution(now)
            state.transfers = heir.all_transfers()
            state.outer = heir.held[-1] if heir.held else None
            heir.held.append(state.lock)

    def end_spin(self, thread: Thread, now: int, finished: bool = True) -> None:
        """If the thread is in `spinlock_lock`, and another has held that lock since it called."""
        call = thread.call
        if not call or call.function.action != "spin":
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
            self.hand(state, None, now, finished=False)

    def read_ceilings(self, memory: Memory) -> None:
        for (address, kind), state in self._known.items():
            if kind == "resource" and state.last_owner:
                place = address + self._landmarks.offset("Resource_t", "ceiling")
                with contextlib.suppress(LookupError):  # it is in a peripheral
                    state.lock.ceiling = memory.read(place, 1)[0]
