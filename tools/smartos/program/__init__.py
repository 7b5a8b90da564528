"""A built program: its ELF file and debug data, and the kernel's state in its memory."""
