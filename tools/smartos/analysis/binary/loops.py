"""The loops in a function's control-flow graph, and those that calls make."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from smartos.analysis.binary.disassembly import WORD, Code, Function, Statement, follow


class Loop(NamedTuple):
    function: Function
    header: int  # each iteration starts at this instruction
    body: frozenset[int]  # the addresses of its instructions, those of inner loops too
    constants: Mapping[int, int]  # the registers that have one value whenever an iteration starts
    # Of a recursion, whose iteration ends with a call of `function`: all that it can pass through.
    cycle: tuple[Function, ...] = ()

    @property
    def site(self) -> int:
        """An instruction on the line of its condition: its last exit, if it has one."""
        code = (each for owner in self.cycle or [self.function] for each in owner.code.values())
        branches = (each for each in code if each.is_branch and each.address in self.body)
        exits = (e.address for e in branches if not {e.end, e.target} <= self.body)
        return max(exits, default=self.header)


def loops(code: Code, function: Function) -> list[Loop]:
    """A depth-first search finds the edges that lead back to an instruction on its own path. That
    one is a header, and the loop is all that lies on a way from it to such an edge."""
    successors = {at: _successors(code, function, each) for at, each in function.code.items()}
    predecessors, latches = _reversed(successors), defaultdict(list)
    for latch, header in _back_edges(successors, function.address) if successors else ():
        latches[header].append(latch)
    found, known = [], _constants(function, successors) if latches else {}
    for header, ends in latches.items():
        body = _reachable(predecessors, ends, header) & _reachable(successors, [header], None)
        found.append(Loop(function, header, frozenset({header, *body}), known[header]))
    return found


def recursion(code: Code, function: Function, callees: Collection[Function]) -> Loop | None:
    """The loop of all the ways on which it can come to call itself, directly or through `callees`.
    Each call of those is taken as a jump too."""
    starts = {each.address for each in callees}
    successors = {
        at: _successors(code, owner, each) + list(starts & {each.target})
        for owner in callees
        for at, each in owner.code.items()
    }
    start = function.address
    calls = (each for owner in callees for each in owner.code.values() if each.target == start)
    ends = [each.address for each in calls if each.is_call or each.address not in function.code]
    body = _reachable(_reversed(successors), ends, start) & _reachable(successors, [start], None)
    return Loop(function, start, frozenset(body), {}, tuple(callees)) if body else None


def fixed_stores(code: Code, function: Function) -> set[int]:
    """The words that it can write at a constant address."""
    successors = {at: _successors(code, function, each) for at, each in function.code.items()}
    known = _constants(function, successors) if successors else {}
    stores = ((function.code[at].op, registers) for at, registers in known.items())
    return {
        registers[op.rs1] + op.immediate & WORD & ~3
        for op, registers in stores
        if op.stores and op.rs1 in registers
    }


def _reversed(successors: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    predecessors = defaultdict(list)
    for address, following in successors.items():
        for each in following:
            predecessors[each].append(address)
    return predecessors


def _successors(code: Code, function: Function, each: Statement) -> list[int]:
    following = [each.end] * each.falls_through
    if not each.is_call and not each.is_return:
        if each.target is not None:
            following.append(each.target)
        elif each.is_jump:
            following += code.switch_targets(function)
    return [address for address in following if address in function.code]


def _constants(
    function: Function, successors: Mapping[int, Sequence[int]]
) -> dict[int, dict[int, int]]:
    """Before each instruction, the registers that hold the same constant on every way to it."""
    before: dict[int, dict[int, int]] = {function.address: {}}
    todo = [function.address]
    while todo:
        address = heapq.heappop(todo)
        follow(function.code[address], after := dict(before[address]))
        for each in successors[address]:
            common = dict(before.get(each, after).items() & after.items())
            if before.get(each) != common:
                before[each] = common
                heapq.heappush(todo, each)
    return before


def _back_edges(successors: Mapping[int, Sequence[int]], start: int) -> Iterator[tuple[int, int]]:
    path, on_path, seen = [(start, iter(successors[start]))], {start}, {start}
    while path:
        address, rest = path[-1]
        if (following := next(rest, None)) is None:
            on_path.remove(path.pop()[0])
        elif following in on_path:
            yield address, following
        elif following not in seen:
            path.append((following, iter(successors[following])))
            on_path.add(following)
            seen.add(following)


def _reachable(
    edges: Mapping[int, Sequence[int]], starts: Iterable[int], barrier: int | None
) -> set[int]:
    seen = set(starts)
    todo = list(seen)
    while todo:
        if (address := todo.pop()) != barrier:
            new = set(edges.get(address, ())) - seen
            seen |= new
            todo += new
    return seen
