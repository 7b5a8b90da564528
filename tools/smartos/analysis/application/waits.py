"""Judges the loops that `polling` has found, by what the run shows of the addresses that they read.

A loop on words that nobody else writes only computes. Otherwise a wait has no bound, and a retry
has one: each write by another task causes at most one more iteration.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.analysis.application.run import Run, Subject
from smartos.analysis.binary.call_graph import CallGraph
from smartos.analysis.binary.disassembly import Function, Statement
from smartos.analysis.binary.loops import Loop, loops
from smartos.analysis.binary.polling import Poll
from smartos.analysis.overheads.costs import Cost
from smartos.chip import memory_map
from smartos.program.riscv import SP, Csr

# From docs/reference/timing.md, with every addition: a division, an atomic, and all others. A fetch
# from RAM comes on top.
DIVISION_CYCLES, ATOMIC_CYCLES, OTHER_CYCLES, RAM_FETCH_CYCLES = 20, 8, 4, 5
_COUNTERS = 32  # CSRs, from `cycle` and from `mcycle` on: the low halves


class Retry(NamedTuple):
    site: int
    iteration: Cost  # the most of one
    writes: dict[Subject, int]  # the most in a job of each writer, to the words that it reads


@dataclass
class Verdict:
    unbounded: dict[str, int] = field(default_factory=dict)  # as `Reach.unmodelled`
    retries: list[Retry] = field(default_factory=list)


@dataclass
class _Changes:
    """Who can change what some instructions read."""

    outside: list[str] = field(default_factory=list)  # in words, all that keeps to no rate
    writes: Counter[Subject] = field(default_factory=Counter)
    words: list[str] = field(default_factory=list)  # in words, what those write

    def __bool__(self) -> bool:
        return bool(self.outside or self.writes)

    def __str__(self) -> str:
        return (self.outside + self.words)[0]


def judge(run: Run, subject: Subject) -> Verdict:
    verdict = Verdict()
    for name, site in subject.reach.sleeps.items():
        verdict.unbounded[f"waits in a loop that polls, in {name}"] = site
    for poll, site in subject.reach.polls.items():
        name = poll.loop.function.name
        early = (reads for way, reads in poll.exits_on.items() if _may_cut_short(subject, *way))
        waits = _changes(run, subject, poll, poll.waits_on.union(*early))
        retries = _changes(run, subject, poll, poll.retries_on)
        awaited = str(waits) if waits else _unseen_write(run, subject, poll)
        if awaited or poll.only_waits:
            what = f", for {awaited}" * bool(awaited)
            verdict.unbounded.setdefault(f"waits in a loop that polls, in {name}{what}", site)
        elif retries:
            cost = _iteration_cost(run.graph, poll.loop)
            # A handler has no deadline, to say for how long it is open to another core's writes.
            is_open = subject.handler and any(
                each.actor.core != subject.actor.core for each in retries.writes
            )
            if retries.outside or not cost or is_open:
                text = f"retries a loop in {name} with no bound, on each change of {retries}"
                verdict.unbounded.setdefault(text, site)
            elif not subject.handler:  # nothing on its own core preempts a handler
                verdict.retries.append(Retry(site, cost, dict(retries.writes)))
    return verdict


def _may_cut_short(subject: Subject, branch: Statement, leaves_if: bool) -> bool:
    """If the run came to an early exit and never took it, it has measured the loop's full count."""
    taken = subject.footprint.branches
    return (branch, leaves_if) in taken or (branch, not leaves_if) not in taken


def _words(subject: Subject, poll: Poll, read: Statement) -> set[int]:
    """Those that it read in the run. If it never ran: its fixed address, or its guards' words."""
    seen = subject.footprint.reads
    if read in seen or not read.op.access_bytes:
        return seen.get(read, set())
    if read in poll.fixed:
        return {poll.fixed[read] & ~3}
    return set().union(*(seen.get(each, ()) for each in poll.guards(read)))


