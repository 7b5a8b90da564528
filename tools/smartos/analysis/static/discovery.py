"""Analyses all of a program's code, until that finds nothing that it had not taken as given.

One pass shows which tasks are created, how objects are set up, which pools can be waited for, and
which waits belong inside jobs. Each of those changes the next pass. Most programs need only one.
"""

from collections.abc import Sequence
from dataclasses import replace

from smartos.analysis.static import actors, created, layers, pools, waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.created import Refusal
from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.premises import SET_UP_CALLS, Premises
from smartos.analysis.wcet.results import Call, Entry
from smartos.program.timing_facts import TimingFacts

MOST_PASSES = 8  # enough for tasks that create tasks, several deep


def find(analyser: Analyser, facts: TimingFacts) -> tuple[list[Actor], Sequence[Refusal]]:
    """All actors with their routines, and the calls that create a task which is not among them.
    Raises LookupError if the passes do not settle."""
    image, made = analyser.image, created.Found()
    premises, inner = Premises((), frozenset()), dict[Entry, frozenset[int]]()
    chained = {name for each in facts.chains for name in each.members}
    for _ in range(MOST_PASSES):
        found = actors.find(image, facts, made.creations)
        found = [e for e in found if e.entry.address not in analyser.layers.own_tasks]
        found += layers.hooks(image, analyser.layers)
        for each in found:
            each.inner_waits = inner.get(each.entry, frozenset())
        _analyse(analyser, premises, found)
        before = premises, made.creations, dict(inner)
        made = created.find(image, found)
        for each in found:
            if sites := waits.inner_sites(each, bool(each.deadline) or each.name in chained):
                inner[each.entry] = each.inner_waits | sites
        premises = Premises(
            tuple(each.entry for each in made.creations),
            _set_up(found),
            pools.ledgers(found),
        )
        if before == (premises, made.creations, inner):
            return found, made.refusals
    raise LookupError("what they create and set up depends on too many others of them")


def _analyse(analyser: Analyser, premises: Premises, found: Sequence[Actor]) -> None:
    by_entry = {each.entry: each for each in found}
    analyser.assume(premises)
    routines = analyser.analyse(
        [each.entry for each in found], lambda entry, call: waits.ends_job(by_entry[entry], call)
    )
    for each in found:
        each.routine = routines[each.entry]
        each.task = None if layers.is_start_up(each) else each.task


def _set_up(found: Sequence[Actor]) -> frozenset[Call]:
    """Code that could not be followed may make any such call with any arguments."""
    calls = {e for actor in found for e in waits.calls_of(actor) if e.api.name in SET_UP_CALLS}
    if not all(each.routine.is_complete for each in found):
        unknown = (each for each in calls if each.api.name != "createTimer")
        calls |= {replace(each, arguments=(None,) * 8) for each in unknown}
    return frozenset(calls)
