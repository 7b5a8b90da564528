"""Starts `kernel_run` as a task's call, as an interrupt, or in the deferred-work task."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from smartos.analysis.wcet import kernel_run
from smartos.analysis.wcet.executor import Code
from smartos.analysis.wcet.kernel_invariants import NULL, Invariants, Member, Situation
from smartos.analysis.wcet.kernel_memory import KernelMemory, Pointer
from smartos.analysis.wcet.kernel_run import Case, NoBoundError, Result
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.tally import Tally
from smartos.chip import memory_map
from smartos.program import internals, names, roles
from smartos.program.names import Symbol
from smartos.program.riscv import A0, GP, Csr, Interrupt
from smartos.program.state import Phase

_CSRS = memory_map.load().csr
_OTHER_SET, _VECTOR = _CSRS["other_set"]["number"], _CSRS["irq_vector"]["number"]
_S0, _S1 = 8, 9  # in the shadow set: the core and its idle task
_RETRIES, _WINDOW = 8, 16  # the kernel's OS_LOCK_RETRIES and OS_LOCK_WINDOW
# No case comes to these: a long search is charged by its steps, and task control is not modelled.
_ELSEWHERE = f"{internals.LONG_SEARCH}|{internals.TASK_CONTROL}"
_APART = f"{internals.TIMER_SORT}|{Symbol.LOCK_WAIT.value}"  # these have rows of their own


class Cases:
    """`never` and `left_out` are patterns of functions, as in `Case`."""

    def __init__(self, code: Code, invariants: Invariants) -> None:
        self._code, self._image, self._invariants = code, code.image, invariants
        self._symbols, self._made = code.image.program.symbols, invariants.objects
        self.has_shadow_set = Symbol.PREEMPT.value in self._symbols
        self.is_small = bool(self._image.program.settings.get("small_kernel"))
        self.steps: dict[str, Tally] = {}  # the dearest of all cases so far
        self.edges: set[tuple[int, int]] = set()

    def of_core(self, member: str) -> Member:
        return Member(self._made.core, f"{internals.CORE}.{member}")

    def taken_by(self, function: int | None) -> Pointer:
        """The kernel's functions whose address it takes, such as a timer's `expire`."""
        image = self._image
        found = image.addresses_in(image.symbols.extent(function)) if function else ()
        return tuple(e for e in found if e and e in image.kernel.code and image.is_function(e))

    def call(
        self,
        function: str,
        situation: Situation,
        never: str = "",
        left_out: str = "",
        section: Member | None = None,
        argument: Pointer | None = None,
        from_mask: bool = False,
    ) -> Iterator[Result]:
        """By a task, if the function is linked. By default its argument is the lock."""
        if entry := self._symbols.get(function):
            situation = replace(situation, running=situation.running or self._made.caller)
            first = self._made.lock if argument is None else argument
            case = Case(entry, {GP: situation.running, A0: first}, from_mask=from_mask)
            case = replace(case, lock=self._words_of(section) if section else None)
            yield self._run(case, situation, never, f"{_APART}|{left_out}")

    def interrupt(
        self, cause: Interrupt, situation: Situation, never: str = "", left_out: str = _APART
    ) -> Tally | None:
        """From the vector to a task's next instruction. By default, that waits for no lock."""
        made, own = self._made, self._invariants.own_tasks(situation.other)
        shadow = {GP: made.handler, _S0: made.core, _S1: made.idle}
        csrs = {_OTHER_SET + GP: own, _OTHER_SET + A0: own, _VECTOR: made.callback}
        case = Case(
            names.address(self._image.program, Symbol.VECTORS) + 4 * (cause % 16),
            shadow if self.has_shadow_set else {GP: own},
            is_masked=True,
            csrs=csrs | {Csr.MCAUSE: (1 << 31 | cause,)},
            interrupted=own,
        )
        at_first = {self.of_core("awaited_lock"): NULL, **situation.at_first}
        return self._run(case, replace(situation, at_first=at_first), never, left_out).whole

    def deferred(self, situation: Situation, never: str = "", left_out: str = "") -> Tally | None:
        """One round of the deferred-work task."""
        situation = replace(situation, running=self._made.deferred)
        (result,) = self.call(Symbol.DEFERRED_WORK_LOOP.value, situation, never, left_out)
        return result.steps.get("deferred_work")

    def wait(self, reads: int, paused: int, is_quiet: bool = True, never: str = "") -> Tally | None:
        """For a kernel lock, which serves the caller by that many reads of its `serving`. `paused`
        has a bit for each core that has paused a wait."""
        if not (entry := self._symbols.get(Symbol.LOCK_WAIT.value)):
            return None
        lock = Member(self._made.lock, f"{internals.LOCK}.issued")  # which is its first member
        retries = (*range(_RETRIES + 1), *range(_WINDOW + 1, _WINDOW + _RETRIES + 1))
        registers = {GP: self._made.caller, A0: self._invariants.addresses(lock), A0 + 2: retries}
        case = Case(entry, registers, is_masked=True, lock=self._words_of(lock), most_reads=reads)
        word = self._symbols.get(roles.PAUSED_CORES)
        situation = Situation(running=self._made.caller, is_quiet=is_quiet)
        return self._run(
            case, situation, never, internals.TIMER_SORT, {word: paused} if word else {}
        ).whole

    def _words_of(self, lock: Member) -> tuple[int, int]:
        at = self._invariants.addresses(lock)
        members = (Member(at, f"{internals.LOCK}.{each}") for each in ("issued", "serving"))
        (issued,), (serving,) = map(self._invariants.addresses, members)
        return issued, serving

    @cached_property
    def _granted(self) -> Tally:
        """The small kernel takes even a free lock by way of its wait."""
        return (self.is_small and self.wait(1, 0)) or Tally()

    @cached_property
    def _fixed(self) -> dict[int, int]:
        """A core on which `setTimeSlice` is called has no bounds, so this is no such core."""
        image, running = self._image, self._image.kernel.phase_value(Phase.RUNNING)
        is_unused = "setTimeSlice" in self._symbols and internals.SLICE_OFFER not in self._symbols
        slices = self._symbols.get(Symbol.SLICES.value) if is_unused else None
        unused = dict.fromkeys(image.symbols.extent(slices) if slices else (), 0)
        return unused | {names.address(image.program, Symbol.PHASE): running}

    def _run(
        self,
        case: Case,
        situation: Situation,
        never: str,
        left_out: str,
        words: Mapping[int, int] | None = None,
    ) -> Result:
        never_at, apart = roles.named(f"{_ELSEWHERE}|{never}"), roles.named(left_out)
        granted = Tally() if case.most_reads else self._granted
        case = replace(case, never=never_at, left_out=apart, granted=granted)
        fixed = {at: Words(between(e, e)) for at, e in {**self._fixed, **(words or {})}.items()}
        memory = KernelMemory(self._image, fixed, self._made, self._invariants.knowledge(situation))
        result = kernel_run.run(self._code, memory, case, self._invariants.hooks(situation))
        if not result.whole and not result.steps:
            raise NoBoundError(f"no path leads through {self._image.name(case.entry)}")
        for name, each in result.steps.items():
            self.steps[name] = each.either(self.steps.get(name))
        self.edges |= result.edges
        return result
