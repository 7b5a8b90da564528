"""Reads the simulator's `--retire-log`."""

import struct
from collections import namedtuple

RETIRED, EXCEPTION, INTERRUPT = range(3)
RECORD = struct.Struct("<QIIBBB5x")

# For a trap, `value` is the cause.
Record = namedtuple("Record", "cycle pc value core rd trap")


def records(run, core=1):
    return [Record(*each) for each in RECORD.iter_unpack(run.logs["retire"]) if each[3] == core]


def count(run, trap):
    """How many records of this kind all the cores have."""
    return run.logs["retire"][struct.calcsize("<QIIBB") :: RECORD.size].count(trap)
