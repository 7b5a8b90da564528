"""One chip: its settings, memory map and peripherals, and the files generated from them."""
