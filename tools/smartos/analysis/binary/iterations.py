"""Lists ways round a loop: paths from its header back to it, through all the calls on the way.

There can be exponentially many. So the shortest come first, and only a few pass any one branch.
An iteration that only waits does little, and is among those.
"""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple, Protocol

from smartos.analysis.binary.disassembly import Code, Function, Statement
from smartos.analysis.binary.loops import Loop
from smartos.analysis.binary.symbolic import Machine

PATHS_PER_BRANCH, MOST_STEPS = 8, 100_000  # the second is for one loop


class Callees(Protocol):
    """What the search needs to know of a program's calls."""

    code: Code

    def skipped(self, function: Function) -> int | None:
        """For a function that is not to be entered, the words of arguments that its result depends
        on. Otherwise None."""

    def ends_the_run(self, function: Function) -> bool: ...

    def pointer_targets(self) -> Sequence[Function]: ...


class Step(NamedTuple):
    statement: Statement
    apply: Callable[[Machine, int], object] | None = None  # what it does, unless it is a branch
    taken: bool = False  # of a branch, as are the next two
    place: tuple[int, ...] = ()  # its address, after the return addresses of the open calls
    is_exit: bool = False  # its other way leaves the loop


class Path(NamedTuple):
    steps: Sequence[Step]
    is_exact: bool  # False if it skipped a call, guessed a pointer or went round an inner loop


class _Trail(NamedTuple):
    """A path's steps, from the last. Paths that part share what came before."""

    step: Step
    before: "_Trail | None"


class _Outcome(Enum):
    BACK_AT_HEADER = auto()
    DEAD_END = auto()


@dataclass
class _Walk:
    """A path so far."""

    address: int
    machine: Machine
    returns: tuple[int, ...] = ()
    trail: _Trail | None = None
    length: int = 0
    last_exit: int = 0
    is_exact: bool = True
    branches: dict[tuple[int, ...], list[bool]] = field(default_factory=dict)  # ways, by place
    facts: dict[object, bool] = field(default_factory=dict)  # the results of its tests

    def fork(self) -> "_Walk":
        machine = self.machine.fork()
        return replace(self, machine=machine, branches=dict(self.branches), facts=dict(self.facts))

    def add(self, step: Step, following: int) -> "_Walk":
        if step.apply:
            step.apply(self.machine, self.length)
        self.trail, self.length, self.address = _Trail(step, self.trail), self.length + 1, following
        return self

    def path(self) -> Path:
        steps, trail = [], self.trail
        while trail:
            steps.append(trail.step)
            trail = trail.before
        return Path(steps[::-1], self.is_exact)


