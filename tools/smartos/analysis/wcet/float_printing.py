"""Bounds `os_format_float`, from what os/libs/format_float.c says of its loops.

A loop there goes round once for each digit if it calls `next_digit`, and else at most once for each
limb of 16 bits or chunk of 4 digits. How many there are follows from the range of the number:
that of a `float` if it was one, or else of a `double`. The arithmetic is run once, with nothing
printed. Then the most bytes that the conversion can have are printed one by one.
"""

from typing import NamedTuple

from smartos.analysis.wcet import library, summaries
from smartos.analysis.wcet.executor import Executor, Frame
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.memory import stack_offsets
from smartos.analysis.wcet.ranges import WORD, Range
from smartos.analysis.wcet.results import STACK
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, add, subtract, unknown
from smartos.program.internals import DIGIT_STEPS, FORMAT, FORMAT_REPEAT, NEXT_DIGIT
from smartos.program.riscv import A0, SP

_CHUNK_DIGITS = 4  # `next_digit` loops once for so many, so each call is charged its share
_MOST_BYTES = 1000
_HEX_DIGITS = 32  # which `%a` makes if it has no precision


class Reach(NamedTuple):
    limbs: int
    whole_digits: int
    places: int  # from the point to the first digit, on either side, with a chunk's leading zeros


_FLOAT, _DOUBLE = Reach(18, 39, 48), Reach(79, 309, 328)


class _Arithmetic(NamedTuple):
    """The `Callees` of the run that prints nothing."""

    limbs: int
    digits: int

    def limits(self, run: Executor, entry: int) -> dict[int, int]:
        graph, name = run.code.graphs.at(entry), run.image.name

        def makes_digits(loop: Loop) -> bool:
            ends = (graph.blocks[each].code[-1] for each in loop.blocks)
            return any(name(op.target(pc) or 0) == NEXT_DIGIT for pc, op in ends)

        is_spread = name(entry).partition(".")[0] == NEXT_DIGIT
        limbs = -(-self.limbs // _CHUNK_DIGITS) if is_spread else self.limbs
        return {each.head: self.digits if makes_digits(each) else limbs for each in graph.loops}

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        run.memory.slave_of_pointer = lambda _: STACK
        if (name := run.image.name(frame.entry)) == FORMAT_REPEAT:
            state.registers[A0 + 2] = 0
        elif name in ("memcpy", "memset"):
            return library.call(run, state, frame)
        else:
            frame.limits = self.limits(run, frame.entry)
            if name.partition(".")[0] in DIGIT_STEPS and frame.limits:  # run once for all calls
                run.memory.forget_stack(state, -WORD, 0)
                return summaries.charge(run, state, frame, summaries.Given(variant=self))
        return None

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        return None

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        return None

    def recursion(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        return None


def _most_bytes(style: str, precision: int, reach: Reach) -> int:
    """With a sign, a point, a carry, and an exponent or `0x`."""
    return precision + {"f": 3 + reach.whole_digits, "a": 12}.get(style, 8)


def call(run: Executor, state: State, frame: Frame, is_float: bool) -> list[State] | None:
    """None if the conversion is not known well enough."""
    layouts, (format_, letter) = (
        run.image.kernel.layouts_at(frame.entry),
        state.registers[A0 : A0 + 2],
    )

    def member(path: str) -> Value:
        return add(format_, layouts.member(f"{FORMAT}.{path}").offset)

    def field(name: str, size: int = 4) -> Range:
        value = run.memory.load(state, member(f"conversion.{name}"), size)
        return state.facts.range(value).view(True)

    argument = run.memory.load(state, member("arguments"), 4)
    offsets, graph = stack_offsets(argument, state.facts), run.code.graphs.at(frame.entry)
    ends = (each.code[-1] for each in graph.blocks.values())
    callees = {run.image.name(op.target(pc) or 0): op.target(pc) or 0 for pc, op in ends}
    if not isinstance(letter, int) or not offsets or offsets.step or NEXT_DIGIT not in callees:
        return None
    reach = _FLOAT if is_float else _DOUBLE
    style, (least, precision, _) = chr(letter).lower(), field("precision")
    if least < 0:
        precision = max(precision, _HEX_DIGITS if style == "a" else 6)
    count = max(_most_bytes(style, precision, reach), field("width").high)
    if count > _MOST_BYTES or field("size", 1).high > 1:  # a `long double`
        return None
    arithmetic = _Arithmetic(reach.limbs, reach.places + precision + 2 + _CHUNK_DIGITS)
    frame.limits = arithmetic.limits(run, frame.entry)
    given, sp = summaries.Given(variant=arithmetic, callees=arithmetic), state.registers[SP]
    summary = summaries.find(run, state, frame, given)
    if not summary or summary.lowest is None:
        return None
    (state,) = summaries.apply(run, state, frame, summary)
    run.memory.store(state, member("arguments"), 4, add(argument, -offsets.low % 8 + 8))
    state.registers[SP] = subtract(sp, -summary.lowest)
    done = state.copy()
    for _ in range(count):
        state.registers[A0 : A0 + 3] = [format_, unknown(), 1]
        inner = Frame(callees[FORMAT_REPEAT], frame.site, frame.returns_to, state.registers[SP])
        state, *others = run.enter(state, inner)
        if others:
            return None
        done = done.join(state)
    done.registers[SP] = sp
    return [run.skip(done)]
