"""Measures the kernel's costs: plays task sets that provoke every path, and reads the cost of each
operation from the simulator's logs of instructions and bus cycles.

Waits for the bus and for kernel locks are left out, and so is each turn of a loop over a list. The
analysis puts them back at their longest for the user's chip and task set.
"""

import itertools
import json
import random
import struct
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from smartos.analysis import player
from smartos.analysis.costs import TABLE, Cost
from smartos.analysis.model import MUTEX, RESOURCE, SPINLOCK, Lock, Task, TaskSet, Use
from smartos.chip.settings import make_chip, schema
from smartos.host.errors import UserError
from smartos.program import elf
from smartos.run.outcome import RunOptions

ROUNDS, SWEEP = 40, 16
THIRD_DELAYS_NS = (4400, 5000, 5600, 6200)
ROUND_NS = 10**7  # mostly idle, which the simulator jumps over

_RETIRED = struct.Struct("<QIIBBB5x")
_GP, _INTERRUPT, _MRET = 3, 2, bytes.fromhex("73002030")
_TIMER = 7
_SC_MASK, _SC = 0xF800_707F, 0x1800_202F
_CALLS = {
    "spinlock_lock": "spin_lock",
    "spinlock_unlock": "spin_unlock",
    "mutex_lock": "lock",
    "mutex_unlock": "unlock",
    "getResource": "get",
    "releaseResource": "put",
    "run_jobs": "job",
    "os_clerk_main": "clerk",
}
_SLOWLY = {("get", "os_acquire"): "lock", ("put", "os_release"): "unlock"}
# What a wait for the inheritance lock adds to a call and to an interrupt. A `look` lasts from one
# sleep of that wait to the next, and is a `redraw` once an interrupt has come.
_APART = {"os_await_turn": "look", "os_step_aside": "aside"}
_STEPS = ("ready_step", "timer_step", "queue_step", "line_step")
_INTERRUPTS = ("release", "handler", "signal")
NAMES = (*_CALLS.values(), *_INTERRUPTS, "held", *_APART.values(), "redraw", *_STEPS)


def _scenario(memory: str) -> tuple[TaskSet, player.Plan]:
    """Two crowded cores and a third that fight over each kind of lock."""
    chance = random.Random(1)
    slow = 3 if memory == "shared" else 1
    locks = (Lock("s", SPINLOCK), Lock("m", MUTEX), Lock("r", RESOURCE, 4), Lock("o", RESOURCE, 5))
    tasks = []
    for core, crowd in ((1, 5), (2, 4), (3, 1)):
        for priority in range(1, crowd + 1):
            names = ["s", "m"] + ["r"] * (priority <= 4) + ["o"] * (core == 1)
            uses = tuple(Use(name, 1, (9000 if name == "m" else 3000) * slow) for name in names)
            wcet = 8000 * slow
            tasks.append(
                Task(f"{core}.{priority}", core, priority, wcet, ROUND_NS, ROUND_NS, uses=uses)
            )
    plan: dict[str, list[player.Job]] = defaultdict(list)
    # First, all queue for the mutex behind one long section, each lower than the one before.
    tasks.append(
        Task("hog", 4, 1, 90_000 * slow, ROUND_NS, ROUND_NS, uses=(Use("m", 1, 80_000 * slow),))
    )
    for task in tasks:
        plan[task.name].append(
            player.Job(0 if task.core == 4 else 3000, 0, player.Layout((task.core != 4,)))
        )
    for number in range(1, ROUNDS):
        start, spread = number * ROUND_NS, chance.choice((1, 15_000, 50_000)) * slow
        cores = chance.choice(({1}, {1, 2}, {1, 2, 3}, {2, 3}))
        for task in tasks:
            if task.core in cores and chance.random() < 0.6:
                order = tuple(chance.sample(range(len(task.uses)), 1))
                order = (1, *order) if number % 3 == 0 else order
                layout = player.Layout(order, raises=int(chance.random() < 0.1))
                plan[task.name].append(player.Job(start + chance.randrange(spread), 0, layout))
    # Then a preempted owner is boosted from another core, and so takes its own core back.
    for number, delay in enumerate((8000, 10_000, 12_000, 14_000), ROUNDS):
        start, later = number * ROUND_NS, number * ROUND_NS + delay * slow
        plan["1.1"].append(player.Job(start, 0, player.Layout((1,))))
        plan["1.2"].append(player.Job(later, 0, player.Layout()))
        plan["2.4"].append(player.Job(later, 0, player.Layout((1,))))
    # Two owners are boosted while their core is masked, which leaves one to its clerk.
    start = (ROUNDS + 4) * ROUND_NS
    plan["hog"].append(player.Job(start, 0, player.Layout()))
    for number, (name, priority) in enumerate((("r", 2), ("s", 5)), 1):
        use = Use(name, 1, 80_000 * slow)
        tasks.append(Task(name, 4, priority, 90_000 * slow, ROUND_NS, ROUND_NS, uses=(use,)))
        plan[name].append(player.Job(start + number * 15_000 * slow, 0, player.Layout()))
    plan["1.4"].append(player.Job(start + 45_000 * slow, 0, player.Layout((1,))))
    plan["2.4"].append(player.Job(start + 45_000 * slow, 0, player.Layout((2,))))
    # Last, three cores want the inheritance lock at once, and a higher task is released on the
    # second of them at each moment of its wait. The third then finds that one aside, and passes its
    # turn on.
    tasks.append(Task("third", 4, 1, 8000, ROUND_NS, ROUND_NS, uses=(Use("m", 1, 3000),)))
    moments = itertools.product(THIRD_DELAYS_NS, range(SWEEP))
    for number, (third, step) in enumerate(moments, ROUNDS + 5):
        start = number * ROUND_NS
        delays = {"3.1": 0, "2.1": 4000, "1.1": 4200, "third": third, "1.2": 7000 + 400 * step}
        for name, delay in delays.items():
            layout = player.Layout((name not in ("1.2", "third"),), brief=True)
            plan[name].append(player.Job(start + delay * slow, 0, layout))
    return TaskSet(make_chip(cores=4, memory=memory), tuple(tasks), locks=locks), plan


