"""Plants the faults of planted.toml in a copy of the RTL.

One simulator holds them all, each behind a switch: `right` becomes `fault == N ? wrong : right`,
and an environment variable gives `fault` when the simulator starts. So the table costs one build.

Loaded as a pytest plugin, this module makes every test use that simulator.
"""

import re
from pathlib import Path

from smartos.chip import hardware
from smartos.host import textfile

FAULTS = textfile.read_toml(Path(__file__).with_name("planted.toml"))
VARIABLE = "SMARTOS_PLANTED_FAULT"  # a fault's number, from 1; 0 is none
PACKAGE = rf"""
package planted_pkg;
  int unsigned fault = $c32("atoi(getenv(\"{VARIABLE}\"))");
endpackage
"""


def number(name):
    return 1 + list(FAULTS).index(name)


def _pattern(code):
    return r"\s+".join(map(re.escape, code.split()))


def plant(design):
    """The files of a design, with every fault behind its switch."""
    files = dict(design)
    for name, fault in FAULTS.items():
        path = f"hw/{fault['file']}"
        text = files[path].decode()
        pattern = rf"{_pattern(fault.get('after', ''))}\s*({_pattern(fault['right'])})"
        places = list(re.finditer(pattern, text))
        assert len(places) == 1, f"{path} has changed: bring {name} in planted.toml up to date"
        start, end = places[0].span(1)
        switch = f"(planted_pkg::fault == {number(name)} ? ({fault['wrong']}) : ({fault['right']}))"
        files[path] = (text[:start] + switch + text[end:]).encode()
    return {"planted_pkg.sv": PACKAGE.encode()} | files


def pytest_configure():
    sound = hardware.design
    hardware.design = lambda chip: plant(sound(chip))
