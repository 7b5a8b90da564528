"""The models of FreeRTOS's calls: see os/compat/freertos."""

from collections.abc import Mapping

from smartos.analysis.wcet.layers.caller import (
    AT_ONCE,
    FOREVER,
    NOT_MODELLED,
    Caller,
    Model,
    RefusedError,
    Time,
)
from smartos.analysis.wcet.layers.facts import CRITICAL_LOCK, HANDLE_SPAN
from smartos.analysis.wcet.results import Timeout
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, add, unknown

_KINDS = {0: "mailbox", 1: "mutex", 2: "semaphore", 3: "semaphore", 4: "mutex"}  # by type
_OVERWRITE = 2
_RESULTS = (1, 0)
_QUEUES = ("mailbox", "semaphore", "mutex")
_DESTINATION = 1  # of every message


def _create(call: Caller, cores: Value | None) -> int:
    if call.setting("tick_bytes") != 4:
        raise RefusedError("with ticks that do not have 32 bits")
    entry, _, _, argument, priority = call.values[:5]
    mask = call.setting("cores") if cores is None else call.known(cores, "an affinity")
    level = min(call.known(priority, "a priority") + 1, call.setting("priorities"))
    return call.create(call.word(1), (mask & -mask).bit_length(), level, entry, argument)


def _create_dynamic(call: Caller) -> list[State]:
    has_cores = call.name.endswith("AffinitySet")
    call.store(5 + has_cores, _create(call, call.values[5] if has_cores else None))
    return call.returns(1)


def _create_static(call: Caller) -> list[State]:
    has_cores = call.name.endswith("AffinitySet")
    return call.returns(_create(call, call.values[7] if has_cores else None))


def _make_queue(call: Caller) -> list[State]:
    length, size = (call.known(each, "a size") for each in call.values[:2])
    kind = _KINDS.get(call.known(call.values[4 if call.name.endswith("Static") else 2], "a type"))
    if not kind:
        raise RefusedError(f"for a queue set, {NOT_MODELLED}")
    return call.set_up(kind, length * (kind == "mailbox"), size)


def _make_semaphore(call: Caller) -> list[State]:
    return call.set_up("semaphore", call.known(call.values[1], "a count"))


def _set_up(call: Caller) -> list[State]:
    call.only_at_the_start()
    return call.returns(unknown())


def _delay(call: Caller) -> list[State]:
    time = call.ticks(0)
    return _yield(call) if time == AT_ONCE else call.sleep(time, is_absolute=False)


def _delay_until(call: Caller) -> list[State]:
    tick = add(call.load(call.values[0]), call.values[1])
    call.store(0, tick)
    return call.sleep(call.until_tick(tick), is_absolute=True)


def _yield(call: Caller) -> list[State]:
    return call.like("yield", ())


def _time(call: Caller, number: int) -> Time:
    """A call from a handler has its flag there."""
    if not call.name.endswith("FromISR"):
        return call.ticks(number)
    call.forget(number, 4)
    return AT_ONCE


def _take(call: Caller, time: Time) -> list[State]:
    handle, made = call.object(*_QUEUES)
    if made.kind == "mailbox":
        call.forget(1, made.size)
        return call.like("receiveUntil", (handle, _DESTINATION), time, _RESULTS)
    if made.kind == "semaphore":
        return call.like("takeSemaphoreUntil", (handle,), time, _RESULTS)
    others = {each.lock for each in call.state.held if not each.is_released} - {handle}
    if not others.isdisjoint(call.layers.made):
        raise RefusedError(
            "while it holds another mutex, and so can keep a priority that it inherits: take one "
            "at a time"
        )
    return call.through("mutex_lock_until", (handle,), time, _RESULTS)


