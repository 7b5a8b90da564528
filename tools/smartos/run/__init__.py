"""Runs a program on a board, and says how the run ended."""
