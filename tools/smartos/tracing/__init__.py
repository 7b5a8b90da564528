"""Watches a simulated run from outside, and makes traces, pictures and reports of it.

Data flows one way: `probes` tells the simulator what to watch, the simulator sends records
(`wire`), `tracker` turns them into `events`, and listeners count, write or draw those.
"""