def _give(call: Caller, time: Time) -> list[State]:
    handle, made = call.object(*_QUEUES)
    if made.kind == "mutex":
        return call.through("mutex_unlock", (handle,), FOREVER, _RESULTS)
    if made.kind == "semaphore":
        return call.like("giveSemaphore", (handle,), AT_ONCE)
    call.gives_away(1, made.size)
    time = AT_ONCE if call.word(3) == _OVERWRITE else time
    return call.like("sendUntil", (handle, _DESTINATION), time, _RESULTS)


def _give_semaphore(call: Caller) -> list[State]:
    return _give(call, _time(call, 1) if call.name.endswith("FromISR") else AT_ONCE)


def _peek(call: Caller) -> list[State]:
    if call.ticks(2).timeout is not Timeout.TRY:
        raise RefusedError("with a timeout, where one message can end any number of waits")
    return _take(call, AT_ONCE)


def _notification(call: Caller, task: int, index: Value) -> int:
    """Each is like a semaphore."""
    if not task:
        raise RefusedError("in a task that the layer has not created")
    if (offset := 4 * (call.known(index, "an index") + 1)) >= HANDLE_SPAN:
        raise RefusedError(f"with so high an index, {NOT_MODELLED}")
    return task + offset


def _notify(call: Caller) -> list[State]:
    address = _notification(call, call.object("task")[0], call.values[1])
    for number in range(4, 5 + call.name.endswith("FromISR")):
        call.forget(number, 4)
    return call.like("giveSemaphore", (address, call.word(3)), AT_ONCE)


def _await_notification(call: Caller) -> list[State]:
    address = _notification(call, call.run.entry.handle, call.values[0])
    if call.name.endswith("Wait"):
        call.forget(3, 4)
        return call.like("takeSemaphoreUntil", (address, 1), call.ticks(4), _RESULTS)
    return call.like("takeSemaphoreUntil", (address, call.word(1)), call.ticks(2))


def _enter(call: Caller) -> list[State]:
    return call.through("spinlock_lock", (CRITICAL_LOCK,))


def _leave(call: Caller) -> list[State]:
    return call.through("spinlock_unlock", (CRITICAL_LOCK,))


def _own_handle(call: Caller) -> list[State]:
    call.wrapper()
    return call.returns(call.run.entry.handle or unknown())


_MODELS: dict[str, Model] = {
    "xTaskCreate xTaskCreateAffinitySet": _create_dynamic,
    "xTaskCreateStatic xTaskCreateStaticAffinitySet": _create_static,
    "xQueueGenericCreate xQueueGenericCreateStatic": _make_queue,
    "xSemaphoreCreateCounting xSemaphoreCreateCountingStatic": _make_semaphore,
    "vQueueAddToRegistry pvPortMalloc pvPortCalloc xPortGetFreeHeapSize": _set_up,
    "vTaskStartScheduler": Caller.start,
    "xTaskGetTickCount xTaskGetTickCountFromISR": Caller.read_ticks,
    "xTaskGetCurrentTaskHandle": _own_handle,
    "vTaskDelay": _delay,
    "xTaskDelayUntil": _delay_until,
    "vPortYield": _yield,
    "xQueueReceive xQueueReceiveFromISR": lambda call: _take(call, _time(call, 2)),
    "xSemaphoreTake xSemaphoreTakeRecursive": lambda call: _take(call, call.ticks(1)),
    "xQueueGenericSend xQueueGenericSendFromISR": lambda call: _give(call, _time(call, 2)),
    "xSemaphoreGive xSemaphoreGiveFromISR xSemaphoreGiveRecursive": _give_semaphore,
    "xQueuePeek": _peek,
    "xTaskGenericNotify xTaskGenericNotifyFromISR": _notify,
    "xTaskGenericNotifyWait ulTaskGenericNotifyTake": _await_notification,
    "vPortEnterCritical vTaskSuspendAll": _enter,
    "vPortExitCritical xTaskResumeAll": _leave,
}
MODELS: Mapping[str, Model] = {e: model for names, model in _MODELS.items() for e in names.split()}
