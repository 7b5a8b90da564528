"""Says how the time argument of a call was made, from its two words."""

from smartos.analysis.wcet.ranges import HALF, MASK, WORD, between
from smartos.analysis.wcet.results import Timeout
from smartos.analysis.wcet.state import LAST_CLOCK, LAST_WAKE, State
from smartos.analysis.wcet.values import (
    Facts,
    Symbol,
    Test,
    Value,
    add,
    factor,
    subtract,
    terms_of,
    unknown,
)
from smartos.program import api
from smartos.program.riscv import A0

Time = list[Value]  # the low word, then the high one

_START_HIGH = Symbol()
_START: Time = [Symbol().value, _START_HIGH.value]


def constant(time: Time, facts: Facts) -> int | None:
    low, high = map(facts.constant, time)
    return None if low is None or high is None else high * WORD + low


def later(time: Time, ns: int) -> Time:
    """As the compiler adds: the carry is whether the low word has wrapped."""
    low = add(time[0], ns & MASK)
    carry = Symbol(between(0, 1), origin=Test("bltu", low, time[0])).value
    return [low, add(add(time[1], carry), ns // WORD)]


def _distance(time: Time, earlier: Time, facts: Facts) -> int | None:
    first, second = constant(earlier, facts), constant(time, facts)
    if first is not None and second is not None:
        return second - first if second >= first else None
    low, high = subtract(time[0], earlier[0]), subtract(time[1], earlier[1])
    if not isinstance(low, int):
        return None
    if (high if isinstance(high, int) else high.constant) >= HALF:  # it is the earlier one
        return None
    if isinstance(high, int):
        return high * WORD if not low else None
    carries = (Test("bltu", time[0], earlier[0]), Test("bltu", time[0], low))
    has_carried = len(high.terms) == 1 and high.terms[0][1] == 1
    return (
        high.constant * WORD + low if has_carried and high.terms[0][0].origin in carries else None
    )


def classify(call: api.Call, state: State, periods: set[int]) -> tuple[Timeout, int]:
    """`periods` gathers those that the task has been seen to have."""
    if call.time is None:
        return Timeout.FOREVER, 0
    registers = state.registers
    time = registers[A0 + call.time : A0 + 8][:2]
    if len(time) < 2:  # it is on the stack
        return Timeout.UNKNOWN, 0
    ns = constant(time, state.facts)
    if ns in (0, WORD * WORD - 1):
        return Timeout.FOREVER if ns else Timeout.TRY, 0
    if call.after is not None:
        return (Timeout.UNKNOWN, 0) if ns is None else (Timeout.AFTER, ns)
    for timeout, place in ((Timeout.EVERY, LAST_WAKE), (Timeout.AFTER, LAST_CLOCK)):
        if (ns := _distance(time, registers[place : place + 2], state.facts)) is not None:
            periods |= {ns} if timeout is Timeout.EVERY else set()
            return timeout, ns
    last = registers[LAST_WAKE : LAST_WAKE + 2]
    before, now = (_distance(each, _START, state.facts) for each in (last, time))
    if before is not None and now is not None and now > before:
        periods.discard(now - before)  # it is the start plus an offset, which may yet wrap
        return Timeout.EVERY, now - before
    # A loop's induction may lose the carry. Then the low words must differ as in its first rounds.
    low = subtract(time[0], last[0])
    same = [each for each in periods if each & MASK == low]
    if isinstance(low, int) and low < HALF and factor(time[1], _START_HIGH):
        same.append(low)
    if same and _can_grow(time[1]):
        return Timeout.EVERY, min(same)
    return Timeout.UNKNOWN, 0


def _can_grow(high: Value) -> bool:
    """A time that is counted in 32 bits has at most a carry or a sign there, and goes back when it
    wraps."""
    terms = terms_of(high)
    return any(each is not _START_HIGH and each.range.span > 1 for each, _ in terms)


def note_result(name: str, before: State, after: State) -> None:
    """For a call that returns a time."""
    now: Time = [unknown(), unknown()]
    ns = constant(before.registers[A0 : A0 + 2], before.facts)
    if name == "getTime" or (name == "getTimeAfter" and ns is not None and ns < WORD * WORD // 2):
        after.registers[LAST_CLOCK : LAST_CLOCK + 2] = now
        after.registers[A0 : A0 + 2] = now if ns is None or name == "getTime" else later(now, ns)
    elif name == "getStartTime":
        after.registers[A0 : A0 + 2] = _START
        if after.registers[LAST_WAKE : LAST_WAKE + 2] == [0, 0]:
            after.registers[LAST_WAKE : LAST_WAKE + 2] = _START
