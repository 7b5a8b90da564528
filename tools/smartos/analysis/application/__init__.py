"""Makes a task set of an application. `measure` is the way in.

run             runs it once, while these keep the worst cases:
  observer        times, from the tracer's events, with `overlaps` and `unfinished`
  accesses        addresses, from the log of instructions
task_set        turns that into tasks, with the triggers of `interrupts` and retries of `waits`
unmodelled      lists what a task set cannot express, any of which denies the verdict
"""
