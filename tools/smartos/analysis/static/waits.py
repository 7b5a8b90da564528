"""Which waits end a job, and which are inside one.

A wait inside a job counts as work, for as long as it can last: the core is taken to do nothing else
meanwhile, which is safe for every task. Nothing says that another task ever answers, so only a
timeout, or the device itself, can limit it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from smartos.analysis.static.actors import Actor
from smartos.analysis.wcet.results import TRANSFERS, Call, Segment, Timeout
from smartos.program.api import Action

KERNELS = ("kernel/", "arch/", "compat/")  # the folders of its headers, and of the layers
WITH_A_TIMEOUT = "give it a timeout that is a constant from the clock, as getTimeAfter(OS_US(200))"


def calls_of(actor: Actor) -> Iterator[Call]:
    for segment in actor.routine.segments:
        yield from segment.calls
        yield from filter(None, segment.ends)


def kind_of(call: Call | None) -> str:
    """Of its wait, or nothing if it cannot wait."""
    return call.api.wait.name if call and call.api.wait and call.timeout is not Timeout.TRY else ""


def can_wait(call: Call) -> bool:
    return bool(kind_of(call))


def is_sleep(call: Call | None) -> bool:
    return bool(call and call.api.wait and call.api.wait.name == "sleep")


def can_time_out(call: Call) -> bool:
    return call.timeout not in (Timeout.TRY, Timeout.FOREVER)


def is_transfer(call: Call) -> bool:
    return call.api.header in TRANSFERS and bool(kind_of(call))


def is_timed(call: Call) -> bool:
    """Whether it sleeps once at most, and for no longer than `ns`."""
    is_simple = call.api.header.startswith(KERNELS) or call.api.paced
    return call.timeout is Timeout.AFTER and is_simple and call.api.does is not Action.LOCK


def ends_job(actor: Actor, call: Call) -> bool:
    wait = call.api.wait
    if not wait or wait.in_job or call.api.does is Action.CONTROL or call.timeout is Timeout.TRY:
        return False
    is_inner = actor.is_periodic or call.site in actor.inner_waits
    return not is_transfer(call) and not (is_inner and is_timed(call))


def recurring(segments: Sequence[Segment]) -> set[Call]:
    """The waits that the task can come to again."""
    following: Mapping[Call | None, set[Call]] = defaultdict(set)
    for each in segments:
        following[each.after].update(filter(None, each.ends))
    found = set()
    for call in filter(None, list(following)):
        reached, todo = set[Call](), [call]
        while todo:
            todo += (new := following[todo.pop()] - reached)
            reached |= new
        found |= reached & {call}
    return found


def inner_sites(actor: Actor, is_hard: bool) -> frozenset[int]:
    """The timed waits that had better be inside its jobs: those of a loop that sleeps until fixed
    times, or of a task with a deadline that would otherwise wait for different things in turn."""
    waits = recurring(actor.routine.segments)
    timed = set(filter(is_timed, waits))
    if any(is_sleep(each) and each.timeout is Timeout.EVERY for each in waits):
        return frozenset(each.site for each in timed)
    causes = waits - timed or {each for each in waits if not is_sleep(each)}
    awaited = {(each.api.wait, each.arguments[0]) for each in causes}
    others = (each for each in timed if (each.api.wait, each.arguments[0]) not in awaited)
    return frozenset(each.site for each in others if is_hard and causes)
