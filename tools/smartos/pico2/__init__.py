"""A real Pico 2: loading it, and debugging it."""