@dataclass
class _Operation:
    name: str
    cost: Cost = field(default_factory=Cost)
    wakes: int = 0
    function: str = ""
    seen: dict[int, Cost] = field(default_factory=dict)  # the cost so far, at each address
    apart: "_Operation | None" = None  # the part of a wait that it is in


class _Reader:
    """Follows one run, and keeps the most that each operation took."""

    def __init__(self, program: elf.Program) -> None:
        self.worst: dict[str, Cost] = {}
        self.passed_a_turn = False  # in a look, which is then at its longest
        self._symbols = symbols = program.symbols
        self._rom = next(each.data for each in program.segments if each.address == 0)
        self._application = symbols["os_application_start"]
        starts = {address: name for name, address in symbols.items() if name[0] not in "$."}
        self._functions: list[str] = []
        for address in range(0, self._application, 2):
            self._functions.append(starts.get(address) or self._functions[-1])

    def note(self, name: str, cost: Cost) -> None:
        self.worst[name] = Cost(*map(max, cost, self.worst.get(name, cost)))

    def bus(self, log: Path) -> dict[int, dict[int, Cost]]:
        """For each core, what each clock on the bus adds: a wait takes its own cycle away."""
        cores: dict[int, dict[int, Cost]] = defaultdict(dict)
        taken: dict[int, int] = {}
        lock = self._symbols["inheritance"]
        for line in log.read_text().splitlines()[1:]:
            when, number, port, _, stb, we, locked, _, address, stall, _, _ = line.split(",")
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
            if opens and is_data and int(address, 16) == lock + 4:
                if we == "0":
                    taken[int(number)] = cycle
                elif int(number) in taken:  # and so not at boot
                    self._hold(clocks, range(taken.pop(int(number)), cycle + 1))
        return cores

    def _hold(self, clocks: dict[int, Cost], cycles: range) -> None:
        """From the read that found the inheritance lock its own, to the write that gave it up."""
        held = Cost(len(cycles) + 8, 1)  # and the next holder wakes, and reads it
        for cycle in cycles:
            clock = clocks.get(cycle, Cost())
            clocks[cycle] = clock._replace(exclusive=1 + clock.cycles)
            held = held.plus(clock._replace(exclusive=0))
        self.note("held", held)

    def core(self, records: Sequence[tuple[int, ...]], clocks: dict[int, Cost]) -> None:
        """Each instruction's time goes to the interrupt under way, or else to its task's call."""
        calls: dict[int, _Operation] = {}
        started: set[int] = set()
        interrupt: _Operation | None = None
        owner = gp = before = 0
        switch_ends = self._symbols["arch_interrupt"]
        for cycle, pc, value, _, rd, trap in records:
            first, before = before + 1, cycle
            gp = value if rd == _GP and not trap else gp
            if trap == _INTERRUPT:
                interrupt = _Operation("release" if value & 15 == _TIMER else "signal")
                if (call := calls.get(owner)) and call.apart:
                    call.apart.name = "redraw"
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
            operation = interrupt or calls.get(owner)
            if not operation and (owner in started or _CALLS.get(function) == "clerk"):
                operation = calls[owner] = _Operation(_CALLS.get(function, ""))
            if operation:
                cost = Cost(cycle + 1 - first)
                for each in range(first, cycle + 1):
                    cost = cost.plus(clocks[each]) if each in clocks else cost
                part = self._part(operation, function, pc)
                self._advance(part, function, pc, cost)
                word = int.from_bytes(self._rom[pc : pc + 4], "little")
                self.passed_a_turn |= part.name == "look" and word & _SC_MASK == _SC
            # A switch ends with `mret`, or with the `ret` just before the interrupt's entry.
            if pc == switch_ends - 2 or self._rom[pc : pc + 4] == _MRET:
                if not interrupt and operation and operation.name == "clerk":
                    self._finish(calls.pop(owner))
                self._finish(interrupt)
                interrupt, owner = None, gp

    def _part(self, operation: _Operation, function: str, pc: int) -> _Operation:
        """The operation itself, or the part of a wait that this instruction belongs to."""
        if not (part := operation.apart):
            operation.apart = _Operation(_APART[function]) if function in _APART else None
        elif function == operation.function:
            self._finish(part)
            operation.apart = None
        elif function.startswith("arch_await") and pc == self._symbols[function]:
            self._finish(part)
            operation.apart = _Operation(part.name)
        return operation.apart or operation

    def _advance(self, operation: _Operation, function: str, pc: int, cost: Cost) -> None:
        if function != operation.function:
            operation.function, operation.seen = function, {}
            operation.name = _SLOWLY.get((operation.name, function), operation.name)
            operation.wakes += pc == self._symbols["wake_sleeper"]
            operation.wakes += pc == self._symbols["os_refresh"] and operation.name == "clerk"
        if pc in operation.seen:
            turn = operation.cost.plus(operation.seen[pc], -1)
            if function in _APART:
                self.note(operation.name, operation.cost)
            operation.cost, operation.seen = operation.seen[pc], {}
            if function == "os_timer_start":
                self.note("timer_step", turn)
            elif function == "os_list_join":
                self.note("queue_step", turn._replace(exclusive=turn.cycles))
            elif function == "os_board_claim_line":
                self.note("line_step", turn)
            elif function not in ("os_admit", *_APART) and not function.startswith("arch_await"):
                self.note("ready_step", turn._replace(exclusive=0))
        operation.seen[pc] = operation.cost
        operation.cost = operation.cost.plus(cost)

    def _finish(self, operation: _Operation | None) -> None:
        if operation and operation.name:
            wakes = max(operation.wakes, 1)
            self.note(operation.name, Cost(*(-(-each // wakes) for each in operation.cost)))


def _by_core(log: Path) -> Iterator[tuple[int, list[tuple[int, ...]]]]:
    cores = defaultdict(list)
    for record in _RETIRED.iter_unpack(log.read_bytes()):
        cores[record[3]].append(record)
    yield from cores.items()


def measure(memory: str) -> dict[str, Cost]:
    system, plan = _scenario(memory)
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        retired, bus = Path(scratch, "retired"), Path(scratch, "bus")
        logs = ("--retire-log", str(retired), "--bus-log", str(bus))
        options = RunOptions(extra=logs)
        reader = _Reader(player.play(system, plan, options, with_handlers=True).program)
        clocks = reader.bus(bus)
        for core, records in _by_core(retired):
            reader.core(records, clocks[core])
    missing = [name for name in NAMES if name not in reader.worst]
    if not reader.passed_a_turn:
        missing.append("look that passes a turn on")
    if missing:
        raise UserError(f"the kernel has changed, so that {__name__} finds no {', '.join(missing)}")
    return {name: reader.worst[name] for name in NAMES}


def refresh() -> Path:
    """Measures both topologies, and writes the table."""
    blocks = []
    for memory in schema()["memory"].choices:
        rows = [f'    "{n}": {json.dumps(cost._asdict())}' for n, cost in measure(memory).items()]
        blocks.append(f'  "{memory}": {{\n' + ",\n".join(rows) + "\n  }")
    TABLE.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
    return TABLE
