"""Matches each message's send with its receive.

For each destination a mailbox is first in, first out, so the nth send that succeeds belongs to the
nth receive that does. A call takes its place in that order when it unlocks the box or, if it has to
wait, when it is woken. Whether it succeeded is known only when it returns, which may be much later.
"""

import contextlib
from collections import defaultdict, deque
from dataclasses import dataclass

from smartos.program.kernel import Kernel
from smartos.tracing.events import Actor, Arrow, Listener
from smartos.tracing.state import Call, Thread


@dataclass(eq=False, slots=True)
class _End:
    """One end of a message: a send or a receive."""

    actor: Actor
    time: int  # a send's unlock, or a receive's return
    queued: bool = False  # it has its place in the order
    done: bool = False  # it has returned with success


def _address(call: Call) -> tuple[int, int]:
    """The mailbox and the destination."""
    return call.object, call.arguments[1] & 0xFF


class Messages:
    def __init__(self, kernel: Kernel, emit: Listener) -> None:
        self._kernel, self._emit = kernel, emit
        self._open: dict[Thread, _End] = {}
        self._queues: defaultdict[tuple[int, int], dict[str, deque[_End]]] = defaultdict(
            lambda: {"send": deque(), "receive": deque()}
        )

    def reset(self, box: int) -> None:
        for address in [each for each in self._queues if each[0] == box]:
            del self._queues[address]

    def unlocked(self, thread: Thread, call: Call, now: int) -> None:
        """The call has stored to the mailbox's lock. Only its last such store is the unlock: an
        earlier one skipped the ticket of a waiter that was interrupted."""
        if (early := self._open.get(thread)) and early.queued:
            with contextlib.suppress(ValueError):
                self._queues[_address(call)][call.function.wait].remove(early)
        self._open[thread] = _End(thread.actor, now)
        if not thread.wait:
            self.enqueue(thread)

    def enqueue(self, thread: Thread) -> None:
        end, call = self._open.get(thread), thread.call
        if end and call and not end.queued:
            end.queued = True
            self._queues[_address(call)][call.function.wait].append(end)

    def returned(self, thread: Thread, call: Call, succeeded: bool, now: int) -> None:
        end = self._open.pop(thread, None)
        if not end or not end.queued:
            return
        queues = self._queues[_address(call)]
        if succeeded:
            end.done = True
            end.time = now if call.function.wait == "receive" else end.time
        else:
            with contextlib.suppress(ValueError):  # the box was initialised again meanwhile
                queues[call.function.wait].remove(end)
        self._match(call.object, queues)

    def abandon(self, thread: Thread, now: int) -> None:
        """The task has been ended. A call of its that has a place in the order has succeeded."""
        if thread.call and thread in self._open:
            self.returned(thread, thread.call, True, now)

    def taken(self, thread: Thread, address: int, key: int, now: int) -> None:
        """A wait for any of several objects has taken from this one, which may be a mailbox. It
        takes its place in the order only now, as it returns."""
        if queues := self._queues.get((address, key & 0xFF)):
            queues["receive"].append(_End(thread.actor, now, queued=True, done=True))
            self._match(address, queues)

    def _match(self, address: int, queues: dict[str, deque[_End]]) -> None:
        sends, receives = queues["send"], queues["receive"]
        while sends and receives and sends[0].done and receives[0].done:
            send, receive = sends.popleft(), receives.popleft()
            box = self._kernel.object_name(address)
            self._emit(Arrow("message", send.actor, send.time, receive.actor, receive.time, box))

    def finish(self) -> None:
        """A sender whose message was received has succeeded, even if it has yet to return."""
        for (box, _), queues in self._queues.items():
            name = self._kernel.object_name(box)
            for send, receive in zip(queues["send"], queues["receive"], strict=False):
                if receive.done:
                    self._emit(
                        Arrow("message", send.actor, send.time, receive.actor, receive.time, name)
                    )
