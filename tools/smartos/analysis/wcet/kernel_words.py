"""The words of the kernel's memory of which something is known while tasks run."""

import string
from collections.abc import Iterator

from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.sharing import Words
from smartos.program import api, names
from smartos.program.names import Symbol
from smartos.program.roles import Member
from smartos.program.state import Phase

# Members that keep the value that an OS_CREATE_... macro gave them, unless that call is linked.
_CONSTANT = {
    "ring": ("initRing", (Member.RING_SLOTS, Member.RING_BYTES, Member.RING_CAPACITY)),
    "latest": ("initLatest", (Member.LATEST_SLOTS, Member.LATEST_BYTES)),
    "mailbox": ("initMailbox", (Member.MESSAGE_BYTES,)),
}


# A call that finds a task in these is a fault, unless that task was ended in its own call.
_USERS = {
    "ring": (Member.RING_WRITING, Member.RING_READING),
    "latest": (Member.LATEST_WRITING, Member.LATEST_READING),
}


def _exactly(word: int) -> Words:
    return Words(between(word, word))


def _declared(image: Image, kind: api.ObjectKind) -> Iterator[int]:
    """The objects that an OS_CREATE_... macro has set up."""
    layouts = image.kernel.layouts
    section = next((each.addresses for each in image.sections if each.name == ".ipc"), range(0))
    for start, size, name in image.symbols.before(section.stop):
        is_named = start in section and name.removeprefix("_ZL").lstrip(string.digits).startswith(
            kind.prefixes
        )
        if is_named and layouts.knows(kind.type) and size == layouts.size(kind.type):
            yield start


def declared(image: Image, kind: str) -> list[int]:
    return list(_declared(image, api.load().objects[kind]))


def resources(image: Image) -> int | None:
    """The most that a task can hold, or None if some are made at run time."""
    if "initResource" in image.program.symbols:
        return None
    return len(list(_declared(image, api.load().objects["resource"])))


def of_mailbox(image: Image, mailbox: int | None, member: Member) -> int | None:
    """A member's first value. If the mailbox is unknown, it is the largest of all."""
    kind = api.load().objects["mailbox"]
    if "initMailbox" in image.program.symbols:
        return None
    boxes = [each for each in _declared(image, kind) if mailbox in (each, None)]
    offsets = (member.offset(image.kernel) + each for each in boxes)
    return max((image.read(each, 4) or 0 for each in offsets), default=None)


def fixed(image: Image) -> dict[int, Words]:
    program = image.program
    found = {
        names.address(program, Symbol.PHASE): _exactly(image.kernel.phase_value(Phase.RUNNING))
    }
    # Its count of bytes stays 0: a long text's sleeps are charged with the other waits for room.
    if stream := names.find(program, Symbol.CONSOLE_STREAM):
        found |= {e: _exactly(image.read(e, 4) or 0) for e in image.symbols.extent(stream)}
    if pointer := program.symbols.get("stdin"):
        for address in image.symbols.extent(image.read(pointer, 4) or 0)[::4]:
            if (word := image.read(address, 4)) in image.kernel_callbacks:
                found[address] = _exactly(word)
    for name, (initialiser, members) in _CONSTANT.items():
        kind = api.load().objects[name]
        for start in () if initialiser in program.symbols else _declared(image, kind):
            for address in (start + each.offset(image.kernel) for each in members):
                found[address] = _exactly(image.read(address, 4) or 0)
            for user in () if "endTask" in program.symbols else _USERS.get(name, ()):
                found[start + user.offset(image.kernel)] = _exactly(0)
            for end in (Member.RING_WRITER, Member.RING_READER) if name == "ring" else ():
                capacity = image.read(start + Member.RING_CAPACITY.offset(image.kernel), 4)
                found[start + end.offset(image.kernel)] = Words(between(0, capacity or 0))
    return found
