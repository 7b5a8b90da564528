"""Runs a loop: round by round while that is cheap, and then all its other rounds at once.

Round by round is exact for an inner loop that follows an outer index, and needs no counter. To run
the rest at once, each value that has just moved by a constant becomes `value + step * k`, where k
counts the rounds, and the others that change are widened. The body is run until it leads back to
that same state with k + 1, which proves it by induction. A test that every round passes, and that
must fail when k is n, then bounds the loop at n rounds. Its cost is n times the dearest round, and
the way out.
"""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.induction import Induction, rounds_left
from smartos.analysis.wcet.memory import NO_POLL
from smartos.analysis.wcet.meters import End, Readings
from smartos.analysis.wcet.results import Call, Cause, Unbounded
from smartos.analysis.wcet.state import Frontier, State
from smartos.analysis.wcet.tally import Carried, Meter, Repeated, Tally

if TYPE_CHECKING:
    from smartos.analysis.wcet.executor import Executor

FORK_STEPS = 40  # the instructions that take as long to analyse as a fork and its join
_ROUNDS_BEFORE_ESTIMATE, _STEPS_BEFORE_ESTIMATE = 8, 2000
# For a loop with no counter that could end in any round. This lets 64 bits be shifted out.
_PATIENT_ROUNDS, _PATIENT_STEPS = 66, 30_000
_LONGEST_TEXT = 1024
_MOST_GUESSES = 4
_ADVICE = "put OS_LOOP_BOUND(n); first in its body"

_Round = tuple[State | None, Frontier, Readings]  # back at the head, out of the loop, and meters


def run(executor: Executor, graph: Graph, loop: Loop, entering: Frontier) -> Frontier:
    """The states that leave the loop."""
    exits, at_head = Frontier(), entering.waiting.pop(loop.head, [])
    if entering.waiting:  # in its middle
        exits = executor.run_pass(graph, loop, entering)
        at_head += exits.waiting.pop(loop.head, [])
    for state in at_head:
        exits.extend(_Run(executor, graph, loop).finish(state))
    return exits


