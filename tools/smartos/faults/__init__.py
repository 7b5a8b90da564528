"""Says what went wrong in a run, from the memory that it left and the program's debug data."""

from smartos.faults.report import describe

__all__ = ["describe"]
