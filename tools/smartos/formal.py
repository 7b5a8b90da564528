"""Checks the assertions of a SystemVerilog module: Yosys makes the circuit, and ABC searches."""

import json
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from smartos import external, process, verilator

_TO_GATES = (
    "async2sync; chformal -lower; memory_map; opt -fast; techmap; opt -fast; dffunmap; "
    "setundef -undriven -anyseq; aigmap; opt_clean"
)


@dataclass(frozen=True)
class Problem:
    top: str
    parameters: Mapping[str, int | str]
    cut: str = ""  # the signals that the solver drives in place of the design
    depth: int = 0  # look only this many clocks ahead; 0 is without a bound


@dataclass(frozen=True)
class Verdict:
    proved: bool = False  # for all time
    broken: str = ""  # the file and line of an assertion that some inputs break
    clock: int = 0  # in which they do


def check(problem: Problem, files: Mapping[str, bytes], seconds: int) -> Verdict:
    """What the solver finds, if it takes no longer than this to search."""
    yosys = external.path("yosys")
    with tempfile.TemporaryDirectory(prefix="smartos-") as name:
        work = Path(name)
        (work / "circuit.ys").write_text(_script(problem, verilator.write(work, files)))
        process.run([yosys, "-q", "circuit.ys"], cwd=work)

        def solve(commands: str) -> str:
            # ABC exits 0 whatever it finds.
            script = f"read circuit.aig; fold; strash; {commands}"
            return process.run([yosys.with_name("yosys-abc"), "-c", script], cwd=work)

        depth = problem.depth
        if not depth:
            output = solve(f"scorr; orpos; dc2; print_stats; pdr -T {seconds}")
            if re.search(r"lat = +0 ", output):  # no state is left, and PDR does not take that
                output = solve("scorr; orpos; dc2; sat")
            if re.search(r"^(Property proved|UNSATISFIABLE)", output, flags=re.M):
                return Verdict(proved=True)
            if not re.search(r"asserted in frame|^SATISFIABLE", output, flags=re.M):
                return Verdict()
        # A plain search keeps the assertions apart, and so can name the one that breaks.
        output = solve(f"bmc3 -F {depth} -T {seconds}")
        assertions = json.loads((work / "names.json").read_text())["asserts"]
    if broken := re.search(r"Output (\d+) .* asserted in frame +(\d+)", output):
        name = "".join(assertions[int(broken[1])])
        place = re.search(r"hw/[\w/]+\.sv:\d+", name)
        return Verdict(broken=place[0] if place else name, clock=int(broken[2]))
    return Verdict()


def _literal(value: int | str) -> str:
    return f"128'h{value.encode().hex()}" if isinstance(value, str) else str(value)


def _script(problem: Problem, sources: list[str]) -> str:
    values = [f"-G {name}={_literal(value)}" for name, value in problem.parameters.items()]
    lines = [f"read_slang {' '.join(sources + values)} --top {problem.top}"]
    if problem.cut:
        lines += [f"select -assert-min 1 w:{problem.cut}", f"cutpoint w:{problem.cut}"]
    lines += ["setundef -undriven -anyseq", f"prep -top {problem.top}", _TO_GATES]
    lines += ["select -assert-min 1 t:$assert", "rename -src t:$assert"]
    lines += ["write_aiger -zinit -ywmap names.json circuit.aig"]
    return "\n".join(lines) + "\n"