class Iterations:
    def __init__(self, callees: Callees, loop: Loop) -> None:
        self._callees, self._code, self._loop = callees, callees.code, loop
        self._arrivals: Counter[tuple[int, ...]] = Counter()
        self._returned: Counter[tuple[int, ...]] = Counter()
        self._steps = 0
        self.is_complete = True  # once they have been listed: whether no path was left out

    def __iter__(self) -> Iterator[Path]:
        order = itertools.count()
        todo = [(0, next(order), _Walk(self._loop.header, Machine(self._loop.constants)))]
        while todo and self._steps < MOST_STEPS:
            walk = heapq.heappop(todo)[2]
            outcome = self._advance(walk)
            if outcome is _Outcome.BACK_AT_HEADER:
                yield walk.path()
            elif isinstance(outcome, list):
                for each in outcome:
                    heapq.heappush(todo, (each.length, next(order), each))
        self.is_complete &= not todo

    def _advance(self, walk: _Walk) -> _Outcome | list[_Walk]:
        """Goes on to the next jump or branch, and returns the walks that follow from it."""
        while True:
            self._steps += 1
            if not walk.returns and walk.address == self._loop.header and walk.length:
                return _Outcome.BACK_AT_HEADER
            each = self._code.statement(walk.address)
            if not each or not (walk.returns or walk.address in self._loop.body):
                return _Outcome.DEAD_END
            if each.is_branch:
                return self._branch(walk, each) if self._admits(walk) else _Outcome.DEAD_END
            if each.is_jump:
                return self._jump(walk, each) if self._admits(walk) else _Outcome.DEAD_END
            if not each.falls_through:
                return _Outcome.DEAD_END
            walk.add(Step(each, _executor(each)), each.end)

    def _admits(self, walk: _Walk) -> bool:
        """Paths that passed different exits are counted apart, so that each exit is on some."""
        key = (walk.last_exit, *walk.returns, walk.address)
        self._arrivals[key] += 1
        # Once enough paths have come out of a call, those that are still in it would be dropped.
        calls = [self._returned[key[:depth]] for depth in range(2, len(key))]
        admitted = self._arrivals[key] <= PATHS_PER_BRANCH > max(calls, default=0)
        self.is_complete &= admitted
        return admitted

    def _branch(self, walk: _Walk, each: Statement) -> list[_Walk]:
        place, targets = (*walk.returns, each.address), {False: each.end, True: each.target or 0}
        is_exit = not walk.returns and not self._loop.body.issuperset(targets.values())
        condition = walk.machine.branch(each, walk.length)
        before = walk.branches.get(place, [])
        if before:  # an inner loop has gone round, and ends now, whatever its count
            ways, walk.is_exact = [not before[0]] * (len(before) == 1), False
        elif condition.test in walk.facts:
            ways = [walk.facts[condition.test] == condition.taken_if]
        elif condition.taken is not None and not condition.inputs:
            ways = [condition.taken]
        else:  # what was read may have changed since, whatever the expressions say
            ways = [False, True]
        walks = [walk.fork() for _ in ways[1:]] + [walk]
        for taken, one in zip(ways, walks, strict=False):
            one.branches[place] = [*before, taken]
            one.last_exit = each.address if is_exit else one.last_exit
            if condition.taken is None:
                one.facts[condition.test] = taken == condition.taken_if
            one.add(Step(each, None, taken, place, is_exit), targets[taken])
        return walks[: len(ways)]

    def _jump(self, walk: _Walk, each: Statement) -> list[_Walk]:
        if each.is_return:
            return self._return(walk, each)
        function = self._code.at(each.address)
        if each.target is not None:
            if self._loop.cycle and not walk.returns and each.target in self._loop.body:
                return [walk.add(Step(each), each.target)]
            if each.is_call or self._code.at(each.target) is not function:
                return self._call(walk, each, each.target)
            return [walk.add(Step(each), each.target)]
        walk.is_exact = False
        if each not in self._code.pointer_calls(function):
            # The case that is taken depends on the register, as a branch's way does.
            step = Step(each, None, True, (*walk.returns, each.address))
            return [walk.fork().add(step, at) for at in self._code.switch_targets(function)]
        targets = self._callees.pointer_targets()
        return [one for callee in targets for one in self._call(walk.fork(), each, callee.address)]

    def _call(self, walk: _Walk, each: Statement, target: int) -> list[_Walk]:
        """Or a tail call."""
        callee = self._code.at(target)
        if self._callees.ends_the_run(callee):
            return []
        arguments = self._callees.skipped(callee)
        if arguments is None and each.end in walk.returns:  # recursion
            arguments = 1
        if arguments is not None:
            words, walk.is_exact = arguments, False
            walk.add(Step(each, lambda machine, _: machine.skip_call(target, words)), each.end)
            return [walk] if each.is_call else self._return(walk, each)
        if not each.is_call:
            return [walk.add(Step(each), target)]
        walk.returns += (each.end,)
        return [walk.add(Step(each, lambda machine, _: machine.enter()), target)]

    def _return(self, walk: _Walk, each: Statement) -> list[_Walk]:
        if not walk.returns:
            return []
        self._returned[(walk.last_exit, *walk.returns)] += 1
        following, walk.returns = walk.returns[-1], walk.returns[:-1]
        return [walk.add(Step(each, lambda machine, _: machine.leave()), following)]


def _executor(statement: Statement) -> Callable[[Machine, int], None]:
    return lambda machine, step: machine.execute(statement, step)
