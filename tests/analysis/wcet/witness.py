"""Holds what the analysis says of a program against a run's log of retired instructions."""

import struct
from collections import Counter
from dataclasses import dataclass, field

from smartos.analysis.wcet.analyser import EFFORT, Analyser
from smartos.analysis.wcet.kernel_calls import counted_calls
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.results import MEMORY, STACK, UNKNOWN, Access
from smartos.chip.settings import make_chip
from smartos.program import roles
from smartos.program.riscv import GP, SP

BYTE_CYCLES = 160  # on the default UART
RECORD = struct.Struct("<QIIBBBB4x")  # cycle, pc, value, core, register, trap, in the shadow set


def analyse(program, effort=EFFORT, **settings):
    """The analyser, and the routine of each task and handler by its name."""
    analyser = Analyser(program, make_chip(**program.settings | settings), effort)
    entries = {name: each[0] for name, each in analyser.declared().items()}
    routines = analyser.analyse(list(entries.values()))
    return analyser, {name: routines[entry] for name, entry in entries.items()}


RIVAL_CYCLES = 40  # after another core has retired an instruction, it is taken to be fetching


@dataclass
class Seen:
    """Of one task or handler, over the run."""

    wrong: list = field(default_factory=list)  # whatever the analysis ruled out
    ratios: list = field(default_factory=list)  # each segment's bound, and the cycles it took
    calls: list = field(default_factory=list)  # the same for each call of the kernel
    stack_bytes: int = 0


class _Follower:
    """Follows one task or handler, from its entry to its return."""

    def __init__(self, analyser, routine, seen, registers, kernel_paths):
        self.analyser, self.routine, self.seen = analyser, routine, seen
        self.image, self.kernel_paths = analyser.image, kernel_paths
        self.top, self.last = registers[SP], None
        self.returns_to = registers[1]
        self.has_no_bound = any(each.unbounded for each in routine.segments)
        self.resumes_at = self.call = None  # where it goes on after an interrupt, or a call
        self.begin(None)

    def begin(self, site):
        self.segments = [e for e in self.routine.segments if (e.after and e.after.site) == site]
        self.cycles, self.accesses = 0, Counter()

    def end(self):
        if not self.segments:
            self.seen.wrong.append("a segment that the analysis lacks")
        elif not any(each.unbounded for each in self.segments):
            bound = max(each.work.cycles + BYTE_CYCLES * each.printed for each in self.segments)
            self.seen.ratios.append((bound, self.cycles))
            if self.cycles > bound:
                self.seen.wrong.append(f"{self.cycles} cycles, over the bound of {bound}")
            spins = any(each.work.burnt or each.printed for each in self.segments)
            for access, count in () if spins else self.accesses.items():
                names = (access.slave, MEMORY, UNKNOWN, *[STACK] * access.slave.startswith("bank"))
                keys = [access._replace(slave=name) for name in names]
                if all(count > sum(e.work.accesses.get(k, 0) for k in keys) for e in self.segments):
                    self.seen.wrong.append(f"{count} of {access}")

    def step(self, pc, gap, registers, leaves):
        """Returns False once the entry has returned."""
        if not roles.SWITCHES.fullmatch(self.image.name(pc)):  # where sp may be another task's
            self.seen.stack_bytes = max(self.seen.stack_bytes, self.top - registers[SP])
        if self.call and pc != self.call[1]:
            self.in_kernel += gap
            return True
        if self.call:
            self.leave_kernel()
            gap -= 1  # the second cycle of the kernel's return
        if pc == self.returns_to:
            self.end()
            return False
        is_skipped = self.last and self.last < self.image.application_start and self.has_no_bound
        if self.last is not None and self.routine.is_complete and not is_skipped:
            op = self.image.instruction(self.last)
            is_edge = op.name == "jalr" or op.target(self.last) is not None
            if is_edge and (self.last, pc) not in self.routine.edges:
                self.seen.wrong.append(f"the edge from {self.last:#x} to {pc:#x}")
        if pc in leaves:
            self.call, self.in_kernel, self.last = (pc, registers[1], self.last), 0, None
            return True
        self.last, self.cycles = pc, self.cycles + gap
        if (op := self.image.instruction(pc)).access_bytes:
            address = (registers[op.rs1] + op.immediate) % 2**32
            is_atomic = op.name.startswith(("amo", "sc."))
            slave = self.image.slave(between(address, address))
            self.accesses[Access(slave, op.stores, is_atomic)] += 1
        return True

    def leave_kernel(self):
        (entry, _, site), self.call = self.call, None
        segments = self.routine.segments
        ends = [end for each in segments for end in each.ends if end and end.site == site]
        calls = [e for each in segments for e in each.calls if e.entry == entry] + ends
        if calls and calls[0].api.name in self.kernel_paths:
            own = self.routine.entry
            works = [self.analyser.kernel_path(entry, own.core, e, own.is_handler) for e in calls]
            if all(works):
                bound = max(each.cycles for each in works)
                self.seen.calls.append((calls[0].api.name, bound, self.in_kernel))
        if ends:
            self.end()
            self.begin(site)


def follow(run, analyser, routines, kernel_paths=()):
    """What each routine did on core 1. The other cores must keep off the bus, but for their fetches
    on `shared`. `kernel_paths` names the calls whose own cycles are wanted."""
    seen = {name: Seen() for name in routines}
    entries = {each.entry.address: name for name, each in routines.items()}
    leaves, followers = counted_calls(analyser.image), {}
    sets, before, rival = ([0] * 32, [0] * 32), 0, 0
    is_shared = analyser.image.chip.memory == "shared"
    for cycle, pc, value, core, register, trap, shadow in RECORD.iter_unpack(run.logs["retire"]):
        if core != 1:
            rival = cycle
            continue
        registers, gap, before = sets[shadow], cycle - before, cycle
        if is_shared and cycle - rival < RIVAL_CYCLES:  # the wait is no part of the code's bound
            gap = 1
        follower = followers.get(key := (shadow, registers[GP]))
        if trap:
            if follower:
                follower.resumes_at = pc
            continue
        if not follower and pc in entries:
            name, gap = entries[pc], gap if is_shared else 1  # where a jump's target has its time
            follower = _Follower(analyser, routines[name], seen[name], registers, kernel_paths)
            followers[key] = follower
        if follower and follower.resumes_at == pc:
            follower.resumes_at, gap = None, 1
        if (
            follower
            and follower.resumes_at is None
            and not follower.step(pc, gap, registers, leaves)
        ):
            del followers[key]
        if register:
            registers[register] = value
    for name, each in seen.items():
        if (bound := routines[name].stack_bytes) is not None and each.stack_bytes > bound:
            each.wrong.append(f"{each.stack_bytes} bytes of stack, over the bound of {bound}")
    return seen
