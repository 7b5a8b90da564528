"""What the kernel and the bus cost: a table measured on the RTL, and the arbiter's proved wait."""
