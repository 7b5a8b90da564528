"""The models of POSIX's calls: see os/compat/posix, and os/libs/clocks.c."""

from collections.abc import Mapping

from smartos.analysis.wcet.layers.caller import (
    AT_ONCE,
    FOREVER,
    NOT_MODELLED,
    SOMETIME,
    Caller,
    Model,
    RefusedError,
    Time,
    only_core,
)
from smartos.analysis.wcet.layers.facts import THREADS_LOCK
from smartos.analysis.wcet.ranges import MASK, between, signed
from smartos.analysis.wcet.results import Timeout
from smartos.analysis.wcet.state import LAST_CLOCK, LAST_WAKE, State
from smartos.analysis.wcet.values import Value, add, subtract, unknown

CLOCKS = ("clock_gettime", "clock_nanosleep")  # which every program has, with no layer
_MONOTONIC, _ABSOLUTE = 4, 4  # CLOCK_MONOTONIC and TIMER_ABSTIME
_SECOND = 10**9
_NANOSECONDS = 8  # their offset in a timespec
_PROTECT = 2  # PTHREAD_PRIO_PROTECT


def _errors() -> tuple[Value, Value]:
    return 0, unknown(between(1, 255))


def _attribute(call: Caller, kind: str, member: str, what: str) -> int:
    """Of those that the second argument points at. The default of each is 0."""
    if not call.values[1]:
        return 0
    place = call.run.image.kernel.layouts_at(call.frame.entry).member(f"{kind}.{member}")
    return call.known(call.load(add(call.values[1], place.offset), place.size), what)


def _among_the_threads(call: Caller) -> None:
    """For a time with no bound, it has the lock of their list."""
    call.count(call.run, call.state, call.native("mutex_lock", (THREADS_LOCK,)))
    call.has_no_bound()
    call.count(call.run, call.state, call.native("mutex_unlock", (THREADS_LOCK,)))


def _create(call: Caller) -> list[State]:
    members = {"cpus_": "an affinity", "inheritance_": "a policy", "priority_": "a priority"}
    mask, is_explicit, level = (_attribute(call, "pthread_attr_t", *e) for e in members.items())
    creator = call.run.entry
    mask = mask or (1 << creator.core - 1 if creator.handle else MASK)
    core = only_core(call, mask, "give it one with pthread_attr_setaffinity_np")
    call.create(None, core, (level + 1) * is_explicit, *call.values[2:4])
    call.forget(0, 4)
    _among_the_threads(call)
    return call.returns()


def _join(call: Caller) -> list[State]:
    _among_the_threads(call)
    call.forget(1, 4)
    call.count(call.run, call.state, call.native("joinTaskUntil", (None,)))
    _among_the_threads(call)
    return call.returns()


def _detach(call: Caller) -> list[State]:
    _among_the_threads(call)
    return call.returns()


def _exit(call: Caller) -> list[State]:
    """It ends as if its function had returned."""
    _among_the_threads(call)
    call.run.meters.end(call.state, call.run.unbounded)
    return []


def _init_mutex(call: Caller) -> list[State]:
    protocol = _attribute(call, "pthread_mutexattr_t", "protocol_", "a protocol")
    if protocol == _PROTECT or _attribute(call, "pthread_mutexattr_t", "robustness_", "a kind"):
        raise RefusedError(f"for a mutex that has a ceiling or is robust, {NOT_MODELLED}")
    call.wrapper()
    return call.returns()


def _lock(time: Time) -> Model:
    return lambda call: call.through("mutex_lock_until", (call.address(),), time, _errors())


def _take(time: Time) -> Model:
    return lambda call: call.through("takeSemaphoreUntil", (call.address(),), time, (0, MASK))


def _init_semaphore(call: Caller) -> list[State]:
    call.like("initSemaphore", (call.address(), call.word(2)))
    return call.returns()


def _moment(call: Caller, number: int) -> list[Value]:
    """The low word of a timespec's seconds, and its nanoseconds."""
    return [call.load(add(call.values[number], each)) for each in (0, _NANOSECONDS)]


def _name_anew(call: Caller, number: int, register: int) -> None:
    """Gives a timespec new symbols, and notes those."""
    moment = [unknown(), unknown(between(0, _SECOND - 1))]
    for offset, value in zip((0, _NANOSECONDS), moment, strict=True):
        call.run.memory.store(call.state, add(call.values[number], offset), 4, value)
    call.state.registers[register : register + 2] = moment


def _read_clock(call: Caller) -> list[State]:
    call.wrapper()
    call.forget(1, 16)
    _name_anew(call, 1, LAST_CLOCK)
    return call.returns()


def _distance(call: Caller, moment: list[Value], earlier: list[Value]) -> int | None:
    """For a program that adds a constant, and then carries whole seconds over."""
    seconds, rest = (
        call.state.facts.choices(subtract(*e)) for e in zip(moment, earlier, strict=True)
    )
    if not seconds or not rest or len(seconds) != len(rest):
        return None
    pairs = zip(sorted(seconds), sorted(map(signed, rest), reverse=True), strict=True)
    found = {whole * _SECOND + part for whole, part in pairs}
    return (
        found.pop() if len(found) == 1 and max(seconds) <= MASK // 2 and min(found) >= 0 else None
    )


def _sleep(call: Caller) -> list[State]:
    moment, registers = _moment(call, 2), call.state.registers
    is_valid = call.state.facts.range(moment[1]).view().high < _SECOND
    time = SOMETIME
    for timeout, place in ((Timeout.AFTER, LAST_CLOCK), (Timeout.EVERY, LAST_WAKE)):
        if is_valid and (ns := _distance(call, moment, registers[place : place + 2])) is not None:
            time = Time(timeout, ns)
    if time != SOMETIME and call.constant(moment[1]) is None:
        _name_anew(call, 2, LAST_WAKE)
    else:
        registers[LAST_WAKE : LAST_WAKE + 2] = moment
    states = call.sleep(time, is_absolute=True)
    return call.returns() if is_valid else states


def models_clock(call: Caller) -> bool:
    """Only absolute times of the clock that never jumps need a model. The code shows the rest."""
    is_absolute = call.name == "clock_gettime" or call.word(1) == _ABSOLUTE
    return call.word(0) == _MONOTONIC and is_absolute


MODELS: Mapping[str, Model] = {
    "pthread_create": _create,
    "pthread_join": _join,
    "pthread_detach": _detach,
    "pthread_exit": _exit,
    "pthread_mutex_init": _init_mutex,
    "pthread_mutex_lock": _lock(FOREVER),
    "pthread_mutex_trylock": _lock(AT_ONCE),
    "pthread_mutex_unlock": lambda call: call.through(
        "mutex_unlock", (call.address(),), FOREVER, _errors()
    ),
    "sem_init": _init_semaphore,
    "sem_post": lambda call: call.through("giveSemaphore", (call.address(),)),
    "sem_wait": _take(FOREVER),
    "sem_trywait": _take(AT_ONCE),
    "clock_gettime": _read_clock,
    "clock_nanosleep": _sleep,
}
