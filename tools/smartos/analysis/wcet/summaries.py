"""Functions that are run once, apart from their caller, and then only charged at each call.

That suits one that reads nothing but its arguments and constants, and writes only its own stack.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from smartos.analysis.wcet.executor import Callees, Executor, Exhausted, Frame
from smartos.analysis.wcet.memory import STACK_TOP
from smartos.analysis.wcet.meters import End
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.tally import Opening, Start
from smartos.analysis.wcet.values import unknown
from smartos.program.riscv import A0, SP

_EFFORT = 200_000
_CALL_STEPS = 10


class Given(NamedTuple):
    """What such a run starts from."""

    words: Mapping[int, Words] = {}  # the registers that are not to be taken as unknown
    rooms: Mapping[int, int] = {}  # those that point at strings, and the most bytes of each
    prints: bool = False
    variant: Hashable = None  # whatever else makes one run differ from another
    callees: Callees | None = None  # if they are not the caller's


def charge(run: Executor, state: State, frame: Frame, given: Given) -> list[State] | None:
    """The states after the call, or None if it has no bound."""
    summary = find(run, state, frame, given)
    return apply(run, state, frame, summary) if summary else None


def find(run: Executor, state: State, frame: Frame, given: Given) -> Executor | None:
    place = (run.site(frame.site), state.held, run.entry) if given.prints else None
    facts = given.variant, *given.words.items(), *given.rooms.items()
    if (key := (frame.entry, run.entry.stack_in_bank, place, facts)) not in run.code.summaries:
        run.code.summaries[key] = _summarise(run, state, frame, given)
    return run.code.summaries[key]


def apply(run: Executor, state: State, frame: Frame, summary: Executor) -> list[State]:
    run.steps += _CALL_STEPS
    if not (tally := summary.meters.readings.get((Start(None), End.RETURN))):
        run.meters.exit(state)
        return []
    state.recent = state.recent.then(tally)
    for (meter, end), each in summary.meters.readings.items():
        if isinstance(meter, Opening):
            run.meters.record(meter, end, each)
    run.reach(state.registers[SP], state.facts, None if summary.lowest is None else -summary.lowest)
    if (summary, frame.returns_to) not in run.summarised:
        run.summarised.add((summary, frame.returns_to))
        run.edges |= {(start, end or frame.returns_to) for start, end in summary.edges}
    return [run.skip(state)]


def _summarise(run: Executor, state: State, frame: Frame, given: Given) -> Executor | None:
    callees = given.callees or run.callees
    summary = Executor(run.code, run.entry, run.memory.blank(), callees, _EFFORT)
    summary.is_strict, summary.is_patient = True, given.prints
    first = summary.first_state()
    first.held, first.registers[A0] = state.held, unknown()
    for number, words in given.words.items():
        first.registers[number] = words.fresh()
    for number, room in given.rooms.items():
        first.registers[number] = summary.memory.string(first.registers[number], room)
    try:
        own = Frame(frame.entry, run.site(frame.site), 0, STACK_TOP.value, frame.limits)
        for each in summary.enter(first, own):
            summary.meters.end(each, summary.unbounded)
    except Exhausted:
        return None
    return summary
