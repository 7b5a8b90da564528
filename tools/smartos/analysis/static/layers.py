"""What a program's use of FreeRTOS, CMSIS-RTOS2 or POSIX threads adds, beyond each call's model.

`main` is start-up code if it leads to the start of a layer's scheduler, since that layer's tasks
wait for it. Ticks are worked out from the clock, so only a tick hook and time slices interrupt.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smartos.analysis.model import RESOURCE, SPINLOCK
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.waits import calls_of, kind_of
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.layers.facts import CMSIS, CRITICAL_LOCK, FREERTOS, HEADER, POSIX, Layers
from smartos.analysis.wcet.results import Call, Entry
from smartos.program.api import Action
from smartos.program.priorities import LOWEST_PRIORITY
from smartos.program.state import DeclaredTask, Routine

TICK_HOOK, IDLE_HOOK = "vApplicationTickHook", "vApplicationIdleHook"
_OTHER_HOOKS = ("vApplicationPassiveIdleHook", "vApplicationDaemonTaskStartupHook")
_POSIX_SLICE = 10**6  # OS_THREAD_SLICE
_GATED = (HEADER + FREERTOS, HEADER + CMSIS)
_INCREMENTS = (0, 2)  # eNoAction and eIncrement
NO_LINE = 1 << 32  # as the source of an interrupt that is the kernel's own


class Doubt(NamedTuple):
    """Why no bound promises anything."""

    why: str
    site: int = 0
    advice: str = ""


def starts(call: Call | None) -> bool:
    return bool(call and call.api.header in _GATED and call.api.does is Action.SCHEDULE)


def is_start_up(actor: Actor) -> bool:
    return bool(actor.task) and any(starts(e) for own in actor.routine.segments for e in own.ends)


def hooks(image: Image, layers: Layers) -> Iterator[Actor]:
    """FreeRTOS's. The caller of `vTaskStartScheduler` goes on to run them."""
    symbols = image.program.symbols
    if layers.setting(FREERTOS, "tick_hook") and (entry := symbols.get(TICK_HOOK)):
        row = Routine(TICK_HOOK, entry, 1, NO_LINE)
        period = layers.setting(FREERTOS, "tick_ns") or 0
        yield Actor(TICK_HOOK, Entry(entry, 1, True, True), None, row, tick_ns=period)
    if layers.setting(FREERTOS, "idle_hook") and (entry := symbols.get(IDLE_HOOK)):
        task = DeclaredTask(entry, IDLE_HOOK, 1, LOWEST_PRIORITY, 0, entry, None)
        yield Actor(IDLE_HOOK, Entry(entry, 1, True), task)


def slice_ns(layers: Layers, actors: Sequence[Actor], core: int) -> int:
    """The shortest time slice that a core can have, or 0 if no two of its tasks ever take turns. A
    mutex can lift its holder to the priority of a waiter on another core."""
    tasks = [each for each in actors if each.task]
    levels = Counter(each.priority for each in tasks if each.core == core)
    lockers = [e for e in tasks if any(kind_of(call) == "mutex" for call in calls_of(e))]
    lent = {each.priority for each in lockers if each.core != core}
    if any(each.core == core for each in lockers):
        levels.update(lent & levels.keys())
    ticks, tick = (layers.setting(CMSIS, each) or 0 for each in ("slice_ticks", "tick_ns"))
    lengths = [layers.setting(FREERTOS, "slice_ns"), ticks * tick]
    lengths.append(_POSIX_SLICE * any(e.layer == POSIX for e in tasks))
    return min(filter(None, lengths), default=0) * any(each > 1 for each in levels.values())


def doubts(image: Image, layers: Layers, actors: Sequence[Actor]) -> Iterator[Doubt]:
    running = [each for each in actors if not each.is_startup]
    for actor in running:
        for call in (each for each in calls_of(actor) if each.api.header in _GATED):
            if call.api.does in (Action.INIT, Action.CREATE):
                why = f"{actor.name} calls {call.api.name} after the scheduler has started"
                yield Doubt(why, call.site, "leave that to main")
        if actor.layer and any(None in each.ends for each in actor.routine.segments):
            why = f"{actor.name} can end, which the analysis does not model"
            yield Doubt(why, actor.entry.address, "let it loop for ever")
    starter = next((e for e in actors if any(map(starts, calls_of(e)))), None)
    for each in running if starter else ():
        if starter and each.task and each.deadline and not each.layer and each.core == starter.core:
            yield Doubt(f"{each.name} runs beside the start-up code in {starter.name}, on its core")
    for name in layers.own_tasks.values():
        yield Doubt(f"it links the layer's task {name}, which the analysis does not model")
    if layers.setting(FREERTOS, "other_hooks"):
        yield Doubt(f"it has {' or '.join(_OTHER_HOOKS)}, which the analysis does not model")
    yield from _of_critical_sections(running)
    yield from _of_notifications(running)
    for actor in (each for each in running if slice_ns(layers, actors, each.core)):
        for call in (each for each in calls_of(actor) if kind_of(each) == RESOURCE):
            yield Doubt(f"{actor.name} takes a resource on a core with time slices", call.site)


def _of_critical_sections(running: Sequence[Actor]) -> Iterator[Doubt]:
    """Between cores they are one spinlock only if all are in tasks, and mask interrupts."""
    found = [
        (actor, call)
        for actor in running
        for call in calls_of(actor)
        if call.arguments[0] == CRITICAL_LOCK and call.api.does is Action.LOCK
    ]
    for actor, call in found if len({each.core for each, _ in found}) > 1 else ():
        if actor.handler or call.api.name == "vTaskSuspendAll":
            why = f"{actor.name} calls {call.api.name}, and other cores have such sections too"
            yield Doubt(why, call.site, "use a mutex")
    for actor, _ in found:
        for each in (e for segment in actor.routine.segments for e in segment.sections):
            if each.kind == SPINLOCK and each.lock == CRITICAL_LOCK and each.printed:
                yield Doubt(f"{actor.name} prints in a critical section", each.site)


def _of_notifications(running: Sequence[Actor]) -> Iterator[Doubt]:
    """A notification that sets the value can end many waits, if each only counts that down."""
    calls = [e for actor in running for e in calls_of(actor) if e.api.header == HEADER + FREERTOS]
    setting = (e for e in calls if e.api.signals and "Notify" in e.api.name)
    values = {each.arguments[0] for each in setting if each.arguments[1] not in _INCREMENTS}
    for each in (e for e in calls if e.api.name == "ulTaskGenericNotifyTake"):
        if each.arguments[0] in values and not each.arguments[1]:
            why = "ulTaskNotifyTake counts down a value that a notification sets"
            yield Doubt(why, each.site, "clear it")
