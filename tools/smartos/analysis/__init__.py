"""Response-time analysis. docs/guides/analysis.md gives the model and the argument for each bound.

A `model.TaskSet` comes from `taskfile` or `measure`. `demand` adds the kernel's `costs` to it, and
`bounds` solves it, with `locks` and `sleep` for the blocking and `window` for the fixed points.

`measure` has an `observer` follow an application's run, and `doubts` says what falls outside the
model, from that run and from the `calls` in its `code`.
"""
