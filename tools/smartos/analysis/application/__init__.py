"""Makes a task set of an application.

`measure` runs it once, while an `observer` keeps the worst cases. `unmodelled` lists what the run
or the code does that a task set cannot express. Any such behaviour denies the verdict.
"""
