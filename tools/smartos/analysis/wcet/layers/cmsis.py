"""The models of CMSIS-RTOS2's calls: see os/compat/cmsis."""

from collections.abc import Mapping

from smartos.analysis.wcet.layers.caller import (
    AT_ONCE,
    FOREVER,
    Caller,
    Model,
    RefusedError,
    negative,
    only_core,
)
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, add

_NAME, _PRIORITY, _AFFINITY = 0, 24, 32  # in osThreadAttr_t, which the interface fixes
_NORMAL = 24  # osPriorityNormal
_NO_CLEAR = 2  # osFlagsNoClear, which is the bit of FLAGS_CONSUME too
_DESTINATION = 1  # of every message
_THREAD_FLAGS = 4  # from its thread's handle


def _results() -> tuple[Value, Value]:
    return 0, negative()


def _new_thread(call: Caller) -> list[State]:
    entry, argument, attributes = call.values[:3]
    name, priority, mask = (
        call.load(add(attributes, each)) if attributes else 0
        for each in (_NAME, _PRIORITY, _AFFINITY)
    )
    advice = "set one bit of affinity_mask"
    core = only_core(call, call.known(mask, "an affinity") or 1, advice)
    level = call.known(priority, "a priority") or _NORMAL
    return call.returns(call.create(call.constant(name), core, level, entry, argument))


def _initialise(call: Caller) -> list[State]:
    call.only_at_the_start()
    return call.returns()


def _new_queue(call: Caller) -> list[State]:
    return call.set_up("mailbox", *(call.known(each, "a size") for each in call.values[:2]))


def _delay(call: Caller) -> list[State]:
    if (time := call.ticks(0)) != AT_ONCE:
        return call.sleep(time, is_absolute=False)
    call.wrapper()
    return call.returns(negative())


def _put(call: Caller) -> list[State]:
    handle, made = call.object("mailbox")
    call.gives_away(1, made.size)
    return call.like("sendUntil", (handle, _DESTINATION), call.ticks(3), _results())


def _get(call: Caller) -> list[State]:
    handle, made = call.object("mailbox")
    call.forget(1, made.size)
    call.forget(2, 1)
    return call.like("receiveUntil", (handle, _DESTINATION), call.ticks(3), _results())


def _acquire_mutex(call: Caller) -> list[State]:
    return call.through("mutex_lock_until", call.object("mutex")[:1], call.ticks(1), _results())


def _release_mutex(call: Caller) -> list[State]:
    return call.through("mutex_unlock", call.object("mutex")[:1], FOREVER, _results())


def _acquire_semaphore(call: Caller) -> list[State]:
    return call.like("takeSemaphoreUntil", call.object("semaphore")[:1], call.ticks(1), _results())


def _set_flags(call: Caller) -> list[State]:
    handle, made = call.object("flags", "task")
    return call.like("setFlags", (handle + _THREAD_FLAGS * (made.kind == "task"), call.word(1)))


def _wait_for_flags(call: Caller) -> list[State]:
    if not (first := int(call.name.startswith("osEvent"))) and not call.run.entry.handle:
        raise RefusedError("in a task that the layer has not created")
    address = call.object("flags")[0] if first else call.run.entry.handle + _THREAD_FLAGS
    options = call.word(first + 1)
    how = None if options is None else options ^ _NO_CLEAR
    return call.like("waitFlagsUntil", (address, call.word(first), how), call.ticks(first + 2))


def _own_id(call: Caller) -> list[State]:
    if not call.run.entry.handle:
        raise RefusedError("in a task that the layer has not created")
    call.wrapper()
    return call.returns(call.run.entry.handle)


MODELS: Mapping[str, Model] = {
    "osKernelInitialize": _initialise,
    "osKernelStart": Caller.start,
    "osKernelGetTickCount": Caller.read_ticks,
    "osThreadNew": _new_thread,
    "osThreadGetId": _own_id,
    "osThreadYield": lambda call: call.through("yield", ()),
    "osDelay": _delay,
    "osDelayUntil": lambda call: call.sleep(call.until_tick(call.values[0]), is_absolute=True),
    "osMutexNew": lambda call: call.set_up("mutex"),
    "osMutexAcquire": _acquire_mutex,
    "osMutexRelease": _release_mutex,
    "osSemaphoreNew": lambda call: call.set_up("semaphore", call.known(call.values[1], "a count")),
    "osSemaphoreAcquire": _acquire_semaphore,
    "osSemaphoreRelease": lambda call: call.like("giveSemaphore", call.object("semaphore")[:1]),
    "osMessageQueueNew": _new_queue,
    "osMessageQueuePut": _put,
    "osMessageQueueGet": _get,
    "osEventFlagsNew": lambda call: call.set_up("flags"),
    "osEventFlagsSet": _set_flags,
    "osEventFlagsClear": lambda call: call.like("clearFlags", call.object("flags")[:1]),
    "osEventFlagsWait": _wait_for_flags,
    "osThreadFlagsSet": _set_flags,
    "osThreadFlagsWait": _wait_for_flags,
}
