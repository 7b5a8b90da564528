"""A proxy between one GDB and OpenOCD. Most packets pass unchanged.

It adds what OpenOCD cannot know: that the run has ended or faulted, and the kernel's tasks. It also
steps and reports stops itself. OpenOCD 0.12 only pretends to step a core other than the one that
stopped last, and names the wrong core if all halt while it is polling them.
"""

import contextlib
import functools
import re
import select
from collections.abc import Callable

from smartos.debugger import floats, packets
from smartos.debugger.ending import SIGINT, SIGTRAP, Ending
from smartos.debugger.openocd import DCSR, PC, Target
from smartos.debugger.tasks import Tasks, View
from smartos.debugger.triggers import EXECUTE, KINDS, Point, Triggers

_BY_EBREAK, _BY_TRIGGER = 1, 2  # why a core has halted: the field `cause` of `dcsr`
_OK, _REFUSED = b"OK", b"E01"
_DESCRIPTION = b"qXfer:features:read:target.xml:"
_TEXT_PER_PACKET = 64
_FIRST_PAUSE, _LONGEST_PAUSE = 0.002, 0.05  # between two polls of a running chip, in seconds


class Relay:
    def __init__(
        self,
        gdb: packets.Link,
        target: Target,
        tasks: Tasks,
        ending: Callable[[Target], Ending | None],
        outlives_gdb: bool,
    ) -> None:
        self.is_gone = False  # whether GDB has seen the program end, or has killed it
        self._gdb, self._target, self._tasks = gdb, target, tasks
        self._ending = functools.partial(ending, target)
        self._outlives_gdb = outlives_gdb
        self._triggers = Triggers(target)
        self._core = 1  # the core that GDB has selected
        self._view: View | None = None  # a task, whose registers are shown in place of the core's
        self._running = self._interrupted = self._end_is_reported = False

    def serve(self) -> None:
        """Returns when GDB leaves. Raises `packets.Closed` if OpenOCD does."""
        try:
            with contextlib.suppress(LookupError):
                self._target.halt()
            while True:
                packet = self._gdb.receive()
                try:
                    reply = self._answer(packet)
                except (LookupError, ValueError):
                    reply = _REFUSED
                if reply is not None:
                    self._gdb.send(reply)
        except packets.Closed as closed:
            if closed.link is not self._gdb:
                raise
        with contextlib.suppress(LookupError):
            self._clean_up()

    def _clean_up(self) -> None:
        """Removes the breakpoints and watchpoints that a GDB leaves if it is cut off."""
        if self._running:
            self._target.halt()
        self._target.monitor("targets core1; rbp all")
        self._triggers.clear()

    def _answer(self, packet: bytes) -> bytes | None:
        if packet == packets.INTERRUPT:
            self._interrupted = True  # it came between two of GDB's steps
            return None
        if packet == b"QStartNoAckMode":
            self._gdb.acknowledges = False
            return _OK
        if packet == b"?":
            return self._stop(SIGTRAP, self._core)
        if packet.startswith(b"qAttached"):
            return b"1" if self._outlives_gdb else b"0"
        if self.is_gone and packet.startswith(b"qXfer:threads:"):
            return b"l<threads></threads>"
        if packet.startswith(_DESCRIPTION):
            return self._description(packet)
        if packet.startswith(b"qRcmd,"):
            return self._monitor(packet)
        if found := re.fullmatch(rb"([Zz])([1-4]),(\w{1,8}),(\w{1,8})", packet):
            return self._point(found[1] == b"Z", *(int(each, 16) for each in found.groups()[1:]))
        if re.match(rb"vCont;|[cCsS]", packet):
            return self._resume(packet)
        if re.match(rb"[gGpP]", packet):
            return self._registers(packet)
        if re.match(rb"k|vKill", packet):
            self.is_gone = True
            return None if packet == b"k" else _OK
        if re.match(rb"R|vRun;", packet):
            return self._restart(packet)
        if packet.startswith(b"D"):
            return self._detach()
        if found := re.fullmatch(rb"Hg0*([1-9a-f]\w*)", packet):
            self._core = int(found[1], 16)
        return self._forward(packet)

    def _forward(self, packet: bytes) -> bytes:
        self._target.link.send(packet)
        while packets.is_output(reply := self._target.link.receive()):
            self._gdb.send(reply)
        return reply

    def _print(self, text: str) -> None:
        for start in range(0, len(text), _TEXT_PER_PACKET):
            self._gdb.send(packets.output(text[start : start + _TEXT_PER_PACKET]))

    def _description(self, packet: bytes) -> bytes:
        """OpenOCD's description of the target, saying also that it has no operating system. GDB
        would assume Linux, and so step by setting breakpoints and running all cores."""
        text, reply = b"", b"m"
        while reply.startswith(b"m"):
            reply = self._target.ask(b"%s%x,1000" % (_DESCRIPTION, len(text)))
            text += reply[1:]
        text = text.replace(b"<feature", b"<osabi>none</osabi>\n<feature", 1)
        start, size = (int(each, 16) for each in packet.removeprefix(_DESCRIPTION).split(b","))
        return (b"m" if start + size < len(text) else b"l") + text[start : start + size]

    def _registers(self, packet: bytes) -> bytes:
        if packet == b"g":
            return packets.word(0)  # x0 alone, so GDB asks for just those others that it needs
        if self._view and not packet.startswith(b"p"):
            return _REFUSED
        core = self._core
        if found := re.fullmatch(rb"[pP](\w+)(?:=(\w+))?", packet):
            number, saved = int(found[1], 16), None
            if self._view and self._view.registers and 0 < number <= PC:
                return packets.word(self._view.registers[number % PC])
            if floats.is_register(number):
                core, saved = self._tasks.saved_floats(core, self._view)
            if saved and not found[2]:
                return packets.word(floats.read(self._target, saved, number))
            if saved:
                value = int.from_bytes(bytes.fromhex(found[2].decode()), "little")
                floats.write(self._target, saved, number, value)
                return _OK
        self._target.select(core)
        return self._forward(packet)

    def _point(self, inserts: bool, kind: int, address: int, size: int) -> bytes:
        point = Point(kind, address, 1 if KINDS[kind][0] == EXECUTE else max(size, 1))
        if inserts:
            return _OK if self._triggers.add(point) else _REFUSED
        self._triggers.remove(point)
        return _OK

    def _monitor(self, packet: bytes) -> bytes:
        """Answers `monitor tasks`, and the `task-find` and `task-view` that gdb_commands.py sends.
        Any other command goes to OpenOCD."""
        text = bytes.fromhex(packet.removeprefix(b"qRcmd,").decode()).decode(errors="replace")
        command, _, argument = text.strip().partition(" ")
        if command not in ("tasks", "task-find", "task-view"):
            self._triggers.invalidate()
            return self._forward(packet)
        self._tasks.memory.forget()
        self._view = None
        try:
            if command == "tasks":
                self._print(self._tasks.table())
            elif command == "task-find":
                self._print(" ".join(map(str, self._tasks.find(argument))) + "\n")
            elif argument:
                view = self._tasks.view(int(argument))
                self._view = view if view.registers else None
                self._print(view.title + "\n")
        except LookupError as error:
            self._print(f"Cannot show tasks: {error}.\n")
        return _OK

    def _restart(self, packet: bytes) -> bytes | None:
        self._target.monitor("reset halt")
        self._triggers.invalidate()
        self.is_gone = False
        return None if packet.startswith(b"R") else self._stop(SIGTRAP, 1)

    def _detach(self) -> bytes:
        self._triggers.clear()
        if not self._ending():
            self._target.monitor("resume")
        return _OK

    def _resume(self, packet: bytes) -> bytes:
        if self._view:
            return _REFUSED
        if ending := self._ending():
            self.is_gone = self._end_is_reported
            return b"X%02x" % ending.signal if self.is_gone else self._end(ending)
        self._end_is_reported = False
        if not (step := re.search(rb"(?:^|;)[sS]\w*(?::(\w+))?", packet)):
            return self._continue()
        core = int(step[1], 16) if step[1] else self._core
        if self._interrupted:
            return self._stop(SIGINT, core)
        if hit := self._triggers.hit(core, breakpoints=False):
            return self._stop(SIGTRAP, core, hit)
        self._target.step(core)
        if self._tasks.share_an_fpu:
            floats.finish_step(self._target, core)
        return self._end(ending) if (ending := self._ending()) else self._stop(SIGTRAP, core)

    def _continue(self) -> bytes:
        """Runs until there is a stop to report. A trigger may cover more memory than its
        watchpoint, so a halt that hits no watchpoint is resumed; OpenOCD steps past the trigger."""
        cores = sorted(self._target.cores, key=lambda core: core != self._core)
        goes_on = True
        while True:
            for core in cores:
                if (hit := self._triggers.hit(core, breakpoints=True)) is not None:
                    return self._stop(SIGTRAP, core, hit)
            if self._interrupted or not goes_on:
                return self._stop(SIGINT, self._core)
            self._triggers.apply()
            self._run()
            if ending := self._ending():
                return self._end(ending)
            causes = [self._target.register(core, DCSR) >> 6 & 7 for core in cores]
            if _BY_EBREAK in causes:
                return self._stop(SIGTRAP, cores[causes.index(_BY_EBREAK)])
            goes_on = _BY_TRIGGER in causes and bool(self._triggers.points)

    def _run(self) -> None:
        """Resumes, and waits until all cores have halted again or GDB interrupts."""
        self._target.monitor("resume")
        self._running, pause = True, _FIRST_PAUSE
        while not self._interrupted and not self._target.all_are_halted():
            if (packet := self._gdb.take()) is not None:
                self._interrupted = packet == packets.INTERRUPT
            elif select.select([self._gdb], [], [], pause)[0]:
                self._gdb.fill()
            pause = min(2 * pause, _LONGEST_PAUSE)
        self._target.halt()
        self._running = False

    def _end(self, ending: Ending) -> bytes:
        self._print(ending.message)
        if not ending.signal:
            self.is_gone = True
            return b"W%02x" % ending.status
        # Puts the core back as it was at the fault. The hooks since ran on a stack of their own.
        with contextlib.suppress(LookupError):
            for number, value in enumerate(ending.registers):
                self._target.set_register(ending.core, number or PC, value)
        self._end_is_reported = True
        return self._stop(ending.signal, ending.core or self._core)

    def _stop(self, signal: int, core: int, detail: bytes = b"") -> bytes:
        self._core = core
        self._interrupted = self._interrupted and signal != SIGINT
        return b"T%02x%sthread:%x;" % (signal, detail, core)
