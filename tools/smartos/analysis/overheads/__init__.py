"""What the kernel and the bus cost: bounds from its code, and the arbiter's proved wait."""
