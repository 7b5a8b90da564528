"""Measures the kernel's costs: runs `slow_paths`, and reads the cost of each operation from the
simulator's logs of instructions and bus cycles.

Waits for the bus and for kernel locks are left out, and so is each iteration of a loop over a list,
as they are from the rows that the analysis bounds.
"""

import struct
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import slow_paths

from smartos.analysis.binary.disassembly import Code
from smartos.analysis.overheads.costs import Cost
from smartos.analysis.simulation import driver
from smartos.host.errors import UserError
from smartos.program import elf, internals, names, riscv
from smartos.program.decoder import decode
from smartos.program.names import Symbol
from smartos.run.outcome import RunOptions

_RETIRED = struct.Struct("<QIIBBB5x")
_INTERRUPT = 2  # in the field `trap` of such a record
# The table's row for each function that starts one.
_CALLS = {
    "spinlock_lock": "spin_lock",
    "spinlock_unlock": "spin_unlock",
    "mutex_lock": "lock",
    "mutex_unlock": "unlock",
    "getResource": "get",
    "releaseResource": "put",
    Symbol.JOB_LOOP.value: "job",
    Symbol.DEFERRED_WORK_LOOP.value: "deferred_work",
}
_SLOW_PATHS = {
    ("get", Symbol.MUTEX_SLOW_LOCK.value): "slow_get",
    ("put", Symbol.MUTEX_SLOW_UNLOCK.value): "slow_put",
}
# The locked sections of those paths: from the ticket that one function takes, to the last store of
# another, which unlocks. Their loops pass one mutex of a task, and stay in their rows.
_OPEN, _CLOSE = Symbol.MUTEX_OPEN.value, Symbol.MUTEX_CLOSE.value
_HAND_OVER = Symbol.MUTEX_SLOW_UNLOCK.value
_SECTIONS = {_OPEN: ("held", _CLOSE), _HAND_OVER: ("handing", _HAND_OVER)}
_AFTER_SECTIONS = (
    Symbol.MUTEX_SLOW_LOCK.value,
    Symbol.PRIORITY_MOVE.value,
    Symbol.PRIORITY_APPLY.value,
)
# The parts of a wait for a mutex's lock, which have rows of their own. A spin iteration lasts
# from one sleep of that wait to the next, and is a `preempted_ticket` once an interrupt has come.
_WAIT_PARTS = {Symbol.LOCK_WAIT.value: "spin_iteration", Symbol.LOCK_WAIT_PAUSE.value: "step_aside"}
_AWAIT = Symbol.AWAIT_PREFIX.value
# Their loops are no steps of a list: each task that an IPI brings is charged an IPI.
_NO_LIST_WALK = (Symbol.WAKE_LIST_DRAIN.value, Symbol.PRIORITY_TAKE_UPDATES.value, *_WAIT_PARTS)
_STEPS = ("ready_step", "timer_step", "queue_step", "irq_step")
_INTERRUPTS = ("release", "top_release", "timer_walk", "handler", "ipi", "update")
_LOCKS = ("held", "handing", *_WAIT_PARTS.values(), "preempted_ticket")
NAMES = (*_CALLS.values(), *_SLOW_PATHS.values(), *_INTERRUPTS, *_LOCKS, *_STEPS)


@dataclass
class _Operation:
    name: str
    cost: Cost = field(default_factory=Cost)
    tasks: int = 0  # that it has woken or updated: its row is the cost for one
    walks: bool = False  # whether it has been in the walk through the timers
    switches: bool = False
    sorts: bool = False
    function: str = ""  # that it is in
    # At each address: the cost so far, and that of the instruction there.
    seen: dict[int, tuple[Cost, Cost]] = field(default_factory=dict)
    wait_part: "_Operation | None" = None  # the part of a wait that it is in
    section: "_Section | None" = None  # the locked section that it is in


@dataclass
class _Section:
    name: str
    last_function: str
    start: Cost  # of its operation
    opened: Cost | None = None  # the same, as it last opened the mutex
    end: Cost | None = None  # the same, at the latest store of `last_function`


