"""The kernel, as an application's code meets it.

A call that locks, waits, wakes or raises an interrupt is counted and not entered: what it costs
depends on the other tasks. The rest, such as the clock, the LEDs, channels and printing, is entered
like any function.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from smartos.analysis.wcet import float_printing, ledgers, library, printing, summaries, times
from smartos.analysis.wcet.arguments import Arguments
from smartos.analysis.wcet.executor import Executor, Exhausted, Frame
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.layers import calls as layer_calls
from smartos.analysis.wcet.layers import posix
from smartos.analysis.wcet.layers.caller import Caller, Outcomes
from smartos.analysis.wcet.layers.facts import POSIX, Layers
from smartos.analysis.wcet.premises import Premises
from smartos.analysis.wcet.ranges import HALF, MASK, WORD, between
from smartos.analysis.wcet.results import Call, Cause, Place, Timeout, waits
from smartos.analysis.wcet.stacks import Stacks
from smartos.analysis.wcet.state import LAST_CLOCK, LAST_WAKE, State
from smartos.analysis.wcet.tally import BURNT, PRINTED, Start
from smartos.analysis.wcet.values import Value, is_from_stack, unknown
from smartos.program import api, internals, names, roles
from smartos.program.api import Action
from smartos.program.names import Symbol
from smartos.program.riscv import A0, SP

_ENTERED = {Action.COMPUTE, Action.READ_PINS, Action.PRINT, Action.MARK, Action.EXIT, Action.BURN}
_ENTERED |= {Action.MASK, Action.UNMASK, Action.LOCK_CONSOLE, Action.UNLOCK_CONSOLE}
_LIBC_LOCK = re.compile(r"__retarget_lock_(acquire|release)(_recursive)?")
_LIBC_LOCK_CYCLES = 40  # of os/libs/libc_locks.c, around the mutex's own call
_GUARD = re.compile(r"__cxa_guard_(acquire|release)")
_GUARD_CYCLES = 150  # of os/libs/cxx_statics.c, which each core can make another wait for
# Waits whose result is 0 if, and only if, their time has come.
_FAIL_WITH_0 = ("semaphore", "event", "condition", "send", "receive", "flags", "pool", "join")
_MOST_CANDIDATES = 32
_LIBRARY_STEPS = 80_000


def is_counted(call: api.Call) -> bool:
    is_channel = call.object and call.object.name in ("ring", "latest")
    is_entered = call.does in _ENTERED or (is_channel and call.does is not Action.INIT)
    return bool(call.wait) or not is_entered


def counted_calls(image: Image) -> dict[int, api.Call]:
    """By the address of their code."""
    spec, found = api.load(), {}
    for name, address in image.program.symbols.items():
        if address in image.kernel.code and roles.SERVICES.fullmatch(name):
            is_wait = roles.SERVICE_WAITS.fullmatch(name)
            wait = spec.waits["timer"] if name == Symbol.TIMER_AWAIT.value else None
            wait = spec.waits["device"] if is_wait else wait
            kind = wait.object if wait else None
            found[address] = api.Call(name, "", api.Context.ANYWHERE, None, Action.USE, kind, wait)
    if reader := names.find(image.program, Symbol.UART_GET):
        found[reader] = replace(spec.calls["uartReadUntil"], until=None)
    for address, call in image.kernel.calls.items():
        if is_counted(call):
            found[address] = call
    return found


class KernelCalls:
    """The `Callees` of an application's task or handler."""

    def __init__(
        self,
        image: Image,
        stacks: Stacks,
        ends_segment: Callable[[Call], bool] | None,
        premises: Premises,
        layers: Layers,
    ) -> None:
        """With no `ends_segment`, the run is only for what the code writes."""
        self._is_timed = ends_segment is not None
        self._image, self._stacks, self._ends_segment = image, stacks, ends_segment or waits
        self._counted, self._premises = counted_calls(image), premises
        self._layers = layers
        self._console_put = names.find(image.program, Symbol.UART_PUT)
        self._console_try_put = names.find(image.program, Symbol.UART_TRY_PUT)
        self._stream_put = next(
            (
                e
                for e in image.kernel_callbacks
                if image.name(e) in names.spellings(Symbol.STDOUT_PUT)
            ),
            None,
        )
        self._printers = {"printf", "printfx", *names.spellings(Symbol.PUTS)}
        self._keeps_to_itself = cache(partial(library.keeps_to_itself, kernel=self._counted))
        self._widened: set[Value] = set()  # the high words of the doubles that were floats
        self._has_floats: dict[int, bool] = {}  # by site: its present call prints only such
        self._periods: set[int] = set()
        self._hopeless: dict[tuple[int, int], Cause] = {}
        self._needs_lock = names.find(image.program, Symbol.CONSOLE_NEEDS_LOCK)

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        return None

    def recursion(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        return None

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        found = self._image.callbacks
        is_own = site >= self._image.application_start
        return found if is_own and 0 < len(found) <= _MOST_CANDIDATES else None

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        entry = frame.entry
        if entry >= self._image.application_start:
            return None
        if entry in self._counted:
            return self._count(run, state, frame, self._counted[entry])
        name = self._image.name(entry)
        layer = POSIX if name in posix.CLOCKS else self._layers.at(entry)
        if layer and frame.site >= self._image.application_start:
            caller = Caller(run, state, frame, layer, self._layers, self._note)
            is_plain = partial(self._keeps_to_itself, run.code, entry)
            if (results := layer_calls.call(caller, is_plain)) is not None:
                return results
        if found := _LIBC_LOCK.fullmatch(name):
            state.recent.spend(entry, _LIBC_LOCK_CYCLES)
            call = api.load().calls["mutex_lock" if found[1] == "acquire" else "mutex_unlock"]
            return self._count(run, state, frame, call)
        if found := _GUARD.fullmatch(name):
            return self._guard(run, state, frame, found[1] == "acquire")
        if entry == self._console_put:  # the wait for room is charged by the byte
            state.recent.count(PRINTED)
            frame.limits = {each.head: 0 for each in run.code.graphs.at(entry).loops}
            return None
        is_in_put = run.frames and run.frames[-1].entry == self._stream_put
        if entry == self._console_try_put and is_in_put:
            state.recent.count(PRINTED)  # and so are the sleeps until it succeeds
            return [_returning(each, 1) for each in run.enter(state, frame)]
        if entry == self._stream_put:
            return summaries.charge(run, state, frame, summaries.Given(prints=True))
        is_outermost = frame.site >= self._image.application_start
        if is_outermost and (at := printing.FORMATS.get(name)) is not None:
            self._has_floats[frame.site] = printing.has_only_floats(run, state, at, self._widened)
            for number, room in printing.rooms(run, state, at).items() if at else ():
                state.registers[number] = run.memory.string(state.registers[number], room)
        if is_outermost and name in self._printers:
            return self._print(run, state, frame, name)
        if name == internals.FORMAT_FLOAT:
            is_float = self._has_floats.get(run.site(frame.site), False)
            printed = float_printing.call(run, state.copy(), frame, is_float)
            if printed is None and run.is_strict:
                raise Exhausted(run.site(frame.site), Cause.LOOP)
            return printed
        if entry == self._needs_lock:
            is_held = run.meters.holds(state, "mutex", state.facts.constant(state.registers[A0]))
            return [_returning(each, int(not is_held)) for each in run.enter(state, frame)]
        if not (known := self._image.kernel.calls.get(entry)):
            results = library.call(run, state, frame)
            results = self._try(run, state, frame) if results is None and is_outermost else results
            if name == "__extendsfdf2":
                self._widened.update(each.registers[A0 + 1] for each in results or ())
            return results
        if known.does is Action.BURN:
            self._burn(run, state, frame)
        results = run.enter(state, frame)
        for each in results:
            times.note_result(known.name, state, each)
        return results

    def _guard(self, run: Executor, state: State, frame: Frame, acquires: bool) -> list[State]:
        """Whoever constructs a function's static object holds its guard as a mutex."""
        guard, calls = state.registers[A0], api.load().calls
        state.recent.spend(frame.entry, _GUARD_CYCLES * run.image.chip.cores)
        if run.entry.is_handler:
            if acquires and run.entry.repeats:
                why, advice = "it can wait for a static object's constructor", "make that a global"
                state.recent.count(run.unbounded(Cause.POLL, frame.site, why, advice))
            run.reach(state.registers[SP], state.facts, self._stacks.of_function(frame.entry))
            return [run.skip(state)]
        (state,) = self._count(
            run, state, frame, calls["mutex_lock" if acquires else "mutex_unlock"]
        )
        if not acquires:
            return [state]
        built = state.copy()
        built.registers[A0] = guard
        (built,) = self._count(run, built, frame, calls["mutex_unlock"])
        return [state, _returning(built, 0)]

    def _print(self, run: Executor, state: State, frame: Frame, name: str) -> list[State] | None:
        is_format, results = name.startswith("printf"), list[State]()
        for case in printing.cases(run, state, is_format) if self._is_timed else ():
            given = summaries.Given(*case, prints=True, variant=self._has_floats.get(frame.site))
            if (found := summaries.charge(run, state.copy(), frame, given)) is None:
                results = []
                break
            results += found
        if results:
            return results
        if not is_format and self._is_timed and printing.room_of(run, state, 0):
            return None
        console = names.find(self._image.program, Symbol.CONSOLE_MUTEX)
        locks = name != "printfx" and console and not run.meters.holds(state, "mutex", console)
        if locks:
            self._count_on(run, state, frame, "mutex_lock", console)
        why = "the time that it takes to print has no bound"
        state.recent.count(run.unbounded(Cause.LOOP, frame.site, why, printing.ADVICE))
        state.recent.count(PRINTED)
        if locks:
            self._count_on(run, state, frame, "mutex_unlock", console)
        if is_format and printing.may_store(run, state):
            self._forget_reachable(run, state)
        run.lowest = None
        return [run.skip(state)]

    def _count_on(
        self, run: Executor, state: State, frame: Frame, name: str, lock: int | None
    ) -> None:
        state.registers[A0] = lock or 0
        kernel = replace(frame, entry=self._image.program.symbols[name])
        self._count(run, state, kernel, api.load().calls[name])

    def _try(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        """Runs a library's function only until it turns out to have no bound, if what it can do is
        known without that."""
        if run.is_strict or not self._keeps_to_itself(run.code, frame.entry):
            return None
        before = run.most_steps
        try:
            if (frame.entry, frame.site) not in self._hopeless:
                run.is_strict, run.is_patient = True, "printf" in self._image.name(frame.entry)
                run.most_steps = (
                    run.steps if run.is_patient else max(run.effort, run.steps)
                ) + _LIBRARY_STEPS
                return run.enter(state, frame)
        except Exhausted as error:
            self._hopeless[frame.entry, frame.site] = error.args[1]
        finally:
            run.most_steps, run.is_strict, run.is_patient = before, False, False
        cause, name = self._hopeless[frame.entry, frame.site], self._image.name(frame.entry)
        why, advice = f"{name} has no bound here", "limit the length that it works on"
        if cause is Cause.RETRY:
            why, advice = f"{name} retries an atomic update", ""
        state.recent.count(run.unbounded(cause, frame.site, why, advice))
        self._forget_reachable(run, state)
        run.reach(state.registers[SP], state.facts, self._stacks.of_function(frame.entry))
        state.recent.count(Place(None))
        state.recent.count(Place(None, is_write=True))
        return [run.skip(state)]

    def _forget_reachable(self, run: Executor, state: State) -> None:
        """For a function that may write through its arguments, and keep them."""
        run.memory.forget_data(state)
        if any(map(is_from_stack, state.registers[A0 : A0 + 8])):
            run.memory.escape(state)

    def _burn(self, run: Executor, state: State, frame: Frame) -> None:
        """It spins for its time, and for one round more at each end."""
        low, high = (state.facts.range(each).view() for each in state.registers[A0 : A0 + 2])
        if high.step or low.span >= HALF:
            why, advice = "the time of a burnFor has no bound", "limit it before the call"
            state.recent.count(run.unbounded(Cause.LOOP, frame.site, why, advice))
        else:
            cycles = -(-(high.high * WORD + low.high) * self._image.chip.clock_hz // 10**9)
            state.recent.spend(frame.site, cycles)
            state.recent.count(BURNT, cycles)
        frame.limits = {each.head: 2 for each in run.code.graphs.at(frame.entry).loops}

    def _count(self, run: Executor, state: State, frame: Frame, known: api.Call) -> list[State]:
        arguments = Arguments(run, state, known, self._premises)
        call = arguments.describe(frame, self._periods)
        arguments.forget_results()
        if known.name == "sleepUntil":
            state.registers[LAST_WAKE : LAST_WAKE + 2] = state.registers[A0 : A0 + 2]
        return [each for each, _ in self._note(run, state, call)]

    def _note(self, run: Executor, state: State, call: Call) -> Outcomes:
        run.reach(state.registers[SP], state.facts, self._stacks.of_call(call))
        known, registers, meters = call.api, state.registers, run.meters
        kind = known.object.name if known.object else ""
        mutex = call.arguments[known.mutex] if known.mutex is not None else None
        if known.does is Action.UNLOCK:
            meters.unlock(state, kind, call.arguments[0])
        had_mutex = known.mutex is not None and meters.unlock(state, "mutex", mutex)
        ends_segment = self._ends_segment(call)
        if ends_segment:
            meters.wait(state, call)
            registers[LAST_CLOCK : LAST_CLOCK + 2] = [unknown(), unknown()]
        else:
            state.recent.count(call)
        run.skip(state)
        outcomes: list[tuple[State, bool | None]] = [(state, None)]
        is_lock = known.does is Action.LOCK
        if changes := ledgers.successes(self._premises.ledgers, call):
            outcomes = self._with_blocks(run, state, call, changes)
        elif is_lock or (ends_segment and known.wait and known.wait.name in _FAIL_WITH_0):
            outcomes = [(state, False)]
            if call.timeout is not Timeout.FOREVER:
                outcomes.append((_returning(state.copy(), 0), True))
            _returning(state, 1 if is_lock else unknown(between(1, MASK)))
        for each, timed_out in outcomes:
            if ends_segment:
                meters.begin(each, Start(call, timed_out))
            if is_lock and not timed_out:
                meters.lock(each, kind, call.arguments[0], call.site)
            if had_mutex:
                meters.lock(each, "mutex", mutex, call.site)
        return outcomes

    @staticmethod
    def _with_blocks(
        run: Executor, state: State, call: Call, changes: list[ledgers.Change]
    ) -> list[tuple[State, bool | None]]:
        """Each way for it to end, and whether that is a timeout."""
        is_list = call.api.name == "waitAnyUntil"
        found: list[tuple[State, bool | None]] = []
        for index, change in enumerate(changes):
            result: Value = (index if call.objects else unknown()) if is_list else 1
            if call.api.name == "takeBlockUntil":
                result = unknown(between(1, MASK))
            found.append((_returning(state.copy(), result), False))
            ledgers.enter(run, found[-1][0], change)
        if call.timeout is not Timeout.FOREVER:
            found.append((_returning(state, MASK * is_list), True))
        return found


def _returning(state: State, result: Value) -> State:
    state.registers[A0] = result
    return state
