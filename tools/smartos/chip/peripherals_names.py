"""Tells from the names of a module's ports which Wishbone signal each one is.

A name is a prefix, a word for the signal, and perhaps a mark of its direction: `i_wb_addr` is the
prefix `wb`, the word `addr` and the mark `i`. The ports of the bus are those with the strobe's
prefix. A role is a signal's standard name, such as `adr_i`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from smartos.chip.peripherals_source import Port

_BUS_WORDS = {
    "cyc_i": "cyc cycle",
    "stb_i": "stb strobe",
    "we_i": "we wen",
    "adr_i": "adr addr address",
    "sel_i": "sel",
    "dat_i": "dat data wdat wdata din dat_w data_w dat_wr dat_ms dat_m2s dat_mosi",
    "dat_o": "dat data rdat rdata rdt dout dat_r data_r dat_rd dat_sm dat_s2m dat_miso",
    "ack_o": "ack",
    "err_o": "err",
    "rty_o": "rty",
    "stall_o": "stall",
    "cti_i": "cti",
    "bte_i": "bte",
    "lock_i": "lock",
    "tga_i": "tga",
    "tgc_i": "tgc",
    "tgd_i": "tgd tag",
}
_RESETS = ("rst", "reset", "srst", "arst", "areset")
_SYSTEM_WORDS = {
    "clk_i": "clk clock",
    "rst_i": " ".join(_RESETS),
    "rst_ni": " ".join(f"{w}n {w}_n n{w} n_{w} {w}b {w}_b {w}_l" for w in _RESETS),
}
_IRQ_WORDS = {"irq_o": "irq int inta intr interrupt"}
ROLES = (*_SYSTEM_WORDS, *_BUS_WORDS, *_IRQ_WORDS, "halt_i", "quiet_o")

_BUS_PREFIXES = ("wb", "wbs", "s_wb", "wb_s", "wishbone", "bus", "")  # the likeliest first
_MARKS = {"input": ("i", "in"), "output": ("o", "out")}


@dataclass(frozen=True)
class _Reading:
    prefix: str
    word: str
    role: str


def direction(role: str) -> str:
    return "output" if role.endswith("_o") else "input"


def standard(name: str) -> str | None:
    """The role of a port that has its standard name, with or without `wb_`."""
    role = name.lower().removeprefix("wb_")
    return role if role in ROLES else None


def _reading(name: str, port: Port, words: Mapping[str, str]) -> _Reading | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    parts = re.findall(r"[^_]+", re.sub(r"_ni$", "_n_i", spaced))
    parts = [part for part in parts if part not in _MARKS.get(port.direction, ())]
    for length in (2, 1):
        word = "_".join(parts[-length:])
        for role, spellings in words.items():
            if direction(role) == port.direction and word in spellings.split():
                return _Reading("_".join(parts[:-length]), word, role)
    return None


def _readings(ports: Mapping[str, Port], words: Mapping[str, str]) -> dict[str, _Reading]:
    return {name: each for name, port in ports.items() if (each := _reading(name, port, words))}


def _strobe(ports: Mapping[str, Port]) -> tuple[str, str]:
    """The name and prefix of the strobe; of `cyc` in a module that makes do with that."""

    def preference(name: str) -> tuple[bool, bool, int]:
        likelihood = (*_BUS_PREFIXES, bus[name].prefix).index(bus[name].prefix)
        return bus[name].role != "stb_i", not standard(name), likelihood

    bus = _readings(ports, {role: _BUS_WORDS[role] for role in ("stb_i", "cyc_i")})
    return next(((name, bus[name].prefix) for name in sorted(bus, key=preference)), ("", ""))


def roles(ports: Mapping[str, Port], given: Mapping[str, str]) -> dict[str, str]:
    """The role of each port that has one, but for an interrupt of another name than `irq_o`.
    `given` has the roles that the user chose."""
    strobe, prefix = _strobe(ports)
    found = dict(given)

    def offer(name: str, role: str) -> None:
        if name not in found and (role in _SYSTEM_WORDS or role not in found.values()):
            found[name] = role

    for name in ports:
        role = standard(name)
        if role and (standard(strobe) or role not in _BUS_WORDS):
            offer(name, role)
    for name, each in _readings(ports, _BUS_WORDS).items():
        # Beside a bare `stb_i` and `ack_o`, an output such as `data_o` or `err` is not the bus's.
        complete = standard(strobe) and not prefix and "ack_o" in map(standard, ports)
        if each.prefix == prefix and not (complete and direction(each.role) == "output"):
            offer(name, each.role)
    system = _readings(ports, _SYSTEM_WORDS)
    resets = [name for name in system if system[name].role != "clk_i"]
    for name, each in system.items():
        # A second, asynchronous reset often takes its polarity from a parameter, not its name.
        unsure = each.word in ("arst", "areset") and len(resets) > 1
        if each.prefix in (prefix, "sys", *_BUS_PREFIXES) and not unsure:
            offer(name, each.role)
    return found


def interrupts(ports: Mapping[str, Port]) -> list[str]:
    """The ports that could be the interrupt. One that has a bus's prefix or none comes alone."""
    found = _readings(ports, _IRQ_WORDS)
    return [name for name in found if found[name].prefix in _BUS_PREFIXES] or list(found)