def _changes(run: Run, subject: Subject, poll: Poll, reads: Iterable[Statement]) -> _Changes:
    found, words = _Changes(), set()
    for each in reads:
        words |= _words(subject, poll, each)
        if (csr := each.op.csr) == Csr.MIP:
            found.outside.append("an interrupt")
        elif csr and any(0 <= csr - first < _COUNTERS for first in (Csr.CYCLE, Csr.MCYCLE)):
            found.outside.append("the time")
    clint = memory_map.load().regions["clint"]
    mtime = clint.base + next(each.offset for each in clint.registers if each.name == "mtime")
    # A read of the time retries when its high half changes, but that is once in four seconds.
    for word in sorted(words - {mtime + 4}):
        if word >= run.accesses.devices:
            found.outside.append("the time" if word == mtime else f"the device at {word:#010x}")
            continue
        if any(word in each for each in run.accesses.dma_writes):
            found.outside.append(f"{run.kernel.object_name(word)}, which DMA writes")
        for footprint, writer in run.footprints.items():
            if writer is not subject and word in footprint.writes:
                who = writer.name if writer else "a task that was created at run time"
                text = f"{run.kernel.object_name(word)}, which {who} writes"
                if writer and not writer.is_background:
                    found.writes[writer] += footprint.writes[word]
                    found.words.append(text)
                else:
                    found.outside.append(text)
    return found


def _unseen_write(run: Run, subject: Subject, poll: Poll) -> str:
    """In words, something that it waits for and another's code writes, though not in the run."""
    for word in sorted(set().union(*(_words(subject, poll, each) for each in poll.waits_on))):
        for writer in (*run.tasks, *run.handlers):
            if writer is not subject and run.graph.can_write(writer.reach, word):
                return f"{run.kernel.object_name(word)}, which {writer.name} can write"
    return ""


def _iteration_cost(graph: CallGraph, loop: Loop) -> Cost | None:
    """The sum over all its instructions, which holds if none runs twice in an iteration. So the
    only inner loops that it may have are retries, which are charged by themselves."""
    if loop.cycle:
        return None
    total = Cost()
    for cost in _costs(graph, loop.function, loop.body, (loop.function,), loop.header):
        if cost is None:
            return None
        total = total.plus(cost)
    return total


def _costs(
    graph: CallGraph,
    function: Function,
    addresses: Iterable[int],
    callers: tuple[Function, ...],
    header: int | None = None,
) -> Iterator[Cost | None]:
    """Of each instruction, through all calls. None stands for one that has no bound."""
    inside = set(addresses)
    retries = {each.loop.header for each in graph.polls(function) if _only_retries(each)}
    inner = {each.header for each in loops(graph.code, function) if each.body <= inside}
    pointers = {each.address for each in graph.code.pointer_calls(function)}
    if inner - retries - {header} or pointers & inside:
        yield None
    yield from (_instruction_cost(function.code[each]) for each in inside)
    for call in graph.code.calls(function):
        if call.address in inside:
            callee = call.callee
            if callee in callers or (graph.is_kernel(callee) and graph.skipped(callee)):
                yield None
            else:
                yield from _costs(graph, callee, callee.code, (*callers, callee))


def _only_retries(poll: Poll) -> bool:
    return bool(poll.retries_on) and not poll.waits_on and not poll.makes_progress


def _instruction_cost(statement: Statement) -> Cost:
    name = statement.op.name
    in_ram = statement.address >= memory_map.load().regions["banks"].base
    cycles = ATOMIC_CYCLES if name.startswith(("amo", "sc.")) else OTHER_CYCLES
    cycles = DIVISION_CYCLES if name.startswith(("div", "rem")) else cycles
    accesses = bool(statement.op.access_bytes and statement.op.rs1 != SP)
    return Cost(cycles + RAM_FETCH_CYCLES * in_ram, accesses + in_ram)
