"""GDB on the chip: GDB, `relay`, OpenOCD, then JTAG. See docs/internals/debug-hardware.md."""
