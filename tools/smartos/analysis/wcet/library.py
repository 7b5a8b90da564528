"""What is known of the C library's functions and libgcc's, beyond what their code shows."""

import re
from collections.abc import Container

from smartos.analysis.wcet import summaries
from smartos.analysis.wcet.executor import Code, Executor, Frame
from smartos.analysis.wcet.floats import FA0
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.induction import MOST_ROUNDS
from smartos.analysis.wcet.memory import stack_offsets
from smartos.analysis.wcet.ranges import HALF
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, subtract
from smartos.program.riscv import A0, RA

# Functions from numbers to a number. The first group has the width of libgcc's operands.
_BINARY = re.compile(r"__(?:add|sub|mul|div|eq|ne|lt|le|gt|ge|unord)([sd])f[23]")
_UNARY = re.compile(r"__(?:neg|extend|trunc|fix|fixuns|float|floatun)([sd])[if](?:[sd][if])?2?")
_MATHS = re.compile(
    r"(a?(sin|cos|tan)h?|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|sqrt|cbrt|hypot|erfc?"
    r"|fmod|remainder|floor|ceil|trunc|l?round|l?rint|nearbyint|fmin|fmax|ldexp|scalbn)f?"
)

_TO_STRING = re.compile(r"v?sn?(printf|scanf)")
_LINKS = (RA, 5)  # millicode returns through t0

# The most times round any loop of these functions of the C library.
_ROUNDS = {
    # A bit of the result each, or of a subnormal's leading zeros.
    **dict.fromkeys(("sqrtf", "ilogbf", "logbf"), 32),
    **dict.fromkeys(("sqrt", "ilogb", "logb"), 64),
    # A step of the exponent each, from the largest number to the least subnormal.
    **dict.fromkeys(("fmodf", "remquof"), 127 + 149 + 1),
    **dict.fromkeys(("fmod", "remquo"), 1023 + 1074 + 1),
    # A factor of 5 each, in 64 bits.
    **dict.fromkeys(("atof_engine", "atod_engine", "pow5Factor"), 28),
    # An element each, of arrays of 3 and of 20.
    **dict.fromkeys(("rem_pio2f", "rem_pio2"), 3),
    **dict.fromkeys(("kernel_rem_pio2f", "kernel_rem_pio2"), 20),
}
# These take a byte or more each time round. The number is the argument that counts the bytes.
_LENGTHS = dict.fromkeys(
    ("memcpy", "memset", "memmove", "memcmp", "memchr", "strncpy", "strncmp"), 2
)
_LENGTHS |= {"strnlen": 1, "bzero": 1, "mempcpy": 2}
# These stop at the end of a string. The number is the argument that points at it.
_STRINGS = {"strlen": 0, "strchr": 0, "strrchr": 0, "strcmp": 0, "strcpy": 1, "stpcpy": 1}
_STRINGS |= {"puts": 0, "fputs": 0}
# These read a number from the string at their first argument, in their loops that load bytes.
_PARSERS = re.compile(r"strto(u?ll?|[fd])|ato(i|ll?)")
# Their other loops shift a hexadecimal number into place, by 4 bits for each digit and by its
# exponent. They stop reading that once it is beyond the largest, by 4 times the mantissa's bits.
_SHIFTS = {"strtof": 10 * (128 + 4 * 24) + 74, "strtod": 10 * (1024 + 4 * 53) + 138}


def call(run: Executor, state: State, frame: Frame) -> list[State] | None:
    """The states after a call of a library's function, or None if it is simply to be run."""
    name, graph = run.image.name(frame.entry), run.code.graphs.at(frame.entry)
    if graph.loops:
        frame.limits = _limits(run, state, name.removeprefix("__").removeprefix("ieee754_"), graph)
    if frame.entry in run.image.libraries and _is_worth_a_summary(name, state):
        return summaries.charge(run, state, frame, summaries.Given())
    return None


def keeps_to_itself(code: Code, entry: int, kernel: Container[int]) -> bool:
    """Whether a function can reach neither the application nor these calls of the kernel."""
    if _TO_STRING.fullmatch(code.image.name(entry)):
        return True
    seen, waiting = {entry}, [entry]
    while waiting:
        for block in code.graphs.at(waiting.pop()).blocks.values():
            pc, op = block.code[-1]
            targets = (
                {pc + op.immediate}
                if op.name == "jal" and (op.rd or not block.successors)
                else set()
            )
            if op.name == "jalr" and (op.rd or op.rs1 not in _LINKS):
                targets = set().union(*code.image.jump_tables(pc))
                if op.rd or not targets:
                    return False
            if any(each in kernel or each >= code.image.application_start for each in targets):
                return False
            waiting += targets - seen
            seen |= targets
    return True


def _is_worth_a_summary(name: str, state: State) -> bool:
    """It is, unless all operands are constants: a float's range seldom rules a path out."""
    if found := _BINARY.fullmatch(name) or _UNARY.fullmatch(name):
        words = (1 + (found.re is _BINARY)) * (1 + (found[1] == "d"))
        return not all(isinstance(each, int) for each in state.registers[A0 : A0 + words])
    return bool(_MATHS.fullmatch(name)) and not (name in ("sinf", "cosf") and FA0 in state.floats)


def room(run: Executor, state: State, address: Value) -> int | None:
    """The most bytes from an address to the end of its variable, or of its frame."""
    if stack_offsets(address, state.facts):
        start, end = run.stack_extent(state, address)
        return end - start if start > -HALF // 2 else None
    low, high, _ = state.facts.range(address).view()
    extent = run.image.symbols.extent(low)
    return extent.stop - low if high in extent else None


def _loads_bytes(graph: Graph, loop: Loop) -> bool:
    own = (graph.blocks[each] for each in loop.blocks if each not in loop.inner)
    return any(op.name in ("lb", "lbu") for block in own for _, op in block.code)


def _limits(run: Executor, state: State, name: str, graph: Graph) -> dict[int, int]:
    heads = [each.head for each in graph.loops]
    if name in _ROUNDS:
        return dict.fromkeys(heads, _ROUNDS[name])
    arguments = state.registers[A0:]
    if name in _STRINGS:  # a string ends within its variable
        most = room(run, state, arguments[_STRINGS[name]])
        return {} if most is None else dict.fromkeys(heads, most)
    if _PARSERS.fullmatch(name) and (most := room(run, state, arguments[0])) is not None:
        others = _SHIFTS[name] + 4 * most if name in _SHIFTS else None
        limits = {e.head: most if _loads_bytes(graph, e) else others for e in graph.loops}
        return {head: each for head, each in limits.items() if each is not None}
    if name not in _LENGTHS:
        return {}
    length = state.facts.range(arguments[_LENGTHS[name]]).view()
    most = length.high
    if length.step and (space := room(run, state, arguments[0])) is not None:
        most = min(most, space)
    if most > (MOST_ROUNDS if length.step else HALF):
        return {}
    if (
        graph.entry in run.image.kernel.code
    ):  # os/arch/riscv/string.S, whose loops are in this order
        words = max(most // 4 - 1, 0)
        if name == "memcpy" and len(heads) == 3:
            apart = state.facts.range(subtract(*arguments[:2]))
            is_in_step = apart.alignment >= 4 and not apart.low % 4
            rounds = min(most, 3), words, max((min(most, 3) if is_in_step else most) - 1, 0)
            return dict(zip(heads, rounds, strict=True))
        if name == "memset" and len(heads) == 2:
            return dict(zip(heads, (words, min(most, 3 + 1 + 3)), strict=True))
    return dict.fromkeys(heads, most)
