"""Watches a simulated run from outside, and makes traces, pictures and reports of it.

Data flows one way: `landmarks` finds what to watch in the ELF file, the simulator sends records
(`wire`), `follower` turns them into `events`, and listeners count, write or draw those.
"""
