"""Finds loops that wait for something from outside."""

from collections.abc import Sequence

from smartos.analysis.binary.disassembly import LOADS, STORES, Function, Instruction


def polls(function: Function, readers: Sequence[int] = ()) -> bool:
    """Whether it sleeps, or has a loop that only a change from outside can end. The functions at
    `readers` count as loads."""
    places = {each.address: index for index, each in enumerate(function.code)}
    for index, each in enumerate(function.code):
        if each.name == "wfi" or each.name.startswith("wrs") or _is_wrs(each):
            return True
        start = places.get(each.target or -1, index + 1)
        if (
            start < index
            and not each.is_call
            and _is_poll(function.code[start : index + 1], readers)
        ):
            return True
    return False


def _is_wrs(each: Instruction) -> bool:
    """As a disassembler shows it that does not know Zawrs."""
    return each.name[0] == "." and each.number in (0x00D00073, 0x01D00073)


def _is_poll(loop: Sequence[Instruction], readers: Sequence[int]) -> bool:
    """One path, which reads memory and carries nothing from one iteration to the next."""
    written: set[str | None] = set()
    from_before: set[str | None] = set()
    loads = False
    for each in loop:
        inside = loop[0].address < (each.target or 0) <= loop[-1].address
        if each is not loop[-1] and (inside or each.is_jump):
            return False
        if each.name in LOADS or each.name.startswith(("lr.", "amoswap", "amoor")):
            loads = True
        elif each.is_call and each.target in readers:
            loads = True
            written.add("a0")
        elif (
            each.is_call or each.name in STORES or each.name.startswith(("amo", "sc.", "csr", "rd"))
        ):
            return False
        from_before |= set(each.reads) - written
        written.add(each.writes)
    return loads and not from_before & written
