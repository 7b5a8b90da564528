"""The locks, events, devices and other objects that calls act on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import NamedTuple

from smartos.analysis.model import CRITICAL, KERNEL, KINDS, MUTEX, RESOURCE, Lock
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.layers import facts
from smartos.analysis.wcet.layers.facts import HANDLE_SPAN, HEADER, Layers
from smartos.analysis.wcet.results import Call, Listed, Timeout
from smartos.chip import memory_map
from smartos.program import api
from smartos.program.api import Action
from smartos.program.priorities import HIGHEST_PRIORITY
from smartos.program.state import Routine

DEVICE, SERVICE, TASKS = "device", "service", "tasks"  # as kinds, beside those of spec/api.toml
CLAIM = "claim"  # as a kind: the mutex with which a driver's callers take turns at its device
_LISTABLE = ("semaphore", "event", "flags", "mailbox", "pool")
_LAYERS_LOCKS = {facts.CRITICAL_LOCK: "critical sections", facts.THREADS_LOCK: "the threads"}
_FLASHES = ("flash", "parameters")  # their memory may be on an SPI bus


class Key(NamedTuple):
    """An object, or with no `address` any of its kind. A device's address is its interrupt line."""

    kind: str
    address: int | None
    detail: int | None = None  # a mailbox's destination, or the bits of flags; None for any

    @property
    def is_exact(self) -> bool:
        """Whether it stands for the same thing in each call."""
        lacks_detail = self.kind in ("mailbox", "flags") and self.detail is None
        return self.address is not None and not lacks_detail

    def meets(self, other: "Key") -> bool:
        """Whether a signal of the one can end a wait for the other."""
        if self.kind != other.kind or len({self.address, other.address} - {None}) > 1:
            return False
        if self.detail is None or other.detail is None:
            return True
        if self.kind == "flags":
            return bool(self.detail & other.detail)
        return self.detail & 0xFF == other.detail & 0xFF


