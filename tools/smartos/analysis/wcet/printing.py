"""What a constant format says of a call that prints. Its numbers are taken to be unknown."""

import re
from collections.abc import Container, Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from smartos.analysis.wcet import library
from smartos.analysis.wcet.executor import Executor
from smartos.analysis.wcet.memory import STACK_TOP, stack_offsets
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, add
from smartos.program.riscv import A0, SP

ADVICE = (
    "use a constant format, and give %s a precision or an array of at most 1,000 bytes; or print "
    "from a task with no deadline"
)
FORMATS = {"printf": 0, "printfx": 0, "sprintf": 1, "snprintf": 2}  # which argument each one's is
LONGEST_STRING = 1000

_CONVERSION = re.compile(rb"%([-0+ #\'\d.*$]*)([hlztjL]*)(.)", re.DOTALL)
_MOST_CASES = 16
_LONGEST_FORMAT = 4096
_REGISTERS = 8
_FLOAT_EXPONENTS = range(1023 - 149, 1023 + 128)  # as those of a double


class Conversion(NamedTuple):
    letter: bytes
    field: bytes
    stars: range  # the arguments that give its width and its precision
    number: int  # its own argument, or the second word of that

    @property
    def is_open_string(self) -> bool:
        return self.letter == b"s" and b"." not in self.field


class Case(NamedTuple):
    """By register: what says how much a call prints, and the most bytes of each string in RAM."""

    words: dict[int, Words]
    rooms: dict[int, int]


def _conversions(run: Executor, address: int, first: int) -> Iterator[Conversion | None]:
    """None for one that is not followed. `first` is the argument after the format."""
    number = first
    for field, size, letter in _CONVERSION.findall(_text(run, address)):
        stars = range(number, number := number + field.count(b"*"))
        if size in (b"ll", b"j") or letter in b"aefgAEFG":  # in two words, from an even one
            number += number % 2 + 1
        is_wide = size == b"L" or (letter == b"s" and size)
        is_odd = letter in b"nS" or b"$" in field or is_wide
        yield None if is_odd else Conversion(letter, field, stars, number)
        number += letter != b"%"


def _all_conversions(run: Executor, state: State, at: int) -> list[Conversion | None]:
    formats = _texts(run, state, A0 + at)
    return [e for each in formats for e in _conversions(run, each, at + 1)] if formats else [None]


def cases(run: Executor, state: State, is_format: bool) -> list[Case]:
    """One for each choice of texts, or none if there is no hope of a bound."""
    found = []
    for address in _texts(run, state, A0):
        choices, rooms = {A0: [_exactly(address)]}, {}
        for each in _conversions(run, address, 1) if is_format else ():
            if not each or (each.stars and each.stars.stop > _REGISTERS):
                return []
            choices |= {
                A0 + n: [Words.of(state.registers[A0 + n], state.facts)] for n in each.stars
            }
            if each.is_open_string:
                register = A0 + each.number
                texts = _texts(run, state, register)
                choices[register] = list(
                    map(_exactly, texts if each.field else _dearest(run, texts))
                )
                if not choices[register] and (room := room_of(run, state, each.number)):
                    choices[register], rooms[register] = [_place(state, register)], room
        if not 0 < prod(map(len, choices.values())) <= _MOST_CASES:
            return []
        every = (dict(zip(choices, each, strict=True)) for each in product(*choices.values()))
        found += [Case(each, rooms) for each in every]
    return found


def _dearest(run: Executor, texts: list[int]) -> list[int]:
    """With no padding each byte costs the same, wherever in the ROM it is."""
    return sorted(texts, key=lambda each: len(_text(run, each)))[-1:]


def room_of(run: Executor, state: State, number: int) -> int | None:
    """The most bytes of the string at an argument, with its end."""
    room = library.room(run, state, state.registers[A0 + number]) if number < _REGISTERS else None
    return room if room and room <= LONGEST_STRING + 1 else None


def rooms(run: Executor, state: State, at: int) -> dict[int, int]:
    """By register, for the strings in RAM of the format at an argument."""
    strings = {e.number for e in _all_conversions(run, state, at) if e and e.is_open_string}
    found = {e: room_of(run, state, e) for e in strings if not _texts(run, state, A0 + e)}
    return {A0 + number: room for number, room in found.items() if room}


def has_only_floats(run: Executor, state: State, at: int, widened: Container[Value]) -> bool:
    """Whether each number that it prints in floating point was a `float`. `widened` has the high
    words of the doubles that were made from one."""

    def was_float(number: int) -> bool:
        if number < _REGISTERS:
            high = state.registers[A0 + number]
        else:
            high = run.memory.load(state, add(state.registers[SP], 4 * (number - _REGISTERS)), 4)
        return high >> 20 & 0x7FF in _FLOAT_EXPONENTS if isinstance(high, int) else high in widened

    found = _all_conversions(run, state, at)
    return all(
        each and (each.letter not in b"aefgAEFG" or was_float(each.number)) for each in found
    )


def _place(state: State, register: int) -> Words:
    """For a run that has a stack of its own."""
    address = state.registers[register]
    if stack_offsets(address, state.facts):
        return Words(between(*STACK_TOP.range[:2]))
    return Words.of(address, state.facts)


def _exactly(word: int) -> Words:
    return Words(between(word, word))


def _texts(run: Executor, state: State, register: int) -> list[int]:
    """The constant texts that an argument can point at, or none if it can point elsewhere."""
    found = state.facts.choices(state.registers[register]) if register < A0 + 8 else None
    return sorted(found) if found and max(found) in run.image.rom else []


def may_store(run: Executor, state: State) -> bool:
    """Whether the format may have a `%n`."""
    formats = state.facts.choices(state.registers[A0])
    return not formats or any(
        each not in run.image.rom
        or any(e[2] == b"n" for e in _CONVERSION.findall(_text(run, each)))
        for each in formats
    )


def _text(run: Executor, address: int) -> bytes:
    text = bytearray()
    while len(text) < _LONGEST_FORMAT and (byte := run.image.read(address + len(text), 1)):
        text.append(byte)
    return bytes(text)
