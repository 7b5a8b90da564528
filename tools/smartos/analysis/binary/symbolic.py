"""Executes instructions on symbolic values, in a world where nothing else moves.

Memory changes only by the code's own stores, `sc.w` succeeds, and time stands still. Equal
expressions are one object, so two values are surely equal if they compare equal.
"""

import operator
from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

from smartos.analysis.binary.disassembly import WORD, Statement, upper
from smartos.program.riscv import A0, CALLEE_SAVED, GP, REGISTERS, SP

_TP = 4
_BYTE_TEST_DEPTH = 4
_CLOBBERED = [each for each in range(1, REGISTERS) if each not in (SP, GP, _TP, *CALLEE_SAVED)]


def _signed(value: int) -> int:
    return value - (value >> 31 << 32)


COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "beq": operator.eq,
    "bne": operator.ne,
    "blt": lambda one, two: _signed(one) < _signed(two),
    "bge": lambda one, two: _signed(one) >= _signed(two),
    "bltu": operator.lt,
    "bgeu": operator.ge,
}
_OPPOSITES = {"bne": "beq", "bge": "blt", "bgeu": "bltu"}
_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "sll": lambda one, two: one << (two & 31),
    "srl": lambda one, two: one >> (two & 31),
    "sra": lambda one, two: _signed(one) >> (two & 31),
    "slt": COMPARISONS["blt"],
    "sltu": operator.lt,
    "ror": lambda one, two: (one << 32 | one) >> (two & 31),
    "rol": lambda one, two: (one << 32 | one) >> (-two & 31),
    "min": lambda one, two: min(one, two, key=_signed),
    "max": lambda one, two: max(one, two, key=_signed),
    "minu": min,
    "maxu": max,
    "clz": lambda one, _: 32 - one.bit_length(),
    "ctz": lambda one, _: ((one | 1 << 32) & -(one | 1 << 32)).bit_length() - 1,
    "cpop": lambda one, _: one.bit_count(),
    "rev8": lambda one, _: int.from_bytes(one.to_bytes(4, "little"), "big"),
    "orc.b": lambda one, _: sum(0xFF << n for n in range(0, 32, 8) if one >> n & 0xFF),
}
_WRAPPING = ("and", "rem", "remu", "mulh", "mulhu")  # compilers divide by a constant with the last
# Instructions that do the work of two. They are taken apart, so that a value has one expression
# whether or not the code was built with them.
_SCALED = {"sh1add": 1, "sh2add": 2, "sh3add": 3}
_INVERTING = {"andn": "and", "orn": "or", "xnor": "xor"}
_EXTENDING = {"sext.b": ("sra", 24), "sext.h": ("sra", 16), "zext.h": ("srl", 16)}
_IMMEDIATE_FORMS = {f"{name}i": name for name in ("add", *_ARITHMETIC)} | {"sltiu": "sltu"}

Expression = tuple[int, int]  # the number of a symbol, or 0 for none, plus a constant
ZERO: Expression = (0, 0)
Test = tuple[str, Expression, Expression]  # a branch's name, and its operands


def _symbols_in(term: tuple[object, ...]) -> list[int]:
    """Those of an operation's operands. A sum holds them bare, and any other as expressions."""
    if term[:1] == ("add",):
        return [each for each in term if isinstance(each, int)]
    return [each[0] for each in term if isinstance(each, tuple)]


class Value(NamedTuple):
    expression: Expression
    inputs: frozenset[int] = frozenset()  # the steps that it depends on: reads, and branches


class Condition(NamedTuple):
    """What a branch tests."""

    test: Test  # the same for a branch and for its opposite
    taken_if: bool  # the branch is taken if the test has this result
    taken: bool | None  # None unless the expressions decide it
    inputs: frozenset[int]


