"""Response-time analysis: will every task meet its deadline? docs/guides/analysis.md is its manual.

Data flows one way, from a `model.TaskSet` to a `model.Analysis` to the output:

    taskfile        reads a task set from TOML, and writes one
    application/    makes a task set of a program, and lists what the model cannot express
    binary/         reads a program's machine code, for `application`
    rta/            bounds the response times: start at its `__init__`
    overheads/      what the kernel and the bus cost, for `rta`
    simulation/     runs a task set on the RTL, to test the bounds and to measure those costs
    growth, suggest search for a larger or a better task set, with `rta` as the judge
    findings, report, json_report, plot     the output
"""