class _Run:
    """From one entry into a loop. A round ends back at the head."""

    def __init__(self, executor: Executor, graph: Graph, loop: Loop) -> None:
        self._executor, self._graph, self._loop = executor, graph, loop
        self._exits, self._rounds = Frontier(), 0
        self._annotation = executor.code.annotations.of(graph, loop)
        self._limit = executor.frames[-1].limits.get(loop.head, self._annotation.rounds)

    def finish(self, state: State) -> Frontier:
        executor, head = self._executor, self._loop.head
        first_step, first_segment = executor.steps, executor.meters.segments_ended
        is_hopeless = executor.rounds.get(head, 0) is None
        is_endless = self._graph.reaches(self._loop, ()) <= self._loop.blocks
        expected: int | None = None  # rounds in all
        assumed = executor.callees.assumed_rounds(self._graph, self._loop)
        has_estimated, open_rounds = False, 0
        while True:
            previous = state.copy() if self._rounds else None
            back, exits = self._pass(state)
            self._exits.extend(exits)
            if not back or (self._rounds == self._limit and self._obeys_limit(back)):
                return self._done(self._rounds)
            state, spent = back, executor.steps - first_step
            self._rounds += 1
            open_rounds += bool(exits.waiting)
            if not previous or (executor.is_patient and self._rounds < _LONGEST_TEXT):
                continue
            if (
                is_endless
                or (is_hopeless and open_rounds > 1)
                or executor.meters.segments_ended > first_segment
            ):
                return self._summarise(previous, state)
            is_due = self._rounds >= _ROUNDS_BEFORE_ESTIMATE or spent > _STEPS_BEFORE_ESTIMATE
            is_due |= assumed is not None or executor.steps > executor.effort
            if is_due and not has_estimated:
                has_estimated, expected = True, self._estimate(previous, state)
            if expected is None and assumed is not None and open_rounds > assumed:
                return self._done(self._rounds - 1)
            room = executor.effort - executor.steps
            if expected is not None and self._rounds <= expected:
                is_cheap = (expected - self._rounds) * spent / self._rounds < room / 2
                is_cheap = is_cheap or expected - self._rounds <= 2
            elif open_rounds > 1:
                steps = _PATIENT_STEPS if room > 0 else _PATIENT_STEPS // 4
                is_cheap = open_rounds < _PATIENT_ROUNDS and spent < steps
            else:
                is_cheap = spent < max(room + spent, _PATIENT_STEPS)
            if not is_cheap:
                return self._summarise(previous, state)

    def _done(self, rounds: int | None) -> Frontier:
        before = self._executor.rounds.get(self._loop.head, 0)
        most = None if rounds is None or before is None else max(rounds, before)
        self._executor.rounds[self._loop.head] = most
        return self._exits

    def _pass(self, state: State) -> tuple[State | None, Frontier]:
        """One round: the state that comes back to the head, and those that leave."""
        frontier = Frontier()
        frontier.add(self._loop.head, state)
        exits = self._executor.run_pass(self._graph, self._loop, frontier)
        back = exits.waiting.pop(self._loop.head, [])
        if not back:
            return None, exits
        joined = reduce(State.join, sorted(back, key=lambda each: -len(each.held)))
        if any(each.held != joined.held for each in back):
            self._refuse_locks(joined)
        return joined, exits

    def _refuse_locks(self, state: State) -> None:
        why = "a loop does not hold the same locks each time round"
        state.recent.count(self._executor.unbounded(Cause.HELD, self._place(), why))
        self._executor.is_complete = False

    def _obeys_limit(self, state: State) -> bool:
        """False if the loop must go on past its OS_LOOP_BOUND, which is then reported."""
        if self._exits.waiting or self._loop.head in self._executor.frames[-1].limits:
            return True
        why = "a loop always runs more often than its OS_LOOP_BOUND says"
        state.recent.count(self._executor.unbounded(Cause.LOOP, self._place(), why, "raise it"))
        self._limit = None
        return False

    def _left(self, induction: Induction, back: State) -> int | None:
        """The most rounds to come."""
        found = [rounds_left(induction.counter, back.facts)]
        found.append(None if self._limit is None else self._limit - self._rounds)
        return min((each for each in found if each is not None), default=None)

    def _trial(self, induction: Induction) -> _Round:
        """One round from the induction's state, with the meters at 0."""
        executor, state = self._executor, induction.state.copy()
        state.set_meters({Carried(each): Tally() for each in state.meters})
        outer, executor.meters.readings = executor.meters.readings, {}
        executor.counters.append(induction.counter)
        try:
            return *self._pass(state), executor.meters.readings
        finally:
            executor.counters.pop()
            executor.meters.readings = outer

    def _estimate(self, previous: State, state: State) -> int | None:
        """A guess, which only decides how the loop is run."""
        induction, rounds = Induction(previous, state), dict(self._executor.rounds)
        back, _, _ = self._trial(induction)
        self._executor.rounds = rounds
        left = self._left(induction, back) if back else 0
        return None if left is None else self._rounds + left

    def _summarise(self, previous: State, state: State) -> Frontier:
        executor, memory = self._executor, self._executor.memory
        induction = Induction(previous, state)
        induction.state.start = None
        outer_poll, memory.oldest_poll = memory.oldest_poll, NO_POLL
        (back, exits, readings), left = self._settle(induction)
        polls = memory.oldest_poll < induction.counter.number
        memory.oldest_poll = min(memory.oldest_poll, outer_poll)
        assumed = executor.callees.assumed_rounds(self._graph, self._loop)
        if left is None and assumed is not None:
            left = max(assumed - self._rounds, 0)
        is_cut = back and left is not None and self._rounds + left == self._limit
        if is_cut and not exits.waiting and not self._obeys_limit(state):
            return self._summarise(previous, state)
        if back and back.held != state.held:
            self._refuse_locks(state)
        if back:
            executor.repeat(state.balances, back.balances)
        polls = polls and not (back and back.facts.tests - state.facts.tests)
        at_head = self._at_head(
            state.read_meters(), back.read_meters() if back else {}, left, polls
        )
        for (meter, end), tally in readings.items():
            for key, total in _resolved({meter: tally}, at_head).items():
                executor.meters.record(key, end, total)
        for each in (each for states in exits.waiting.values() for each in states):
            each.set_meters(_resolved(each.read_meters(), at_head))
            each.facts.tests = frozenset(e for e in each.facts.tests if not induction.is_in(e))
        self._exits.extend(exits)
        return self._done(None if left is None else self._rounds + left)

    def _settle(self, induction: Induction) -> tuple[_Round, int | None]:
        """Widens the induction's state until it holds. Returns its round, and the most of those."""
        guesses = 0
        while True:
            back, _, _ = trial = self._trial(induction)
            if not back:
                return trial, 0
            left, meters = self._left(induction, back), induction.state.meters
            started = {e for e in back.meters if not isinstance(e, Carried) and e not in meters}
            induction.state.meters = {**meters, **dict.fromkeys(started, Tally())}
            is_short = induction.rounds is not None and (left is None or left > induction.rounds)
            if is_short:
                guesses += 1
                induction.count_to(left if guesses < _MOST_GUESSES else None)
            if not induction.widen(back) and not is_short and not started:
                return self._trial(induction) if induction.narrow(back) else trial, left

    def _at_head(
        self, first: dict[Meter, Tally], back: dict[Meter, Tally], rounds: int | None, polls: bool
    ) -> dict[Meter, Tally]:
        """The most that each meter reads at the head. It was running when the summary began, or was
        started in a round; and then it may run through further rounds."""
        result = dict(first)
        through = {key.meter: each for key, each in back.items() if isinstance(key, Carried)}
        for meter, tally in back.items():
            if not isinstance(meter, Carried):
                result[meter] = tally.either(result.get(meter))
        for meter in through.keys() & result.keys():
            total = result[meter] = result[meter].then(
                through[meter], 1 if rounds is None else rounds
            )
            if rounds is None:
                total.count(replace(self._explain(polls), iteration=through[meter].work()))
                for call in (each for each in through[meter].counts if isinstance(each, Call)):
                    total.count(Repeated(call))
                self._executor.meters.record(meter, End.NEVER, total)
        return result

    def _place(self) -> int:
        """The branch that best stands for the loop: the last that can leave it, or go round."""
        loop, blocks = self._loop, [self._graph.blocks[each] for each in sorted(self._loop.blocks)]
        leaving = [e for e in blocks if not loop.blocks.issuperset(e.successors)]
        closing = [e for e in blocks if loop.head in e.successors]
        return ([e for e in leaving if e in closing] or leaving or closing)[-1].code[-1][0]

    def _explain(self, polls: bool) -> Unbounded:
        executor, pc = self._executor, self._place()
        own = (self._graph.blocks[e] for e in self._loop.blocks if e not in self._loop.inner)
        names = {op.name for block in own for _, op in block.code}
        cause, why = Cause.LOOP, "a loop has no bound"
        if names & {"sc.w", "amocas.b", "amocas.h"}:
            cause, why = Cause.RETRY, "a loop retries an atomic update"
        elif polls:
            cause, why = Cause.POLL, "a loop waits for something outside the task"
        if pc < executor.image.application_start:
            return executor.unbounded(cause, pc, f"in {executor.image.name(pc)}, {why}")
        return executor.unbounded(cause, pc, why, self._annotation.refusal or _ADVICE)


def _resolved(meters: dict[Meter, Tally], at_head: dict[Meter, Tally]) -> dict[Meter, Tally]:
    """Adds to each carried meter what it read at the head."""
    result: dict[Meter, Tally] = {}
    for key, tally in meters.items():
        if not isinstance(key, Carried):
            result[key] = tally.either(result.get(key))
        elif key.meter in at_head:
            result[key.meter] = at_head[key.meter].then(tally).either(result.get(key.meter))
    return result
