"""The bus cycles of some code, by slave, and what slow slaves add to its time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from smartos.analysis.model import (
    BANKS,
    IPC_RAM,
    MEMORY,
    PERIPHERALS,
    ROM,
    SHARED_RAM,
    Access,
)
from smartos.analysis.static.actors import Actor
from smartos.analysis.wcet import results
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.results import Place, Work
from smartos.chip import arbiters, memory_map
from smartos.program import plain_variables

REFUSAL_CYCLES = 3  # what an access takes longer if its own bank sends it over the bus
# Of code that could not be followed.
ANYWHERE = Work(
    1, {results.Access(results.UNKNOWN, True, True): 1}, {Place(None, is_write=True): 1}
)


class Load(NamedTuple):
    cycles: int = 0
    accesses: tuple[Access, ...] = ()

    def plus(self, other: "Load", times: int = 1) -> "Load":
        more = (each._replace(number=times * each.number) for each in other.accesses)
        return Load(self.cycles + times * other.cycles, _summed([*self.accesses, *more]))

    def either(self, other: "Load") -> "Load":
        most = _counts(self.accesses) | _counts(other.accesses)
        return Load(max(self.cycles, other.cycles), _listed(most))


def _counts(accesses: Iterable[Access]) -> Counter[Access]:
    counts: Counter[Access] = Counter()
    for each in accesses:
        counts[each._replace(number=0)] += each.number
    return counts


def _listed(counts: Counter[Access]) -> tuple[Access, ...]:
    return tuple(each._replace(number=number) for each, number in sorted(counts.items()) if number)


def _summed(accesses: Iterable[Access]) -> tuple[Access, ...]:
    return _listed(_counts(accesses))


def works(actor: Actor) -> list[Work]:
    found = [each.work for each in actor.routine.segments]
    return found + [ANYWHERE] * (not actor.routine.is_complete)


class Transfers:
    """On `local`, a bank refuses its own core a word that another master wants in the same clock.
    Through a pointer that the analysis cannot follow, another master is taken to want only what is
    `volatile` or atomic, or on a stack whose address has been given away."""

    def __init__(self, image: Image, actors: Sequence[Actor], dma: Sequence[int | None]) -> None:
        """`dma` has the addresses that the engine copies from and to."""
        self._chip = chip = image.chip
        self._is_local = chip.memory == "local"
        self._waits = {each.name: each.max_wait for each in chip.peripherals}
        self._plain = {start for start, _ in plain_variables.find(image.program)}
        banks = memory_map.load().regions["banks"]
        stride = banks.stride or 0
        self._banks = {
            core: range(banks.base + (core - 1) * stride, banks.base + core * stride)
            for core in range(1, chip.cores + 1)
        }
        running = [each for each in actors if not each.is_startup]
        copied = {(each and image.symbols.extent(each)) or None for each in dma}
        self._remote = {core: set(copied) for core in self._banks}
        self._off_bank = {each.core for each in actors if not each.entry.stack_in_bank}
        self._can_stall = False  # a bank's core makes atomics there, which others can meet
        for actor in running:
            for work in works(actor):
                for core in self._banks.keys() - {actor.core}:
                    self._remote[core] |= {each.addresses for each in work.places}
                own = (f"bank {actor.core}", results.STACK, results.MEMORY, results.UNKNOWN)
                self._can_stall |= any(e.is_atomic and e.slave in own for e in work.accesses)

    def of_code(self, work: Work, actor: Actor, masked: bool = False) -> Load:
        load = self._load(work, actor.core, masked, self._can_stall, actor.entry.stack_in_bank)
        return load.plus(self._refusals(work, actor, masked)) if self._is_local else load

    def of_kernel(self, work: Work, core: int, masked: bool = True, is_plain: bool = False) -> Load:
        """A bank stalls an access only while its core makes an atomic on that very word. If the
        work `is_plain`, it loads and stores no word on which the kernel does so."""
        in_bank, is_plain = core not in self._off_bank, is_plain and not self._can_stall
        free = {e: n for e, n in work.accesses.items() if is_plain and not e.is_atomic}
        rest = {e: n for e, n in work.accesses.items() if e not in free}
        load = self._load(Work(work.cycles, rest), core, masked, True, in_bank)
        return load.plus(self._load(Work(0, free), core, masked, False, in_bank))

    def is_in_a_bank(self, address: int) -> bool:
        return any(address in each for each in self._banks.values())

    def of_message(self, work: Work, actor: Actor, address: int | None) -> Load:
        """What other cores add to a call's copy of a message in its own bank."""
        places = {e: n for e, n in work.places.items() if e.addresses and address in e.addresses}
        return self._refusals(Work(places=places), actor, True) if self._is_local else Load()

    def _load(self, work: Work, core: int, masked: bool, can_stall: bool, in_bank: bool) -> Load:
        cycles, accesses = work.cycles, []
        for access, number in work.accesses.items():
            plain = arbiters.ATOMIC_CYCLE if access.is_atomic else arbiters.SINGLE_CYCLE
            slowest = 0
            is_far = access.slave == results.STACK and not in_bank and self._is_local
            for slave, wait in self._slaves(results.MEMORY if is_far else access.slave, core):
                if slave in (BANKS, MEMORY) and self._is_local and access.slave != "clint":
                    wait = arbiters.BANK_STALL * can_stall
                elif access.is_atomic:
                    wait *= 2
                clocks = min(plain + wait, arbiters.CYCLE_LIMIT + arbiters.CUT_CLOCKS)
                accesses.append(Access(slave, number, clocks, masked))
                slowest = max(slowest, clocks - plain)
            cycles += number * slowest
        return Load(cycles, _summed(accesses))

    def _slaves(self, name: str, core: int) -> Iterator[tuple[str, int]]:
        """The crossbar's slaves that an access can go to, and how long each can take to answer."""
        if name in (results.MEMORY, results.UNKNOWN):
            yield MEMORY, 0
            if name == results.UNKNOWN:
                yield PERIPHERALS, max(self._waits.values(), default=0)
        elif name in self._waits:
            yield PERIPHERALS, self._waits[name]
        elif name == results.STACK or name.startswith("bank "):
            if not self._is_local:
                yield SHARED_RAM, 0
            elif name not in (results.STACK, f"bank {core}"):
                yield BANKS, 0
        elif name != ROM or not self._is_local:
            named = {"clint": BANKS, SHARED_RAM: SHARED_RAM, IPC_RAM: IPC_RAM, ROM: ROM}
            yield named.get(name, PERIPHERALS), 0

    def _refusals(self, work: Work, actor: Actor, masked: bool) -> Load:
        remote, bank = self._remote[actor.core], self._banks[actor.core]
        slaves = {f"bank {actor.core}"}
        number = 0
        for (place, _), count in work.places.items():
            if place and place.start in bank:
                is_met = any(e and e.start < place.stop and place.start < e.stop for e in remote)
                number += count * (is_met or (None in remote and place.start not in self._plain))
        if None in remote and actor.routine.stack_escapes:
            number += sum(n for e, n in work.accesses.items() if e.slave == results.STACK)
            slaves.add(results.STACK)
        is_atomic = any(each.is_atomic and each.slave in slaves for each in work.accesses)
        clocks = arbiters.ATOMIC_CYCLE if is_atomic else arbiters.SINGLE_CYCLE
        return Load(number * REFUSAL_CYCLES, _summed([Access(BANKS, number, clocks, masked)]))


def of_dma(image: Image, ends: Iterable[int | None]) -> tuple[Access, ...]:
    """The engine's bursts, if it copies from and to these addresses."""
    chip, found = image.chip, dict[str, int]()
    burst = arbiters.burst_cycle(chip.arbiter)
    clocks = dict.fromkeys((SHARED_RAM, IPC_RAM, ROM), burst)
    clocks[BANKS] = arbiters.longest_cycle(chip, dma=True)
    clocks[PERIPHERALS] = max(burst, arbiters.peripheral_cycle(chip))
    for address in ends:
        names = [name for span, name in image.slaves if address is not None and address in span]
        name = names[0].partition(" ")[0] if names else ""
        bank = BANKS if chip.memory == "local" else SHARED_RAM
        slave = bank if name == "bank" else name if name in clocks else None
        found |= {slave: clocks[slave]} if slave else clocks
    return tuple(Access(slave, 1, each) for slave, each in sorted(found.items()))
