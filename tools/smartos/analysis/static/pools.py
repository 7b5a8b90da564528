"""Whether a pool can run dry. If it cannot, nobody waits for a block. See wcet/ledgers.py."""

from collections.abc import Sequence

from smartos.analysis.static import waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.objects import Key, Objects
from smartos.analysis.wcet.results import Call

Ledgers = tuple[tuple[int, ...], ...]


def _objects(calls: Sequence[Call], name: str, kind: str = "") -> set[int]:
    found = {each.arguments[0] for each in calls if each.api.name == name}
    found |= {e.address for call in calls for e in call.objects or () if kind and e.kind == kind}
    return set(filter(None, found))


def ledgers(actors: Sequence[Actor]) -> Ledgers:
    """For each pool that a task can wait for, some guesses at the mailboxes that carry its blocks:
    none, and those within each number of steps from its takers. Any choice would be safe."""
    calls = [[*waits.calls_of(each)] for each in actors]
    sends = [_objects(each, "sendUntil") for each in calls]
    receives = [_objects(each, "receiveUntil", "mailbox") for each in calls]
    gives = [_objects(each, "giveBlock") for each in calls]

    def steps(first: list[int], outs: list[set[int]], ins: list[set[int]]) -> list[set[int]]:
        found = [set[int]()]
        while new := {box for each in first for box in outs[each]} - found[-1]:
            found.append(found[-1] | new)
            first = [n for n, own in enumerate(ins) if own & new]
        return found

    guesses = []
    awaited = {e.arguments[0] for own in calls for e in own if waits.kind_of(e) == "pool"}
    for pool in sorted(filter(None, awaited)):
        takers = [n for n, e in enumerate(calls) if pool in _objects(e, "takeBlockUntil", "pool")]
        useful = steps([n for n, e in enumerate(gives) if pool in e], receives, sends)[-1]
        guesses += [(pool, *sorted(each & useful)) for each in steps(takers, sends, receives)]
    return tuple(dict.fromkeys(guesses))


def why_dry(actors: Sequence[Actor], objects: Objects, known: Ledgers, pool: int | None) -> str:
    """Nothing, if it cannot be."""
    sizes, name = (
        objects.initial(Key("pool", pool), "Pool_t.count"),
        objects.name(Key("pool", pool)),
    )
    if not sizes or None in sizes:
        return "its pool or the size of that is unknown"
    mine = (number for number, each in enumerate(known) if each[0] == pool)
    wanted = (_most_out(actors, objects, each, known[each][1:]) for each in mine)
    if (most := min((each for each in wanted if each is not None), default=None)) is None:
        return f"not every block of {name} is seen to be given back"
    blocks = min(filter(None, sizes))
    return f"{name} has {blocks} blocks, and {most} can be wanted at once" * (most > blocks)


def _most_out(
    actors: Sequence[Actor], objects: Objects, ledger: int, boxes: Sequence[int]
) -> int | None:
    counts = [e.routine.peaks[ledger] if e.routine.is_complete else None for e in actors]
    counts += [objects.capacity(Key("mailbox", each)) for each in boxes]
    return None if None in counts else sum(filter(None, counts))
