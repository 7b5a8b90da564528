"""`--profile` names assembly functions that have neither a type nor a size."""

import json

MAIN = "#include <kernel/smartos.h>\nvoid spin(void);\nOS_STARTUP(call) { spin(); }\n"
ASSEMBLY = """
.text
.globl spin
spin:   mv t2, ra
        li t0, 1000
loop:   addi t0, t0, -1
        bnez t0, loop
        call helper
        jr t2
helper: li t0, 500
again:  addi t0, t0, -1
        bnez t0, again
        ret
"""


def test_a_function_has_the_cycles_of_its_inner_labels(smartos, tmp_path):
    (tmp_path / "main.c").write_text(MAIN)
    (tmp_path / "spin.S").write_text(ASSEMBLY)
    done = smartos("run", tmp_path, "--profile", "--report", tmp_path / "report.json")
    assert done.returncode == 0, done.stderr
    profile = json.loads((tmp_path / "report.json").read_text())["profile"]
    cycles = {each["function"]: sum(each["cycles"]) for each in profile}
    assert (cycles["spin"] // 100, cycles["helper"] // 100) == (20, 10)
    assert not cycles.keys() & {"loop", "again", "(no symbol)"}
