"""Where a program's globals are, by its symbols."""

import re
from pathlib import Path

HERE = Path(__file__).parent


def core_of(program, address):
    """The core in whose bank an address is, or None."""
    first, second = program.symbols["os_core_1"], program.symbols["os_core_2"]
    core = (address - first) // (second - first) + 1
    return core if 1 <= core <= program.settings["cores"] else None


def places(program):
    """For each global that is named for its place: where it is, and where it should be."""
    found = {}
    for name, address in program.symbols.items():
        named = re.search(r"(?:^|\d)(?:on(\d)|shared)_[a-z]", name)
        if named and not name.startswith("_ZGV"):  # a static's guard goes with it
            found[name] = core_of(program, address), named[1] and int(named[1])
    return found


def misplaced(program, at_least):
    found = places(program)
    assert len(found) >= at_least
    return {name: core for name, (core, wanted) in found.items() if core != wanted}
