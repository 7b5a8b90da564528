"""For how long a call of the kernel holds a kernel lock: from taking a ticket to the release.

A core holds one such lock at most, so one meter serves. Where paths with and without the lock meet,
it runs on for both, which is safe.
"""

from functools import cache, cached_property

from smartos.analysis.wcet.executor import Executor
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.meters import End
from smartos.analysis.wcet.results import HOLD
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.tally import Opening, Tally, plain
from smartos.program import roles

OPENING = Opening(HOLD, None, 0, ())  # its count is that of the tickets


class LockSites:
    """The instructions that take a ticket or release a lock, by the functions inlined there."""

    def __init__(self, image: Image) -> None:
        self._image = image
        self.role = cache(self._role)

    @cached_property
    def _is_loaded(self) -> bool:
        image = self._image
        own = [each for each in image.functions if each.start in image.kernel.code]
        image.symbols.look_up(pc for each in own for pc, op in image.code(each) if op.stores)
        return True

    def _role(self, pc: int) -> str:
        lines = self._image.symbols.lines(pc) if self._is_loaded else []
        found = (each.function for each in lines if each.function in roles.LOCK_STEPS)
        return roles.LOCK_STEPS.get(next(found, ""), "")


def is_open(state: State) -> bool:
    return any(plain(each) == OPENING for each in state.meters)


def begin(state: State, so_far: Tally | None = None) -> None:
    if not is_open(state):
        state.set_meters({**state.read_meters(), OPENING: so_far or Tally()})


def end(run: Executor, state: State) -> None:
    meters = state.read_meters()
    for meter in [each for each in meters if plain(each) == OPENING]:
        run.meters.record(meter, End.RETURN, meters.pop(meter))
    state.set_meters(meters)


def note_store(run: Executor, state: State, role: str, is_atomic: bool) -> None:
    if role == "take" and is_atomic:
        state.recent.count(OPENING)
        begin(state)
    elif role == "release":
        end(run, state)
