"""GDB on the chip: GDB, then `relay`, then OpenOCD, then JTAG. See docs/internals/debug-hardware.md."""
