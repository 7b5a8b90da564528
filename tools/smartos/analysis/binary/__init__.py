"""What a program's machine code can do, whether or not a run does it.

disassembly     functions, their instructions and their calls
call_graph      what each task can come to, with `known_calls` for the kernel and the C library
loops           the loops of a function
polling         which of them can wait, from their `iterations` on a `symbolic` machine
"""
