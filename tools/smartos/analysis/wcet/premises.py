"""What one analysis of a program takes as given, because an earlier one has found it in the code.

They hold if the analysis that assumes them finds the same again, by induction over a run: an object
is set up before it is used, and a task is created before it runs.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from smartos.analysis.wcet import kernel_words
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.results import Call, Entry
from smartos.analysis.wcet.sharing import Words
from smartos.program.roles import Member

# The members that keep what a call was given: by call, the argument of each.
_SET_BY = {
    "initMailbox": {Member.MAILBOX_CAPACITY: 2, Member.MESSAGE_BYTES: 3},
    "initRing": {Member.RING_SLOTS: 1, Member.RING_CAPACITY: 2, Member.RING_BYTES: 3},
    "initLatest": {Member.LATEST_SLOTS: 1, Member.LATEST_BYTES: 2},
    "createTimer": {Member.TIMER_CALLBACK: 7},
}
SET_UP_CALLS = (*_SET_BY, "initResource")
_ZEROED = {
    "initRing": (Member.RING_WRITING, Member.RING_READING),
    "initLatest": (Member.LATEST_WRITING, Member.LATEST_READING),
}


@dataclass(frozen=True)
class Premises:
    """With None, nothing is known of what the program makes at run time."""

    created: tuple[Entry, ...] | None = None  # one for each task
    set_up: frozenset[Call] | None = None  # all of SET_UP_CALLS
    # For each pool whose blocks are counted: its address, then the mailboxes that carry them.
    ledgers: tuple[tuple[int, ...], ...] = ()

    def _calls(self, name: str) -> list[Call]:
        return [each for each in self.set_up or () if each.api.name == name]

    def _values(self, image: Image, name: str, address: int, member: Member) -> set[int | None]:
        """All that a member of one object can hold, once that has been set up."""
        calls = (each for each in self._calls(name) if each.arguments[0] in (address, None))
        found = {each.arguments[_SET_BY[name][member]] for each in calls}
        return found | ({image.read(address + member.offset(image.kernel), 4) or 0} - {0})

    def mailbox(self, image: Image, address: int | None, member: Member) -> int | None:
        """The most that a member starts as, in one mailbox or else in any."""
        calls = self._calls("initMailbox")
        if not calls:
            return kernel_words.of_mailbox(image, address, member)
        boxes = {*kernel_words.declared(image, "mailbox"), *(e.arguments[0] or 0 for e in calls)}
        values = {
            each
            for box in (boxes if address is None else {address})
            for each in self._values(image, "initMailbox", box, member)
        }
        return None if None in values else max(filter(None, values), default=0)

    def resources(self, image: Image) -> int | None:
        """The most that a task can hold."""
        if not (made := {each.arguments[0] for each in self._calls("initResource")}):
            return kernel_words.resources(image)
        return None if None in made else len({*made, *kernel_words.declared(image, "resource")})

    def words(self, image: Image) -> dict[int, Words]:
        """What `kernel_words.fixed` lacks because one of those calls is linked."""
        return {
            address + member.offset(image.kernel): words
            for name, kind in (("initRing", "ring"), ("initLatest", "latest"), ("createTimer", ""))
            if self._calls(name)
            for address in {
                *(kernel_words.declared(image, kind) if kind else ()),
                *filter(None, (each.arguments[0] for each in self._calls(name))),
            }
            for member, words in self._members(image, name, address)
        }

    def _members(self, image: Image, name: str, address: int) -> Iterator[tuple[Member, Words]]:
        for member in _SET_BY[name]:
            values = self._values(image, name, address, member)
            if values and None not in values:
                known = frozenset(each or 0 for each in values)
                yield member, Words(between(min(known), max(known)), known)
                if member is Member.RING_CAPACITY:
                    ends = (Member.RING_WRITER, Member.RING_READER)
                    yield from ((each, Words(between(0, max(known)))) for each in ends)
        if "endTask" not in image.program.symbols:
            yield from ((each, Words(between(0, 0))) for each in _ZEROED.get(name, ()))