class _Reader:
    """Follows one run, and keeps the most that each operation took."""

    def __init__(self, program: elf.Program) -> None:
        self.worst: dict[str, Cost] = {}
        self.passed_a_ticket = False  # in a spin iteration, which is then at its longest
        self._symbols = program.symbols
        self._rom = next(each.data for each in program.segments if each.address == 0)
        self._application = names.address(program, Symbol.APPLICATION_START)
        starts = {each.address: each.name for each in Code(program).functions}
        self._functions: list[str] = []  # by half-word of ROM
        for address in range(0, self._application, 2):
            self._functions.append(starts.get(address) or self._functions[-1])

    def note(self, name: str, cost: Cost) -> None:
        self.worst[name] = Cost(*map(max, cost, self.worst.get(name, cost)))

    def bus(self, log: Path) -> dict[int, dict[int, Cost]]:
        """For each core, what each clock on the bus adds: a wait takes its own cycle away."""
        cores: dict[int, dict[int, Cost]] = defaultdict(dict)
        for line in log.read_text().splitlines()[1:]:
            when, number, port, _, stb, we, locked, _, _, stall, _, _ = line.split(",")
            if port == "tag":
                continue
            cycle, clocks = int(when), cores[int(number)]
            old, waits, is_data = clocks.get(cycle, Cost()), stb == stall == "1", port == "data"
            opens = stb == "1" and not waits and not locked == we == "1"
            clocks[cycle] = Cost(
                min(old.cycles, -waits),
                old.transfers + (opens and is_data),
                old.fetches + (opens and not is_data),
                old.exclusive + (is_data and not waits) + (opens and is_data),
            )
        return cores

    def core(self, records: Sequence[tuple[int, ...]], clocks: dict[int, Cost]) -> None:
        """Each instruction's time goes to the interrupt under way, or else to its task's call."""
        calls: dict[int, _Operation] = {}
        started: set[int] = set()
        interrupt: _Operation | None = None
        owner = gp = before = 0
        for cycle, pc, value, _, rd, trap in records:
            first, before = before + 1, cycle
            gp = value if rd == riscv.GP and not trap else gp
            if trap == _INTERRUPT:
                is_timer = value & 15 == riscv.Interrupt.TIMER
                interrupt = _Operation("release" if is_timer else "ipi")
                if (call := calls.get(owner)) and call.wait_part:
                    call.wait_part.name = "preempted_ticket"
                continue
            if pc >= self._application:
                if interrupt:
                    interrupt.name = "handler"
                else:
                    owner = gp
                    started.add(owner)
                    self._finish(calls.pop(owner, None))
                continue
            function = self._functions[pc // 2]
            name = decode(int.from_bytes(self._rom[pc : pc + 4], "little")).name
            operation = interrupt or calls.get(owner)
            if not operation and (owner in started or _CALLS.get(function) == "deferred_work"):
                operation = calls[owner] = _Operation(_CALLS.get(function, ""))
            if operation:
                cost = Cost(cycle + 1 - first)
                for each in range(first, cycle + 1):
                    cost = cost.plus(clocks[each]) if each in clocks else cost
                part = self._part(operation, function, pc)
                self._advance(part, function, pc, cost)
                self._follow_section(operation, function, name)
                self.passed_a_ticket |= part.name == "spin_iteration" and name == "sc.w"
            if name == "mret" or (function == Symbol.RESUME.value and name == "jalr"):
                if not interrupt and operation and operation.name == "deferred_work":
                    self._finish(calls.pop(owner))
                self._finish(interrupt)
                interrupt, owner = None, gp

    def _follow_section(self, operation: _Operation, function: str, instruction: str) -> None:
        """Notes each locked section."""
        section, cost = operation.section, operation.cost
        if not section:
            if instruction == "amoadd.w" and function in _SECTIONS:
                operation.section = _Section(*_SECTIONS[function], cost)
        elif instruction == "amoor.w" and function == _OPEN:
            # The analysis adds each new start, so only the last one counts.
            if section.opened:
                section.start = section.start.plus(cost).plus(section.opened, -1)
            section.opened = cost
        elif instruction == "csrrsi" and function == _HAND_OVER and not section.opened:
            operation.section = None  # it has waited, and starts again
        elif instruction == "amoxor.w" and function == _HAND_OVER:
            section.opened = cost  # the next store unlocks
        elif instruction == "sw" and function.startswith(section.last_function):
            if function != _HAND_OVER or (section.opened and not section.end):
                section.end = cost
        elif section.end and function in _AFTER_SECTIONS:
            held = section.end.plus(section.start, -1)
            self.note(section.name, held._replace(exclusive=0))
            operation.section, operation.seen = None, {}

    def _part(self, operation: _Operation, function: str, pc: int) -> _Operation:
        """The operation itself, or the part of a wait that this instruction belongs to."""
        if not (part := operation.wait_part):
            if function in _WAIT_PARTS:
                operation.wait_part = _Operation(_WAIT_PARTS[function])
        elif function == operation.function:
            self._finish(part)
            operation.wait_part = None
        elif function.startswith(_AWAIT) and pc == self._symbols[function]:
            self._finish(part)
            operation.wait_part = _Operation(part.name)
        return operation.wait_part or operation

    def _advance(self, operation: _Operation, function: str, pc: int, cost: Cost) -> None:
        """Adds one instruction. If that closes a loop, the iteration becomes a step's row."""
        if function != operation.function:
            operation.function, operation.seen = function, {}
            operation.name = _SLOW_PATHS.get((operation.name, function), operation.name)
            operation.switches |= function in (Symbol.RESUME.value, Symbol.SWITCH.value)
            if function == Symbol.PRIORITY_TAKE_UPDATES.value:
                operation.name = "update"
            operation.sorts |= function.partition(".")[0] == internals.TIMER_SORT
            operation.walks |= function == Symbol.TIMER_WALK.value
            operation.tasks += pc == self._symbols[Symbol.TIMER_WAKE.value]
            operation.tasks += (
                pc == self._symbols[Symbol.PRIORITY_UPDATE.value]
                and operation.name == "deferred_work"
            )
        is_locked = function.startswith((_OPEN, _CLOSE, _HAND_OVER))
        if pc in operation.seen and operation.name and not is_locked:  # nor the loops of the boot
            # An instruction's time has that of the jump to it, which is part of the iteration.
            before, first = operation.seen[pc]
            iteration = operation.cost.plus(cost).plus(before.plus(first), -1)
            if function in _WAIT_PARTS:
                self.note(operation.name, operation.cost)
            operation.cost, operation.seen, cost = before, {}, first
            if function == Symbol.TIMER_WALK.value:
                self.note("timer_step", iteration)
            elif function == Symbol.QUEUE_INSERT.value:
                self.note("queue_step", iteration._replace(exclusive=iteration.cycles))
            elif function == Symbol.IRQ_CLAIM.value:
                self.note("irq_step", iteration)
            elif function not in _NO_LIST_WALK and not function.startswith(_AWAIT):
                self.note("ready_step", iteration._replace(exclusive=0))
        operation.seen[pc] = operation.cost, cost
        operation.cost = operation.cost.plus(cost)

    def _finish(self, operation: _Operation | None) -> None:
        if operation and operation.name:
            if operation.wait_part:  # which would hide the rest of the operation's cost
                raise UserError(f"the kernel has changed: a wait in `{operation.name}` has no end")
            if operation.name == "release" and not operation.tasks:
                # One that switches does that for an earlier interrupt, which is charged for it.
                operation.name = "timer_sort" if operation.sorts else "timer_walk"
                operation.name = "release" if operation.switches else operation.name
            elif operation.name == "get" and operation.switches:
                return  # likewise
            elif operation.name == "release" and not operation.walks:
                self.note("top_release", operation.cost)
            tasks = max(operation.tasks, 1)
            cost = Cost(*(-(-each // tasks) for each in operation.cost))
            self.note(operation.name, cost)


def _by_core(log: Path) -> Iterator[tuple[int, list[tuple[int, ...]]]]:
    cores = defaultdict(list)
    for record in _RETIRED.iter_unpack(log.read_bytes()):
        cores[record[3]].append(record)
    yield from cores.items()


def _read_run(memory: str, portable: bool, second: int) -> _Reader:
    system, plan = slow_paths.workload(memory, second)
    system = replace(system, chip=replace(system.chip, portable=portable))
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        retired, bus = Path(scratch, "retired"), Path(scratch, "bus")
        logs = ("--retire-log", str(retired), "--bus-log", str(bus))
        options = RunOptions(extra=logs)
        reader = _Reader(driver.run(system, plan, options, with_handlers=True).program)
        clocks = reader.bus(bus)
        for core, records in _by_core(retired):
            reader.core(records, clocks[core])
    return reader


def measure(memory: str, portable: bool = False) -> dict[str, Cost]:
    for second in slow_paths.SECOND_DELAYS_NS:
        if (reader := _read_run(memory, portable, second)).passed_a_ticket:
            break
    if not portable:
        reader.note("irq_step", Cost())  # a line comes with its vector
    missing = [name for name in NAMES if name not in reader.worst]
    if not reader.passed_a_ticket:
        missing.append("spin iteration that passes a ticket on")
    if missing:
        raise UserError(f"the kernel has changed, so that {__name__} finds no {', '.join(missing)}")
    return {name: reader.worst[name] for name in NAMES}
