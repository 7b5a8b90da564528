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
    actor: Actor
    time: int  # a send's unlock, or a receive's return
    placed: bool = False
    done: bool = False


def _address(call: Call) -> tuple[int, int]:
    return call.object, call.arguments[1] & 0xFF


class Messages:
    def __init__(self, kernel: Kernel, emit: Listener) -> None:
        self._kernel, self._emit = kernel, emit
        self._open: dict[Thread, _End] = {}
        self._lines: defaultdict[tuple[int, int], dict[str, deque[_End]]] = defaultdict(
            lambda: {"send": deque(), "receive": deque()}
        )

    def reset(self, box: int) -> None:
        for address in [each for each in self._lines if each[0] == box]:
            del self._lines[address]

    def unlocked(self, thread: Thread, call: Call, now: int) -> None:
        """The last store counts. Any before it has passed on a turn at the lock."""
        if (early := self._open.get(thread)) and early.placed:
            with contextlib.suppress(ValueError):
                self._lines[_address(call)][call.function.wait].remove(early)
        self._open[thread] = _End(thread.actor, now)
        if not thread.wait:
            self.place(thread)

    def place(self, thread: Thread) -> None:
        end, call = self._open.get(thread), thread.call
        if end and call and not end.placed:
            end.placed = True
            self._lines[_address(call)][call.function.wait].append(end)

    def returned(self, thread: Thread, call: Call, succeeded: bool, now: int) -> None:
        end = self._open.pop(thread, None)
        if not end or not end.placed:
            return
        line = self._lines[_address(call)]
        sends, receives = line["send"], line["receive"]
        if succeeded:
            end.done = True
            end.time = now if call.function.wait == "receive" else end.time
        else:
            with contextlib.suppress(ValueError):  # the box was initialised again meanwhile
                line[call.function.wait].remove(end)
        while sends and receives and sends[0].done and receives[0].done:
            send, receive = sends.popleft(), receives.popleft()
            box = self._kernel.object_name(call.object)
            self._emit(Arrow("message", send.actor, send.time, receive.actor, receive.time, box))

    def finish(self) -> None:
        """A sender whose message was received has succeeded, even if it has yet to return."""
        for (box, _), line in self._lines.items():
            name = self._kernel.object_name(box)
            for send, receive in zip(line["send"], line["receive"], strict=False):
                if receive.done:
                    self._emit(
                        Arrow("message", send.actor, send.time, receive.actor, receive.time, name)
                    )
