"""Which memory each task and handler reads and writes in a run, and which interrupts it causes.

The simulator logs every instruction with the value that it writes. That gives each core's
registers, and so the address of every access.
"""

import contextlib
import os
import struct
import tempfile
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from smartos.analysis.binary.call_graph import CallGraph, Reach
from smartos.analysis.binary.disassembly import WORD, Statement
from smartos.analysis.binary.symbolic import COMPARISONS
from smartos.chip import memory_map
from smartos.program.api import Action
from smartos.program.kernel import Kernel
from smartos.program.riscv import A0, GP, RA, REGISTERS
from smartos.program.state import RoutineKind

_RETIRED = struct.Struct("<8xIIBBB5x")  # pc, value, core, register, trap
_INTERRUPT = 2  # as `trap`: the instruction did not start. One that traps, as an exit does, has 1.
_BATCH_BYTES = 8192 * _RETIRED.size

Cause = tuple[Action, int]  # a call that can cause an interrupt, and its first argument


@dataclass(eq=False)
class Footprint:
    """What one task or handler did. Memory goes by words, and devices by their exact addresses.
    A handler's run is a job too. A task with no period has one job, the whole run."""

    core: int
    writes: dict[int, int] = field(default_factory=dict)  # the most in one job, by address
    causes: dict[Cause, int] = field(default_factory=dict)  # the same
    # Where the application's own code made each of the causes, and each write to a device.
    sites: dict[Cause | int, int] = field(default_factory=dict)
    # These two are only for the instructions that a loop's `Poll` names.
    reads: dict[Statement, set[int]] = field(default_factory=lambda: defaultdict(set))
    branches: set[tuple[Statement, bool]] = field(default_factory=set)  # and whether taken

    # The present job's.
    job_accesses: defaultdict[int, int] = field(default_factory=lambda: defaultdict(int))  # banks
    job_writes: defaultdict[int, int] = field(default_factory=lambda: defaultdict(int))
    job_causes: Counter[Cause] = field(default_factory=Counter)
    # The jobs' accesses to their own bank, packed: the words, then their counts. Most are alike.
    bank_jobs: set[bytes] = field(default_factory=set)

    def most_accesses(self, words: Collection[int]) -> int:
        """To these words of its own bank, in one job."""
        most = 0
        for packed in self.bank_jobs if words else ():
            both = array("Q", packed)
            pairs = zip(both, both[len(both) // 2 :], strict=False)
            most = max(most, sum([count for word, count in pairs if word in words]))
        return most


@dataclass(slots=True)
class _Core:
    number: int
    running: Footprint
    registers: list[int] = field(default_factory=lambda: [0] * REGISTERS)


_Probe = Callable[[_Core], None]  # runs before its instruction


class Accesses:
    def __init__(self, kernel: Kernel, graph: CallGraph, reaches: Sequence[Reach]) -> None:
        """`reaches` has what all the tasks and handlers can do."""
        regions = memory_map.load().regions
        banks, self.devices = regions["banks"], regions["clint"].base  # they all lie from there on
        self._banks, self._stride = range(banks.base, banks.base + banks.window), banks.stride or 1
        self._dma = {e.name: regions["dma"].base + e.offset for e in regions["dma"].registers}
        self._dma_registers: dict[int, int] = {}
        self.dma_writes: set[range] = set()
        self.remote: set[int] = set()  # the words of banks that another core or the DMA engine uses
        self.tasks = {each.address: Footprint(each.core) for each in kernel.declared_tasks}
        handlers = kernel.routines(RoutineKind.HANDLER)
        self.handlers = {each.entry: Footprint(each.core) for each in handlers}
        self.others: list[Footprint] = []  # tasks that were created at run time, and the kernel
        self.exited: Footprint | None = None  # who ended the run
        self._by_gp = dict(self.tasks)
        self._started = False
        self._cores = [_Core(n, Footprint(n)) for n in range(kernel.program.settings["cores"] + 1)]
        self._probes: dict[int, _Probe] = {}
        self._probe_jobs(kernel, graph)
        self._probe_memory(graph, reaches)
        self._probe_loops(reaches)

    @contextlib.contextmanager
    def following(self) -> Iterator[tuple[str, ...]]:
        """Gives the simulator's options. The log can be gigabytes, so it goes through a pipe."""
        with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
            os.mkfifo(pipe := Path(scratch, "retired"))
            log = os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb")
            os.set_blocking(log.fileno(), True)
            # Our own writer decides when the log ends, even if the simulator never starts.
            writer = os.open(pipe, os.O_WRONLY)
            with ThreadPoolExecutor(1) as pool:
                try:
                    reader = pool.submit(self._read, log)
                    yield "--retire-log", str(pipe)
                finally:
                    os.close(writer)
                reader.result()

    def _read(self, log: BinaryIO) -> None:
        cores, probes = self._cores, self._probes.get
        with log:
            while data := log.read(_BATCH_BYTES):
                whole = data[: len(data) - len(data) % _RETIRED.size]
                for pc, value, number, register, trap in _RETIRED.iter_unpack(whole):
                    if (probe := probes(pc)) and trap != _INTERRUPT:
                        probe(cores[number])
                    if register:
                        cores[number].registers[register] = value
                        if register == GP:
                            self._switch(cores[number], value)
        for each in (*self.tasks.values(), *self.handlers.values(), *self.others):
            self._end_job(each)

    def _switch(self, core: _Core, gp: int) -> None:
        if gp not in self._by_gp:
            self._by_gp[gp] = Footprint(core.number)
            self.others.append(self._by_gp[gp])
        core.running = self._by_gp[gp]

    def _bank_of(self, address: int) -> int:
        return (address - self._banks.start) // self._stride + 1

    def _end_job(self, footprint: Footprint) -> None:
        accesses = footprint.job_accesses
        own = [word for word in accesses if self._bank_of(word) == footprint.core]
        self.remote |= accesses.keys() - own
        footprint.bank_jobs.add(array("Q", own + [accesses[word] for word in own]).tobytes())
        for address, count in footprint.job_writes.items():
            footprint.writes[address] = max(footprint.writes.get(address, 0), count)
        for cause, count in footprint.job_causes.items():
            footprint.causes[cause] = max(footprint.causes.get(cause, 0), count)
        _forget_job(footprint)

    # Probes

    def _add(self, address: int, probe: _Probe) -> None:
        if not (first := self._probes.get(address)):
            self._probes[address] = probe
            return

        def both(core: _Core) -> None:
            first(core)
            probe(core)

        self._probes[address] = both

    def _probe_jobs(self, kernel: Kernel, graph: CallGraph) -> None:
        for entry in {each.entry for each in kernel.declared_tasks}:
            self._add(entry, self._begin_job)
        for entry, footprint in self.handlers.items():
            self._add(entry, self._handler_probe(footprint))
        for action in (Action.RAISE, Action.ENABLE):
            for each in graph.doing(action):
                self._add(each.address, _cause_probe(action))
        periodic = {each.address for each in kernel.declared_tasks if each.periodic}

        def leave_out_last_job(core: _Core) -> None:
            self.exited = self.exited or core.running
            if core.registers[GP] in periodic:
                _forget_job(core.running)

        for each in graph.doing(Action.EXIT):
            self._add(each.address, leave_out_last_job)

    def _begin_job(self, core: _Core) -> None:
        if not self._started:  # what came before the first job can delay none
            self._started = True
            self.remote.clear()
            self.dma_writes.clear()
            for each in self.others:
                _forget_job(each)
        self._end_job(core.running)

    def _handler_probe(self, footprint: Footprint) -> _Probe:
        def probe(core: _Core) -> None:
            core.running = footprint  # until `gp` changes
            self._end_job(footprint)

        return probe

    def _probe_memory(self, graph: CallGraph, reaches: Sequence[Reach]) -> None:
        """The kernel's modelled calls have their accesses in its table of costs."""
        searched = set().union(*(each.functions for each in reaches))
        for function in set(graph.code.functions) - set(graph.doing(Action.BURN)):
            counts = function in searched or not graph.is_kernel(function)
            for each in function.code.values():
                if each.address in self._banks:
                    self._add(each.address, _fetch_probe(each))
                if each.op.access_bytes and counts:
                    self._add(each.address, self._access_probe(each, graph.is_own(function)))
                elif each.op.access_bytes:
                    self._add(each.address, self._remote_probe(each))

    def _access_probe(self, statement: Statement, is_own: bool) -> _Probe:
        base, offset, stores = statement.op.rs1, statement.op.immediate, statement.op.stores
        low, high, devices = self._banks.start, self._banks.stop, self.devices

        def probe(core: _Core) -> None:
            address = core.registers[base] + offset & WORD
            if low <= address < high:
                core.running.job_accesses[address & ~3] += 1
            if stores and address < devices:
                core.running.job_writes[address & ~3] += 1
            elif stores:
                self._write_device(core.running, address, core.registers[statement.op.rs2])
                if is_own:
                    core.running.sites[address] = statement.address

        return probe

    def _remote_probe(self, statement: Statement) -> _Probe:
        base, offset = statement.op.rs1, statement.op.immediate
        low, high, stride = self._banks.start, self._banks.stop, self._stride

        def probe(core: _Core) -> None:
            address = core.registers[base] + offset
            if low <= address < high and (address - low) // stride + 1 != core.number:
                core.running.job_accesses[address & ~3] += 1

        return probe

    def _write_device(self, footprint: Footprint, address: int, value: int) -> None:
        footprint.job_writes[address] += 1
        if address in (self._dma["source"], self._dma["target"]):
            self._dma_registers[address] = value
        elif address == self._dma["start"]:
            starts = (self._dma_registers.get(self._dma[each], 0) for each in ("source", "target"))
            source, target = (range(each & ~3, each + value, 4) for each in starts)
            self.dma_writes.add(target)
            for words in (source, target):
                if words.start in self._banks:
                    self.remote.update(words[: self._stride // 4])

    def _probe_loops(self, reaches: Sequence[Reach]) -> None:
        polls = {poll for reach in reaches for poll in reach.polls}
        reads = {read for poll in polls for read in poll.reads if read.op.access_bytes}
        reads |= {guard for poll in polls for read in poll.reads for guard in poll.guards(read)}
        for each in reads:
            self._add(each.address, _read_probe(each))
        for each in {branch for poll in polls for branch, _ in poll.exits_on if branch.is_branch}:
            self._add(each.address, _branch_probe(each))


def _forget_job(footprint: Footprint) -> None:
    for each in (footprint.job_accesses, footprint.job_writes, footprint.job_causes):
        each.clear()


def _cause_probe(action: Action) -> _Probe:
    def probe(core: _Core) -> None:
        cause = action, core.registers[A0]
        core.running.job_causes[cause] += 1
        core.running.sites[cause] = core.registers[RA] - 2  # within the call

    return probe


def _fetch_probe(statement: Statement) -> _Probe:
    def probe(core: _Core) -> None:
        core.running.job_accesses[statement.address & ~3] += 1

    return probe


def _read_probe(statement: Statement) -> _Probe:
    base, offset = statement.op.rs1, statement.op.immediate

    def probe(core: _Core) -> None:
        core.running.reads[statement].add(core.registers[base] + offset & WORD & ~3)

    return probe


def _branch_probe(statement: Statement) -> _Probe:
    op, compare = statement.op, COMPARISONS[statement.op.name]

    def probe(core: _Core) -> None:
        taken = compare(core.registers[op.rs1], core.registers[op.rs2])
        core.running.branches.add((statement, taken))

    return probe
