"""The formal proofs of the bus."""
