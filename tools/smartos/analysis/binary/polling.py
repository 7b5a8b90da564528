"""Finds the loops whose length can depend on another task, a device or the time.

One run says nothing of how long such a loop can last. To find them, each way round a loop is
executed three times in a row, symbolically, in a world where nothing else moves. The first pass
only replaces the values from before the loop. The other two are compared:

- If every branch tests the same values in both, the path can repeat for ever. It **waits** for what
  it reads to change.
- If the path gets past an exit only when what it reads has changed, as after a failed `sc.w`, it
  **retries**: each iteration needs a write by someone else.
- An exit can test new values each time and yet come no nearer by itself: it tests a sum or a
  history of one word, as a debouncer does, or the slots of a ring in turn. If the path has no
  better exit, it **waits** too.
- Otherwise the path makes progress. But an exit that tests the same values in both, or such a
  sum, is an **early exit**, as in a poll that gives up after a count.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.analysis.binary.disassembly import Function, Statement
from smartos.analysis.binary.iterations import Callees, Iterations, Path
from smartos.analysis.binary.loops import Loop
from smartos.analysis.binary.symbolic import Condition, Expression, Machine

Reads = set[Statement]  # loads, atomics and reads of CSRs


@dataclass(eq=False)
class Poll:
    """A loop, and the reads on which each of the three kinds of behaviour depends."""

    loop: Loop
    waits_on: Reads = field(default_factory=set)
    retries_on: Reads = field(default_factory=set)
    # By the exit's branch, and whether that is taken to leave the loop.
    exits_on: dict[tuple[Statement, bool], Reads] = field(default_factory=lambda: defaultdict(set))
    fixed: dict[Statement, int] = field(default_factory=dict)  # reads with constant addresses
    makes_progress: bool = False  # on some path that goes round no inner loop
    only_waits: bool = False  # nothing that it does itself can ever end it

    @property
    def reads(self) -> Reads:
        return self.waits_on.union(self.retries_on, *self.exits_on.values())

    def guards(self, read: Statement) -> Reads:
        """Compilers test a `while` once before its loop, so a run may never enter the loop itself.
        These are the loads that may be that copy of a read."""
        code = self.loop.function.code
        before = (each for at, each in code.items() if at not in self.loop.body)
        alike = (read.op.name, read.op.immediate)
        is_inside = read.address in code and read.op.loads
        return {e for e in before if is_inside and (e.op.name, e.op.immediate) == alike}


def sleeps(function: Function) -> Statement | None:
    """The first instruction that stops the core until something happens, if it has one."""
    names = ("wfi", "wrs.nto", "wrs.sto")
    return next((each for each in function.code.values() if each.op.name in names), None)


def examine(callees: Callees, loop: Loop) -> Poll:
    poll, iterations = Poll(loop), Iterations(callees, loop)
    surely_waits = [_examine_path(path, poll) for path in iterations]
    poll.only_waits = iterations.is_complete and bool(poll.waits_on) and all(surely_waits)
    return poll


class _Pass(NamedTuple):
    """One execution of a path, by the number of the step."""

    conditions: dict[int, Condition]
    reads: dict[int, tuple[Expression, Expression]]  # where, and what

    @property
    def seen(self) -> dict[int, object]:
        return {**{number: each.test for number, each in self.conditions.items()}, **self.reads}


def _replay(path: Path, machine: Machine, start: int = 0) -> _Pass:
    """The steps are numbered from `start`."""
    conditions: dict[int, Condition] = {}
    machine.reads = {}
    for number, step in enumerate(path.steps, start):
        if step.apply:
            step.apply(machine, number)
        elif step.statement.is_branch:
            conditions[number] = machine.branch(step.statement, number)
        elif step.place:  # a `switch`
            index, inputs = machine.registers[step.statement.op.rs1]
            conditions[number] = Condition(("switch", index, index), True, None, inputs)
    return _Pass(conditions, machine.reads)


def _examine_path(path: Path, poll: Poll) -> bool:
    """Adds to `poll`. Returns False if the path might end the loop by itself."""
    machine, steps = Machine(poll.loop.constants), path.steps
    _replay(path, machine, -len(steps))  # so an input below 0 has lasted two iterations
    passes = _replay(path, machine), _replay(path, machine)
    (second, third), (before, after) = (e.conditions for e in passes), (e.seen for e in passes)
    changes = {number for number in after if after[number] != before.get(number)}
    for number, ((symbol, address), _) in machine.reads.items():
        if not symbol:
            poll.fixed[steps[number].statement] = address

    def inputs(*numbers: int) -> set[int]:
        return {each % len(steps) for number in numbers for each in third[number].inputs}

    def reads(numbers: Iterable[int]) -> Reads:
        return {steps[each].statement for each in inputs(*numbers) if each in machine.reads}

    # An inner loop was cut short, so its branches can have gone against their conditions.
    visits = Counter(steps[number].place for number in third)
    impossible = {
        number
        for conditions in (second, third)
        for number, each in conditions.items()
        if each.taken not in (None, steps[number].taken) and visits[steps[number].place] == 1
    }
    exits = [number for number in third if steps[number].is_exit]
    repeats = changes.isdisjoint(third)
    deciding = inputs(*exits).union(exits)
    if needs_change := impossible if repeats else impossible & deciding:
        poll.retries_on |= reads(needs_change)
        return False
    if repeats:
        once = (number for number in third if visits[steps[number].place] == 1)
        results = {(third[each].test, steps[each].taken == third[each].taken_if) for each in once}
        if len(dict(results)) < len(results) or machine.are_contradictory(dict(results)):
            return True  # no run takes this path
        poll.waits_on |= reads(third)
        places = [address for address, _ in machine.reads.values()]
        return path.is_exact and not machine.guessed and not _may_overwrite(machine, places)
    poll.makes_progress |= all(each == 1 for each in visits.values())
    early = {number for number in exits if changes.isdisjoint({number, *inputs(number)})}
    stalls = {number: _stalls(path, machine, *passes, number) for number in exits}
    if all(any(stalls[number]) or number in early for number in exits):
        poll.waits_on.update(*(each.summed | each.circled for each in stalls.values()))
    for number in exits:
        if found := reads([number]) if number in early else stalls[number].summed:
            poll.exits_on[steps[number].statement, not steps[number].taken] |= found
    return False


class _Stalls(NamedTuple):
    """The reads that can keep a branch from coming nearer to its other way."""

    summed: Reads  # of one word again and again, into a value that lasts
    circled: Reads  # of words that can form a ring


def _stalls(path: Path, machine: Machine, before: _Pass, after: _Pass, branch: int) -> _Stalls:
    found, length = _Stalls(set(), set()), len(path.steps)
    old, new = before.conditions[branch], after.conditions[branch]
    if all(one[0] == two[0] for one, two in zip(old.test[1:], new.test[1:], strict=True)):
        return found  # only constants differ, so it counts
    bases = {address[0] for address, _ in after.reads.values()}
    for number in {each % length for each in new.inputs} & before.reads.keys() & after.reads.keys():
        (first, value), (address, _) = before.reads[number], after.reads[number]
        read = path.steps[number].statement
        if address in machine.memory:
            continue  # the path stores it, and that is its progress
        if first == address:
            if number - length in new.inputs:
                found.summed.add(read)
        elif machine.follows_link(first, address):
            if value[0] not in bases:  # a test of the link itself finds the list's end
                found.circled.add(read)
        elif machine.wraps(first, address, is_text=read.op.access_bytes == 1):
            found.circled.add(read)
    return found


def _may_overwrite(machine: Machine, places: Iterable[Expression]) -> bool:
    """Whether the path may store to one of these addresses by another name, or to part of it."""
    stores = [each for each in machine.memory if each[0] != machine.stack]
    return any(
        symbol != place[0] or 0 < abs(offset - place[1]) < 4
        for place in places
        for symbol, offset in stores
    )
