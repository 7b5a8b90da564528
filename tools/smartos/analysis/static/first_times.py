"""Whether a loop that sleeps until fixed times starts from one that has passed.

The code does not show when the scheduler starts, so a run does. The releases before that moment all
come at once, which is a jitter as long as the first of them is late.
"""

from collections.abc import Sequence

from smartos.analysis.static.actors import Actor
from smartos.analysis.static.waits import recurring
from smartos.analysis.wcet.results import Timeout
from smartos.tracing.events import Attempt, Event


def is_in_doubt(actor: Actor) -> bool:
    """`causes` refuses a first time after a wait, or in a created task, that is not the clock's."""
    if not any(each.timeout is Timeout.EVERY for each in recurring(actor.routine.segments)):
        return False
    first = (call for each in actor.routine.segments if not each.after for call in each.ends)
    return any(e and e.api.name == "sleepUntil" and e.timeout is not Timeout.AFTER for e in first)


class FirstTimes:
    """A listener."""

    def __init__(self, actors: Sequence[Actor]) -> None:
        self._actors = [each for each in actors if is_in_doubt(each)]
        self._times: dict[Actor, int] = {}

    def __call__(self, event: Event) -> None:
        if isinstance(event, Attempt) and event.until:
            for each in self._actors:
                if each.task and (each.task.name, each.core) == (
                    event.actor.name,
                    event.actor.core,
                ):
                    self._times.setdefault(each, event.until)

    @property
    def unseen(self) -> list[Actor]:
        return [each for each in self._actors if each not in self._times]

    def late(self, start: int) -> dict[Actor, int]:
        return {each: start - time for each, time in self._times.items() if time < start}
