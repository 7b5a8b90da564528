"""Checks the assertions of a SystemVerilog module: Yosys makes the circuit, and ABC searches."""

import json
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from smartos.build import verilator
from smartos.host import external, outputs, process

_READ = "read circuit.aig; fold; strash"  # `fold` builds the assumptions in
_LOG_TAIL = 3000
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
    """What the solver finds, if no step of it takes more processor time than this."""
    with tempfile.TemporaryDirectory(prefix="smartos-") as name:
        work = Path(name)
        outputs.write(work / "circuit.ys", _script(problem, verilator.write(work, files)))
        try:
            process.run([external.path("yosys"), "-Q", "circuit.ys"], cwd=work)
        except process.ToolFailed as failure:  # the cause is in its log, at the end
            raise process.ToolFailed("yosys", failure.output[-_LOG_TAIL:]) from None
        proved = False if problem.depth else _prove(work, seconds)
        if proved is False:
            return _find_break(work, problem.depth, seconds)
        return Verdict(proved=bool(proved))


def _abc(work: Path, seconds: int, commands: str) -> str:
    """What ABC prints, in at most this much processor time. It exits 0 whatever it finds."""
    abc = external.path("yosys").with_name("yosys-abc")
    # Not all of its commands take a limit of their own.
    limited = f'ulimit -c 0; ulimit -t {seconds}; "$@" || [ $? -gt 128 ]'
    return process.run(["sh", "-c", limited, "sh", abc, "-c", commands], cwd=work)


def _prove(work: Path, seconds: int) -> bool | None:
    """Whether the assertions hold for all time, or None if that stays open."""
    size = _abc(
        work, seconds, f"{_READ}; scorr -C 20000; orpos; dc2; write reduced.aig; print_stats"
    )
    if "lat =" not in size:
        return None
    if re.search(r"lat = +0 ", size):  # no state is left
        output = _abc(work, seconds, "read reduced.aig; sat")
    else:
        # Induction, with its base and its step, is far quicker where it is enough.
        output = _abc(work, seconds, "read reduced.aig; bmc3 -F 3; ind -F 2 -C 50000")
        if "No output asserted in 3 frames" in output and "Networks are equivalent" in output:
            return True
        output = _abc(work, seconds, "read reduced.aig; pdr")
    if re.search(r"^(Property proved|UNSATISFIABLE)", output, flags=re.M):
        return True
    return False if re.search(r"asserted in frame|^SATISFIABLE", output, flags=re.M) else None


def _find_break(work: Path, depth: int, seconds: int) -> Verdict:
    """A plain search keeps the assertions apart, and so can name the one that breaks."""
    output = _abc(work, seconds, f"{_READ}; bmc3 -F {depth}")
    if not (broken := re.search(r"Output (\d+) .* asserted in frame +(\d+)", output)):
        return Verdict()
    name = "".join(json.loads((work / "names.json").read_text())["asserts"][int(broken[1])])
    place = re.search(r"hw/[\w/]+\.sv:\d+", name)
    return Verdict(broken=place[0] if place else name, clock=int(broken[2]))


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
