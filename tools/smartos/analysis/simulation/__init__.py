"""Runs task sets on the RTL.

`driver` is a firmware that releases jobs from a script. `worst_case` gives it the `scenarios` that
should come closest to the bounds, and `calibrate` bounds the kernel's costs from its code.
`search` improves on those scenarios, with `prediction` in the RTL's place.
"""
