"""Reads the simulator's `--retire-log`."""

import struct
from collections import namedtuple

RETIRED, EXCEPTION, INTERRUPT = range(3)
RECORD = struct.Struct("<QIIBBB5x")

# For a trap, `value` is the cause.
Record = namedtuple("Record", "cycle pc value core rd trap")


def records(run, core=1, at=None):
    """One core's, and with `at` only those of the instruction at that address."""
    rows = RECORD.iter_unpack(run.logs["retire"])
    return [Record(*row) for row in rows if row[3] == core and at in (None, row[1])]


def count(run, trap):
    """How many records of this kind all the cores have."""
    return run.logs["retire"][struct.calcsize("<QIIBB") :: RECORD.size].count(trap)
