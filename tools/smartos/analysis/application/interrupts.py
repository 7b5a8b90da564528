"""What makes each handler run, and so how often it can.

The shortest gap in one run bounds nothing where the program causes the interrupts: two tasks whose
periods drift will one day cause theirs together. So each such cause is a trigger of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

from smartos.analysis.application.accesses import Cause, Footprint
from smartos.analysis.application.run import Run, Subject
from smartos.analysis.binary.known_calls import RAISE
from smartos.chip import memory_map
from smartos.program.api import Action
from smartos.program.state import Routine


class Trigger(NamedTuple):
    """Each job of `source` can make the handler run `burst` times."""

    source: Subject | None  # None: a task that was created at run time
    burst: int
    site: int | None
    # A device interrupts some time after the write that starts it. It does one thing at a time, so
    # the interrupts in a window are those started in it, and one more.
    is_delayed: bool = False


def software_source() -> int:
    """The `source` of a handler of the software interrupt."""
    return memory_map.load().irq["lines"]


def is_external(handler: Routine) -> bool:
    """Whether it can come without a trigger, so that its rate has to be measured."""
    return handler.source not in (software_source(), memory_map.load().irq["dma"])


def triggers(run: Run, handler: Subject) -> list[Trigger]:
    assert handler.handler
    found: list[Trigger] = []
    for footprint, source in run.footprints.items():
        found += _calls(handler.handler, footprint, source)
        # A handler that starts its own device again keeps a rate of its own, which is measured.
        if source is not handler:
            found += _writes(run, handler.handler, footprint, source)
    return found


def restarts_itself(run: Run, handler: Subject) -> bool:
    assert handler.handler
    return any(_writes(run, handler.handler, handler.footprint, handler))


def _calls(handler: Routine, footprint: Footprint, source: Subject | None) -> Iterator[Trigger]:
    """To enable an interrupt lets in one that was held back, out of its time."""
    is_software = handler.source == software_source()
    causes: list[Cause] = [(Action.RAISE, handler.core)] * is_software
    if not is_software or footprint.core == handler.core:
        causes.append((Action.ENABLE, handler.source))
    if made := [each for each in causes if each in footprint.causes]:
        yield Trigger(source, sum(footprint.causes[e] for e in made), footprint.sites[made[0]])
    if is_software and source and (Action.RAISE, handler.core) not in made:
        # A call that the run did not come to is taken to be made once a job.
        for take in source.reach.takes:
            raised = any(action is Action.RAISE for action, _ in footprint.causes)
            fits = take.argument == handler.core or (take.argument is None and not raised)
            if take.what == RAISE and fits and not take.by_pointer:
                yield Trigger(source, 1, take.site)
                break


def _writes(
    run: Run, handler: Routine, footprint: Footprint, source: Subject | None
) -> Iterator[Trigger]:
    """Each write that starts DMA or enables the UART's interrupts is one trigger. Which of a user's
    registers start anything is unknown, so all that a job writes there is one."""
    spec = memory_map.load()
    for device, name in (("dma", "start"), ("uart", "ier")):
        region = spec.regions[device]
        address = region.base + next(e.offset for e in region.registers if e.name == name)
        if handler.source == spec.irq[device] and address in footprint.writes:
            yield Trigger(source, footprint.writes[address], footprint.sites.get(address), True)
    for each in run.chip.peripherals:
        written = [at for at in footprint.writes if 0 <= at - each.base < each.window]
        # Where a task with no period writes, only the measured rate is left.
        has_rate = source and not source.is_background
        if each.irq and each.line == handler.source and written and has_rate:
            yield Trigger(source, 1, footprint.sites.get(written[0]), True)
