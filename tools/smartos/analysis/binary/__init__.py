"""What a program's machine code can do, whether or not a run does it."""
