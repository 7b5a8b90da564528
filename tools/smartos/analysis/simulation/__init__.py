"""Runs task sets on the RTL.

`driver` is a firmware that releases jobs from a script. `worst_case` gives it the `scenarios` that
should come closest to the bounds, and `calibrate` one that takes every slow path of the kernel.
`search` improves on those scenarios, with `prediction` in the RTL's place.
"""