class Machine:
    """Each method takes the number of its step on the path, which results keep as an input."""

    def __init__(self, constants: Mapping[int, int]) -> None:
        """The other registers start with unknown values."""
        self._symbols: dict[tuple[object, ...], int] = {}
        self._bytes: set[int] = set()  # the symbols that `lbu` has read
        self._terms: list[tuple[object, ...]] = [()]  # by the symbol's number
        self.registers = [Value(self._symbol("register", each)) for each in range(REGISTERS)]
        for register, value in {0: 0, **constants}.items():
            self.registers[register] = Value((0, value))
        self.stack = self.registers[SP].expression[0]  # the symbol in addresses on the stack
        self.memory: dict[Expression, Value] = {}  # what it has stored
        self.reads: dict[int, tuple[Expression, Expression]] = {}  # by step: where, and what
        self.guessed = False  # whether it took a flag to be 0, or an `amocas` to fail
        self._control: list[frozenset[int]] = []  # the branches so far in each open call

    def fork(self) -> "Machine":
        """An independent copy, which shares the symbols and forgets the reads."""
        other = copy(self)
        other.registers, other.memory = list(self.registers), dict(self.memory)
        other.reads, other._control = {}, list(self._control)
        return other

    def _symbol(self, *term: object) -> Expression:
        if term not in self._symbols:
            self._symbols[term] = len(self._terms)
            self._terms.append(term)
        return self._symbols[term], 0

    def execute(self, statement: Statement, step: int) -> None:
        """Anything but a jump or a branch."""
        op = statement.op
        first, second = self.registers[op.rs1], self.registers[op.rs2]
        if op.access_bytes:
            result = self._access(statement, step)
        elif op.csr is not None:
            result = Value(self._symbol("csr", op.csr), frozenset([step]))
            self.reads[step] = result.expression, result.expression
        elif (constant := upper(statement)) is not None:
            result = Value((0, constant))
        elif op.name in _IMMEDIATE_FORMS:
            immediate = Value((0, op.immediate & WORD))
            result = self._compute(_IMMEDIATE_FORMS[op.name], first, immediate)
        else:
            result = self._compute(op.name, first, second)
        if op.rd:
            self.registers[op.rd] = result

    def _access(self, statement: Statement, step: int) -> Value:
        op = statement.op
        base, stored = self.registers[op.rs1], self.registers[op.rs2]
        address = base.expression[0], base.expression[1] + op.immediate & WORD
        old = self.memory.get(address) or Value(self._symbol("memory", address))
        if op.name == "lbu" and address not in self.memory:
            self._bytes.add(old.expression[0])
        inputs = old.inputs | base.inputs
        is_spill = address[0] == self.stack and address in self.memory
        if op.name == "sc.w":
            old, inputs = Value(ZERO), frozenset()
        if op.name == "sc.w" or (op.loads and not is_spill):
            self.reads[step] = address, old.expression
            inputs |= {step}
        old = Value(old.expression, inputs)
        if op.name.startswith("amocas"):
            stored = self._compared_and_swapped(old, self.registers[op.rd], stored)
        elif op.name.startswith("amo") and not op.name.startswith("amoswap"):
            stored = self._compute(op.name[3:-2], old, stored)
        if op.stores:
            if self._control and op.rs1 != SP:  # a result of the call, as in `leave`
                stored = Value(stored.expression, stored.inputs | self._control[-1])
            self.memory[address] = stored
        return old

    def _compared_and_swapped(self, old: Value, expected: Value, new: Value) -> Value:
        """What an `amocas` leaves in memory. It fails, unless it surely finds what it expects."""
        succeeds = old.expression == expected.expression
        self.guessed |= not succeeds
        inputs = old.inputs | expected.inputs | new.inputs
        return Value(new.expression if succeeds else old.expression, inputs)

    def _compute(self, name: str, first: Value, second: Value) -> Value:
        if name in _SCALED:
            return self._compute(
                "add", self._compute("sll", first, Value((0, _SCALED[name]))), second
            )
        if name in _INVERTING:
            return self._compute(
                _INVERTING[name], first, self._compute("xor", second, Value((0, WORD)))
            )
        if name in _EXTENDING:
            right, distance = _EXTENDING[name]
            by = Value((0, distance))
            return self._compute(right, self._compute("sll", first, by), by)
        inputs = first.inputs | second.inputs
        if name == "add":
            # `count += ready` is an `if` without its branch. Take the side that does not count.
            for flag, other in ((first, second), (second, first)):
                if flag.inputs and other.expression[0] and self._is_flag(flag.expression):
                    self.guessed = True
                    return Value(other.expression, inputs)
        return Value(self._simplified(name, first.expression, second.expression), inputs)

    def _is_flag(self, expression: Expression) -> bool:
        term = self._terms[expression[0]] if not expression[1] else ()
        return term[:1] in (("slt",), ("sltu",)) or (term[:1], term[2:]) == (("and",), ((0, 1),))

    def _simplified(self, name: str, one: Expression, two: Expression) -> Expression:
        if name in ("add", "and", "or", "xor") and one[0] < two[0]:
            one, two = two, one  # so that a constant comes second
        if name == "add":
            symbol = self._symbol(name, one[0], two[0])[0] if two[0] else one[0]
            return symbol, one[1] + two[1] & WORD
        if name == "sub" and two[0] in (0, one[0]):
            return 0 if two[0] else one[0], one[1] - two[1] & WORD
        if name in _ARITHMETIC and not one[0] and not two[0]:
            return 0, _ARITHMETIC[name](one[1], two[1]) & WORD
        if one == two and name in ("xor", "slt", "sltu"):
            return ZERO
        if two == ZERO and name in ("and", "or", "xor"):
            return ZERO if name == "and" else one
        if name in ("and", "or", "min", "max", "minu", "maxu") and not one[1]:
            term = self._terms[one[0]]
            if term[:1] == (name,) and two in term[1:]:  # to do these twice does no more
                return one
        return self._symbol(name, one, two)

    def branch(self, statement: Statement, step: int) -> Condition:
        op = statement.op
        (one, inputs), (two, more) = self.registers[op.rs1], self.registers[op.rs2]
        if self._control:
            self._control[-1] |= inputs | more | {step}
        name = _OPPOSITES.get(op.name, op.name)
        (name, one, two), taken_if = self._plain_test((name, one, two), op.name == name)
        taken = None
        if one[0] == two[0] and (name == "beq" or not one[0] or one == two):
            taken = COMPARISONS[name](one[1], two[1]) == taken_if
        return Condition((name, one, two), taken_if, taken, inputs | more)

    def _plain_test(self, test: Test, taken_if: bool) -> tuple[Test, bool]:
        """One form for the ways to write a test: `x - y != 0` and `!(y == x)` become `x == y`."""
        name, one, two = test
        if name == "beq" and one < two:
            one, two = two, one
        match (name, two, one[1], *self._terms[one[0]]):
            case "beq", (0, 0), 0, "sub" | "xor", (int(a), int(b)), (int(c), int(d)):
                return self._plain_test(("beq", (a, b), (c, d)), taken_if)
            case "beq", (0, 0), 0, "slt" | "sltu" as kind, (int(a), int(b)), (int(c), int(d)):
                return self._plain_test((f"b{kind[1:]}", (a, b), (c, d)), not taken_if)
        if name == "bltu" and two == (0, 1):
            return self._plain_test(("beq", one, ZERO), taken_if)
        if name == "bltu" and one == ZERO:
            return self._plain_test(("beq", two, ZERO), not taken_if)
        return (name, one, two), taken_if

    def are_contradictory(self, results: Mapping[Test, bool]) -> bool:
        """Whether there is a byte of which no value gives its tests these results. Compilers hide
        such contradictions, as in `c & 0xDF` for "is neither 0 nor a space"."""
        by_byte: dict[int, list[Test]] = {}
        for test in results:
            leaves = self._leaves(test[1][0], 0) | self._leaves(test[2][0], 0)
            if len(leaves) == 1 and leaves <= self._bytes and test[0] in COMPARISONS:
                by_byte.setdefault(min(leaves), []).append(test)

        def fits(test: Test, byte: int) -> bool:
            name, one, two = test
            return (
                COMPARISONS[name](self._value(one, byte), self._value(two, byte)) == results[test]
            )

        return any(
            not any(all(fits(each, byte) for each in tests) for byte in range(256))
            for tests in by_byte.values()
        )

    def _operation(self, symbol: int) -> tuple[str, Expression, Expression] | None:
        match self._terms[symbol]:
            case str(name), (int(a), int(b)), (int(c), int(d)) if name in _ARITHMETIC:
                return name, (a, b), (c, d)
        return None

    def _leaves(self, symbol: int, depth: int) -> set[int]:
        """The symbols that it is computed from. It stops at a depth that no test of a byte has."""
        if depth < _BYTE_TEST_DEPTH and (operation := self._operation(symbol)):
            _, one, two = operation
            return self._leaves(one[0], depth + 1) | self._leaves(two[0], depth + 1)
        return {symbol} - {0}

    def _value(self, expression: Expression, leaf: int) -> int:
        """Of an expression that has only one leaf."""
        symbol, offset = expression
        if operation := self._operation(symbol):
            name, one, two = operation
            return _ARITHMETIC[name](self._value(one, leaf), self._value(two, leaf)) + offset & WORD
        return leaf * bool(symbol) + offset & WORD

    def follows_link(self, one: Expression, two: Expression) -> bool:
        """Whether the second address was read from the object at the first, as in a list."""
        match self._terms[two[0]]:
            case "memory", (int(base), _):
                return base == one[0]
        return False

    def wraps(self, one: Expression, two: Expression, is_text: bool) -> bool:
        """Whether two addresses differ by an index that a mask or a remainder brings round again.
        A text's index of 8 bits does not count."""
        todo, seen = [(one[0], two[0])], set()
        while todo:
            if (pair := todo.pop()) in seen or pair[0] == pair[1]:
                continue
            seen.add(pair)
            first, second = (self._terms[each] for each in pair)
            name = second[0] if second else None
            if name in _WRAPPING and not (is_text and (0, 0xFF) in second):
                return True
            if name != "memory" and first[:1] == second[:1]:
                todo += zip(_symbols_in(first), _symbols_in(second), strict=False)
        return False

    def enter(self) -> None:
        """Starts a call."""
        self._control.append(frozenset())

    def leave(self) -> None:
        """Ends a call. Its result depends on its branches, even where it is a constant."""
        expression, inputs = self.registers[A0]
        self.registers[A0] = Value(expression, inputs | self._control.pop())

    def skip_call(self, callee: int, arguments: int) -> None:
        """A call that leaves memory alone, and whose results depend on so many words."""
        given = self.registers[A0 : A0 + arguments]
        call = self._symbol("call", callee, *(each.expression for each in given))
        inputs = frozenset().union(*(each.inputs for each in given))
        for register in _CLOBBERED:
            self.registers[register] = Value(self._symbol("result", call, register), inputs)
