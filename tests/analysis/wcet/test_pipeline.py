"""On `shared`, fetches overlap other work. Random code with one path meets each way of that."""

import random

import pytest
import witness

from support.harness import run_app

TASKS, ROUNDS = 40, 12
PLAIN = (
    *("add a1, a1, a2", "xori a2, a1, 99", "addi a1, a1, 1", "mul a2, a1, a1", "csrr a2, mcycle"),
    *("lw a1, 4(a0)", "lw a2, 8(a0)", "lbu a2, 5(a0)", "sw a1, 4(a0)", "sb a2, 9(a0)"),
)
RARE = ("divu a1, a1, a2", "amoadd.w a2, a1, (a0)", "amoswap.w a1, a2, (a0)", "lr.w a2, (a0)")
# The word at 12(a0) is 0. Each branch is taken or not, forward or backward, and late or not.
JUMPS = (
    "j 1f; {}; 1:",
    "beq zero, zero, 1f; {}; 1:",
    "bne zero, zero, 1f; {}; 1:",
    "lw a3, 12(a0); beqz a3, 1f; {}; 1:",
    "lw a3, 12(a0); bnez a3, 1f; {}; 1:",
    "1: {}; lw a3, 12(a0); bnez a3, 1b",
    "li a3, 2; 1: {}; addi a3, a3, -1; bnez a3, 1b",
    "li a3, 2; 1: addi a3, a3, -1; {}; bnez a3, 1b",
    "jal 1f; j 2f; 1: {}; ret; 2:",
)


def application(seed):
    rng = random.Random(seed)

    def run():
        return "; ".join(rng.choice(PLAIN * 4 + RARE) for _ in range(rng.randint(1, 4)))

    source = "#include <kernel/smartos.h>\n"
    for number in range(TASKS):
        code = "; ".join(rng.choice(("{}", rng.choice(JUMPS))).format(run()) for _ in range(8))
        source += f"""
OS_TASK(t{number}, 1, 32, 5);
OS_TASKENTRY(t{number})
{{
    unsigned words[4] = {{0}};
    register unsigned *a0 __asm__("a0") = words;
    for (int i = 0; i < {ROUNDS}; i++)
        __asm__ volatile("{code}" : : "r"(a0) : "a1", "a2", "a3", "ra", "memory");
    if ({number == TASKS - 1:d})
        __builtin_exit(0);
}}"""
    return source + "\n"


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(e, marks=pytest.mark.soak) for e in range(1, 12))]
)
def test_code_with_one_path(seed):
    run = run_app(application(seed), logs=["retire"], timeout="50ms", memory="shared")
    assert run.exit == 0, run
    seen = witness.follow(run, *witness.analyse(run.program, memory="shared"))
    del seen[f"t{TASKS - 1}"]
    assert {name: each.wrong for name, each in seen.items() if each.wrong} == {}, f"seed {seed}"
    bounds, cycles = zip(*(each.ratios[0] for each in seen.values()), strict=True)
    print(
        max(one / two for one, two in zip(bounds, cycles, strict=True)), sum(bounds) / sum(cycles)
    )
    assert sum(bounds) / sum(cycles) <= 1.05