class Objects:
    def __init__(self, image: Image, drivers: Mapping[int, Routine], layers: Layers) -> None:
        self._layers = layers
        self._image, self._kernel, self._drivers = image, image.kernel, drivers
        self._known: dict[str, set[int | None]] = defaultdict(set)  # by kind
        self._set_up: dict[Key, set[int | None]] = defaultdict(set)
        self._set_up_again: set[Key] = set()  # by a task or a handler, and not as empty
        self.locks: dict[tuple[str, int | None], Lock] = {}  # those that have been asked for
        self.unknown_ceilings: list[str] = []
        symbols = image.program.symbols
        self._handles = {symbols.get(f"{e.type}_{e.name}"): e for e in image.chip.peripherals}

    def note(self, calls: Iterable[Call], in_startup: bool) -> None:
        """All of the program's calls come here before any question."""
        for call in calls:
            for key in self.keys(call):
                self._known[key.kind].add(key.address)
                if call.api.does is Action.INIT:
                    value = call.arguments[2 if key.kind in ("mailbox", "pool") else 1]
                    self._set_up[key].add(value)
                    self._set_up_again |= {key} if value != 0 and not in_startup else set()

    def keys(self, call: Call) -> list[Key]:
        known, first, second = call.api, *call.arguments[:2]
        if known.wait and known.wait.name == "any":
            return [key for each in call.objects or (None,) for key in self._listed(each)]
        if known.header.startswith(HEADER) and (known.does is Action.COMPUTE or not known.object):
            return []
        if known.object:
            has_detail = known.object.name in ("mailbox", "flags") and (known.wait or known.signals)
            return [Key(known.object.name, first, second if has_detail else None)]
        if known.does is Action.INSPECT:
            return [Key(TASKS, 0)]
        if known.does not in (Action.USE, Action.WAIT) or known.header.startswith("kernel/"):
            return []
        if known.header:
            first = call.records[0][0] if call.records else first  # an SPI target's bus
            return [Key(DEVICE, each) for each in self._lines(known, first)]
        return [Key(SERVICE, first if known.name.startswith("os_lock") else None)]

    @staticmethod
    def _listed(entry: Listed | None) -> Iterator[Key]:
        if entry and entry.kind:
            has_detail = entry.kind in ("mailbox", "flags")
            yield Key(entry.kind, entry.address, entry.key if has_detail else None)
        else:
            yield from (Key(each, entry.address if entry else None) for each in _LISTABLE)

    def _lines(self, call: api.Call, handle: int | None) -> list[int]:
        folder, device = PurePath(call.header).parent.name, PurePath(call.header).stem
        if folder == "drv":
            return [memory_map.load().irq.get(device, -1)]
        if handle is not None and handle in self._handles:
            return [self._handles[handle].line]
        ours = [each for each in self._image.chip.peripherals if each.type]
        types = ("flash", "spi") if device in _FLASHES else (device,)
        return [each.line for each in [e for e in ours if e.type in types] or ours]

    def claims(self, call: Call) -> list[Key]:
        """The drivers' mutexes that it can take."""
        device = PurePath(call.api.header).stem
        if not call.api.wait or not (
            device in ("spi", "i2c", *_FLASHES) or call.api.name == "uartSendUntil"
        ):
            return []
        return [Key(CLAIM, each.address) for each in self.keys(call)]

    def drivers_of(self, call: Call) -> list[Routine]:
        """Those whose interrupts it can bring to the caller's core. A driver of the application's
        own could be any."""
        if call.api.name.startswith("os_irq_attach"):
            return list(self._drivers.values())
        lines = [each.address for each in self.keys(call) if each.kind == DEVICE]
        # A device of `dev/` takes the interrupt only for a call that can wait.
        can_attach = call.timeout is not Timeout.TRY or call.api.header.startswith("drv/")
        found = (self._drivers.get(each or 0) for each in lines if call.api.wait and can_attach)
        return [each for each in found if each]

    def name(self, key: Key) -> str:
        if key.kind in (DEVICE, CLAIM):
            lines = {line: name for name, line in memory_map.load().irq.items()}
            lines |= {each.line: each.name for each in self._image.chip.peripherals}
            noun = "device" if key.kind == DEVICE else "bus"
            return f"the {noun} {lines.get(key.address or 0, '')}".strip()
        if key.kind == TASKS:
            return "the tasks' figures"
        if key.address is None:
            return f"an unknown {key.kind}"
        if own := _LAYERS_LOCKS.get(key.address):
            return own
        if made := self._layers.made.get(handle := key.address & -HANDLE_SPAN):
            line = next(iter(self._image.symbols.lines(made.site)), "")
            name = self._layers.names.get(handle, f"the {made.kind} of {line}")
            return name if handle == key.address else f"a notification of {name}"
        name = self._kernel.object_name(key.address)
        return name.removeprefix(f"{key.kind}_") or name

    def candidates(self, key: Key) -> list[Key]:
        """The objects that it can stand for. Two that are both unknown can be the same."""
        addresses = self._known[key.kind] | {None} if key.address is None else {key.address}
        return [Key(key.kind, each) for each in sorted(addresses, key=lambda each: each or 0)]

    def all_locks(self) -> list[Key]:
        """For code that could not be followed."""
        return [Key(kind, None) for kind in KINDS if self._known[kind]]

    def lock(self, key: Key) -> str:
        """The name of its lock in the task set."""
        if key[:2] not in self.locks:
            name = self.name(key) if key.kind != CRITICAL else "masked interrupts"
            while any(each.name == name for each in self.locks.values()):
                name = f"{key.kind} {name}"
            kind = key.kind if key.kind in (*KINDS, CRITICAL) else KERNEL
            kind = MUTEX if key.kind == CLAIM else kind
            self.locks[key[:2]] = Lock(name, kind, self._ceiling(key) if kind == RESOURCE else 0)
        return self.locks[key[:2]].name

    def is_mask(self, lock: str) -> bool:
        return any(each.name == lock and each.kind == CRITICAL for each in self.locks.values())

    def is_set_up(self, key: Key) -> bool:
        """With anything in it."""
        return any(each.meets(key) and values - {0} for each, values in self._set_up.items())

    def is_set_up_again(self, key: Key) -> bool:
        return any(each.meets(key) for each in self._set_up_again)

    def capacity(self, box: Key) -> int | None:
        values = self.initial(box, "Mailbox_t.fresh_slots")
        return values.pop() if len(values) == 1 else None

    def _ceiling(self, key: Key) -> int:
        values = self.initial(key, "Resource_t.ceiling")
        if len(values) != 1 or None in values:
            self.unknown_ceilings.append(self.name(key))
        return max(filter(None, values), default=HIGHEST_PRIORITY)

    def initial(self, key: Key, member: str) -> set[int | None]:
        """The values above 0 that its definition or an `init...` call gives a member."""
        if key.address is None:
            return {None}
        if made := self._layers.made.get(key.address & -HANDLE_SPAN):
            return {made.number} if made.number else set()
        place = self._kernel.layouts.member(member)
        values = {self._image.read(key.address + place.offset, place.size)}
        values |= self._set_up[Key(key.kind, key.address)] | self._set_up[Key(key.kind, None)]
        return values - {0}
