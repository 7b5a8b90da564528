"""Numbers from the RISC-V specifications: registers, CSRs and the causes of traps."""

from enum import IntEnum

REGISTERS = 32
# The tools keep a core's registers by number, with the pc in the place of x0.
PC, RA, SP, GP, TP = 0, 1, 2, 3, 4
A0 = 10
CALLEE_SAVED = (8, 9, *range(18, 28))

MSTATUS_MIE = 0x8


class Csr(IntEnum):
    FFLAGS = 0x001
    FRM = 0x002
    FCSR = 0x003
    MSTATUS = 0x300
    MIE = 0x304
    MTVEC = 0x305
    MEPC = 0x341
    MCAUSE = 0x342
    MIP = 0x344
    TSELECT = 0x7A0
    TDATA1 = 0x7A1
    TDATA2 = 0x7A2
    DCSR = 0x7B0
    MCYCLE = 0xB00
    CYCLE = 0xC00
    TIME = 0xC01


class Cause(IntEnum):
    """`mcause` after an exception."""

    FETCH_MISALIGNED = 0
    FETCH_FAULT = 1
    LOAD_MISALIGNED = 4
    LOAD_FAULT = 5
    STORE_MISALIGNED = 6
    STORE_FAULT = 7
    ECALL = 11


class Interrupt(IntEnum):
    """`mcause` after an interrupt, without its top bit."""

    SOFTWARE = 3
    TIMER = 7
    EXTERNAL = 11
    DOORBELL = 20  # this core's own
