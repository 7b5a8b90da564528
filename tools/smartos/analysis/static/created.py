"""The tasks that a program creates at run time, where the code shows each of them.

That is so if the call's core, priority and entry are constants, and it is in code that runs once:
start-up code, or a part of a task that the task cannot come to again. Each such call, as often as
its loops can make it, is then a task like a declared one, whose first job can come at any time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from smartos.analysis.static import waits
from smartos.analysis.static.actors import Actor, Creation
from smartos.analysis.wcet.arguments import STACKS
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.layers.facts import HEADER
from smartos.analysis.wcet.results import Call, Entry
from smartos.program import api
from smartos.program.api import Action
from smartos.program.priorities import HIGHEST_PRIORITY, LOWEST_PRIORITY
from smartos.program.state import DeclaredTask

MOST_TASKS = 256
_SMALL_STACK = 64  # words
_NO_ADDRESS = 1 << 32  # and up: these stand for a Task_t whose place is unknown, or is used twice


class Refusal(NamedTuple):
    actor: str
    call: Call
    why: str
    advice: str


class Found(NamedTuple):
    creations: tuple[Creation, ...] = ()
    refusals: tuple[Refusal, ...] = ()


def creates(call: Call) -> bool:
    return call.api.does is Action.CREATE or call.api.name == "createTimer"


def _counts(actor: Actor) -> Iterator[tuple[Call, int | None]]:
    """How often it can make each creating call in its whole life; None for any number of times."""
    segments = actor.routine.segments
    again = waits.recurring(segments)
    counts: dict[Call, Counter[Call | None]] = defaultdict(Counter)
    endless = set()
    for segment in segments:
        for call in (each for each in segment.calls if creates(each)):
            counts[call] |= {segment.after: segment.calls[call]}
            if actor.entry.repeats or segment.after in again or call in segment.repeated:
                endless.add(call)
    yield from ((e, None if e in endless else found.total()) for e, found in counts.items())


def _in_bank(image: Image, core: int, start: int | None) -> bool:
    bank = next((span for span, name in image.slaves if name == f"bank {core}"), range(0))
    return start is not None and start in bank


def _creation(image: Image, creator: Actor, call: Call) -> Creation | None:
    layer = call.api.header.removeprefix(HEADER) * call.api.header.startswith(HEADER)
    if call.api.does is Action.CREATE:
        task, name, core, stack, words, priority, entry, argument = call.arguments
        named_for = entry
        if layer and not priority:  # start-up code counts as `main`
            priority = creator.priority if creator.task else LOWEST_PRIORITY
    else:  # its task runs a function of the kernel's, with the timer as the argument
        argument, task, name, core, stack, words, priority, named_for = call.arguments
        taken = image.addresses_in(image.symbols.extent(call.entry))
        entry = next((each for each in taken if image.name(each) == "run"), None)
        entry = entry if argument and entry and image.is_function(entry) else None
    if not (core and priority and entry and named_for):
        return None
    if core > image.chip.cores or priority > HIGHEST_PRIORITY or not image.is_function(entry):
        return None
    is_near = _in_bank(image, core, task) and _in_bank(image, core, stack)
    text = image.text(name) if name and name in image.rom else ""
    text = text if text.isprintable() and text.strip() else image.shown(named_for)
    declared = DeclaredTask(task or 0, text, core, priority, words or 0, entry, None)
    handle = (task or 0) * bool(layer)
    creator_core = 0 if creator.is_startup else creator.core
    return Creation(
        declared, Entry(entry, core, False, False, is_near, argument, handle), creator_core, layer
    )


def find(image: Image, actors: Sequence[Actor]) -> Found:
    creations: list[Creation] = []
    refusals = []
    for actor in actors:
        for call, count in sorted(_counts(actor), key=lambda each: repr(each[0].arguments)):
            if count is None or len(creations) + count > MOST_TASKS:
                why = "again and again" if count is None else f"for over {MOST_TASKS} tasks"
                advice = "create each task once, at the start, and wake it"
                refusals.append(Refusal(actor.name, call, why, advice))
            elif found := _creation(image, actor, call):
                creations += [found] * count
            else:
                why = "with a core, priority or function that is not a constant"
                refusals.append(Refusal(actor.name, call, why, "make them constants"))
    return Found(tuple(_with_addresses(creations)), tuple(refusals))


def shortest(call: Call) -> Call:
    """With a small stack. It masks interrupts for as long as any, since it paints that unmasked. If
    the thread-local data do not fit, this one faults before it takes a lock."""
    known = api.load().calls["createTask"] if call.api.does is Action.CREATE else call.api
    words = [*call.arguments]
    words[STACKS[known.name] + 1] = _SMALL_STACK
    if known != call.api:  # a layer's: it chooses the memory, the function and perhaps the priority
        words = [None, None, words[2], None, _SMALL_STACK, words[5] or None, None, None]
    return replace(call, api=known, arguments=tuple(words))


def _with_addresses(creations: Sequence[Creation]) -> Iterator[Creation]:
    taken = {0}
    for number, each in enumerate(creations):
        address = _NO_ADDRESS + number if each.task.address in taken else each.task.address
        taken.add(address)
        yield each._replace(task=replace(each.task, address=address))
