"""What the FPU costs under the kernel, and how it meets faults, the tracer and the analyser."""

import json
import math
import re
from itertools import pairwise
from pathlib import Path

import pytest

from smartos.analysis.overheads import costs
from smartos.bench import fpu
from smartos.build import firmware
from smartos.chip.settings import make_chip
from smartos.host import external, process
from support import programs, retire_log
from support.harness import build_app, run_app, smartos

CHIP = {"cores": 1, "fpu": True}
FLOAT_OWNER, STEP_TARGET = 25, 600
HEAD = "#include <kernel/smartos.h>\n#include <libs/printfx.h>\n"
TURNS = f"""{HEAD}
OS_PERIODIC_TASK(fast, 1, 128, 2, OS_US(100), OS_US(100));
OS_PERIODIC_TASK(slow, 1, 128, 1, OS_US(500), OS_US(500));
static volatile NUMBER total;
static __attribute__((noinline)) void deep(void) {{ volatile char room[200] = {{0}}; (void)room; }}
OS_TASKENTRY(fast) {{ total += 1; raiseInterrupt(1); }}
OS_TASKENTRY(slow) {{ for (int i = 0; i < 700; i++) total += 2; deep(); }}
OS_IRQ_HANDLER(raised, 1, IRQ_SOFTWARE) {{ total += 3; }}
"""


def application(folder, source):
    (folder / "main.c").write_text(source.replace("NUMBER", "float"))
    (folder / "smartos.toml").write_text("cores = 1\nfpu = true\n")
    return folder


def test_code_without_floats_runs_no_instruction_more():
    def instructions(fpu):
        program = build_app(TURNS, defines=["NUMBER=int"], cores=1, fpu=fpu)
        run = run_app(program, time="2ms", logs=["retire"], fpu=True)
        records, slow = retire_log.records(run), run.program.symbols["entry_slow"]
        jobs = [index for index, each in enumerate(records) if each.pc == slow]
        return jobs[2] - jobs[1]

    assert instructions(fpu=True) == instructions(fpu=False)


@pytest.mark.parametrize("memory", ["local", pytest.param("shared", marks=pytest.mark.soak)])
def test_the_analyser_knows_the_cost_of_a_handover(memory):
    run = run_app(
        TURNS, defines=["NUMBER=float"], time="2ms", logs=["retire"], memory=memory, **CHIP
    )
    records, taken = retire_log.records(run), []
    for index, (before, trap) in enumerate(pairwise(records), 1):
        if trap.trap == retire_log.EXCEPTION and trap.value == FLOAT_OWNER:
            again = next(each for each in records[index + 1 :] if each.pc == trap.pc)
            taken += [again.cycle - before.cycle - 1] * (not again.trap)
    print(sorted(set(taken)))
    assert 0 <= costs.FLOAT_HANDOVER[memory].cycles - max(taken) <= 6


def test_tracing_and_analysis_go_on_past_a_handover(tmp_path):
    app, report = application(tmp_path, TURNS), tmp_path / "report.json"
    done = smartos("run", app, "--time", "3ms", "--report", report)
    assert done.returncode == 0, done.stderr
    seen = {each["name"]: each for each in json.loads(report.read_text())["tasks"]}
    assert seen["slow"]["stack_used_words"] >= 50
    analysis = json.loads(smartos("analyze", app, "--json").stdout)
    for each in analysis["tasks"]:
        assert seen[each["name"]]["worst_response_ns"] <= each["response_ns"]


@pytest.mark.parametrize("board", ["soc", "qemu"])
@pytest.mark.parametrize("bad", [".4byte 0", "fsrmi 5; fadd.s ft0, ft0, ft0"])
def test_an_illegal_instruction_is_still_a_fault_and_its_hook_has_the_fpu(board, bad):
    source = f"""{HEAD}
static volatile float third = 1.0F / 3;
OS_FAULT_HOOK(safe) {{ for (int i = 0; i < 2; i++) printfx("%d\\n", (int)(third * 3)); }}
OS_TASK(wrong, 1, 128, 1);
OS_TASKENTRY(wrong) {{ __asm__ volatile("{bad}"); }}
"""
    run = run_app(source, board=board, timeout="10s", **CHIP)
    assert run.stdout.startswith("1\n1\n"), run
    assert "fault: illegal instruction in task wrong on core 1 at" in run.stderr
    assert "main.c:7" in run.stderr


def test_taking_the_fpu_with_no_stack_limit_is_a_fault():
    source = f"""{HEAD}
OS_TASK(wrong, 1, 128, 1);
OS_TASKENTRY(wrong) {{ __asm__ volatile("csrw 0x7C0, zero; fmv.w.x ft0, zero"); }}
"""
    assert "fault: illegal instruction in task wrong" in run_app(source, **CHIP).stderr


def test_fminf_and_fmaxf_call_nothing_and_pass_over_a_nan():
    source = f"""{HEAD}#include <math.h>
static volatile float one = 1, two = 2, none = NAN;
OS_TASK(limit, 1, 128, 1);
OS_TASKENTRY(limit) {{
    os_exit((int)(100 * fminf(two, one) + 10 * fmaxf(none, two) + fminf(one, none)));
}}
"""
    run = run_app(source, **CHIP)
    assert run.exit == 121
    assert not {"fminf", "fmaxf", "__issignalingf"} & set(run.program.symbols)


def test_the_kernel_never_uses_the_fpu():
    """GCC may keep an integer in an f register, which would cost a handover or trap in a switch."""
    library = firmware.build_kernel(make_chip(**CHIP), "soc") / "libsmartos_kernel.a"
    listing = process.run([external.path("objdump"), "-d", "--no-show-raw-insn", library])
    parts = re.split(r"^(\S+): +file format", listing, flags=re.M)
    objects = zip(parts[1::2], parts[2::2], strict=True)
    users = {name.split(".")[0] for name, code in objects if re.search(r"\tf(?!ence)\S+\t", code)}
    assert users == {"float", "sine", "start"}  # which resets the mode at the end of a run


@pytest.mark.soak
@pytest.mark.parametrize("memory", ["local", "shared"])
def test_on_two_cores_of_the_chip(memory):
    path = Path(__file__).parent / "programs/float_tasks.c"
    programs.check(path, {"fpu": True, "cores": 2, "memory": memory})


def duty_cycles():
    """The benchmark's controller, in double precision."""
    sums, radius = [0, 0], 24 / math.sqrt(3)
    for step in range(400):
        a, b, angle = step % 23 - 11, step % 7 - 3, math.tau * (2 * step - 400) / 400
        turn = complex(math.cos(angle), math.sin(angle))
        error = 3j - complex(a, (a + 2 * b) / math.sqrt(3)) / turn
        volts, limit = [], radius
        for axis, each in enumerate((error.real, error.imag)):
            sums[axis] = max(-limit, min(limit, sums[axis] + 0.05 * each))
            volts.append(max(-limit, min(limit, sums[axis] + 2 * each)))
            limit = math.sqrt(radius**2 - volts[0] ** 2)
    vector = complex(*volts) * turn
    phases = [(vector * complex(-0.5, -math.sqrt(3) / 2) ** n).real for n in range(3)]
    return [0.5 + (each - (max(phases) + min(phases)) / 2) / 24 for each in phases]


def test_a_current_control_step_is_right_and_quick():
    lines = fpu.run(CHIP)
    print(lines)
    assert [each / 1e6 for each in lines["duty"]] == pytest.approx(duty_cycles(), abs=1e-4)
    assert lines["control step"][1] <= STEP_TARGET
