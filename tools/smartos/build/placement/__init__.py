"""Puts each global that one core alone uses into that core's bank, while the program is linked.

A trial link keeps its relocations (`trial`). They say which cores reach each object (`users`), and
the code says how much of each bank the handlers' stack needs (`handler_stack`). `plan` shares out
the rest, and `link` links again with a linker script that names the chosen sections.

This runs within each link, also in users' CMake projects. So it must start quickly and run under
any Python 3.10: it imports the standard library, and only modules of ours that do the same.
"""
