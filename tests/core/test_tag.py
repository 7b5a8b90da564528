"""The priority tag travels with each request, and is at least 0xFE while interrupts are masked."""

import pytest

from smartos.chip import memory_map
from support import directed

MARKS = memory_map.load().regions["ipc_ram"].base

# What runs just before a store, and the tag that the store then carries.
STEPS = [
    ("nop", 0xFE),
    ("csrsi mstatus, MIE", 0),
    ("csrwi SOC_CSR_TAG, 17", 17),
    ("li a0, 0x1FD; csrw SOC_CSR_TAG, a0", 0xFD),
    ("csrci mstatus, MIE", 0xFE),
    ("EXPECT_CSR(SOC_CSR_TAG, 0xFD)", 0xFE),
    ("li a0, 0xFF; csrw SOC_CSR_TAG, a0", 0xFF),
    ("csrsi mstatus, MIE", 0xFF),
    ("csrwi SOC_CSR_TAG, 5", 5),
    ("la a0, 1f; csrw mtvec, a0; ecall; .balign 4; 1:", 0xFE),
    ("la a0, 1f; csrw mepc, a0; mret; 1:", 5),
]


def requests(run, port):
    rows = [row for row in run.rows("bus") if (row["core"], row["port"]) == ("1", port)]
    return [(int(row["adr"], 0), int(row["tag"], 0)) for row in rows if row["ack"] == "1"]


@directed.every_setup
@pytest.mark.parametrize("access", ["sw zero, (a1)", "lw a2, (a1)", "amoor.w a2, zero, (a1)"])
def test_data_requests_carry_the_tag_of_their_instruction(access, setup):
    lines = [f"li a1, {MARKS + 4 * n}; {step}; {access}" for n, (step, _) in enumerate(STEPS)]
    run = directed.check_lines(lines, setup, logs=["bus"])
    seen = {(at, tag) for at, tag in requests(run, "data") if at >= MARKS}
    assert seen == {(MARKS + 4 * n, tag) for n, (_, tag) in enumerate(STEPS)}


@pytest.mark.parametrize("setup", ["local-ram-stalls", "shared-rom"])
def test_fetches_carry_the_tag(setup):
    """A few words after each step, since the fetch runs ahead."""
    padding = ".rept 8; nop; .endr; .balign 4"
    lines = [f"{step}; {padding}; mark{n}: {padding}" for n, (step, _) in enumerate(STEPS)]
    run = directed.check_lines(lines, setup, logs=["bus"])
    tags = dict(requests(run, "fetch"))
    marks = [run.program.symbols[f"mark{n}"] for n in range(len(STEPS))]
    assert [tags[mark] for mark in marks] == [tag for _, tag in STEPS]
