"""What fitted still fits, and a handler keeps all the stack that it can need."""

import pytest
from placed import HERE, core_of

from smartos.build import firmware
from smartos.run import runner

DEEP_KIB, WHOLE_BANK_KIB = 6, 93


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


def build(path, *defines, **settings):
    return firmware.build(runner.load(path, settings, defines).subject)


@pytest.mark.parametrize(
    "defines",
    [
        "HOW=chain",
        "HOW=by_pointer",
        "HOW=by_stream AT_START",
        soak("HOW=with_switch"),
        soak("HOW=large_frame IN_CONSTRUCTOR"),
    ],
)
def test_a_deep_handler_keeps_its_stack_and_little_more(run_app, defines):
    run = run_app(HERE / "deep.c", defines=defines.split(), timeout="50ms")
    assert run.outcome.reason == "exit", run
    assert DEEP_KIB < run.exit <= DEEP_KIB + 2


def test_a_callback_counts_in_a_section_that_also_has_a_task(run_app):
    options = {"defines": ["HOW=by_stream", "CREATES"], "cflags": ["-fno-function-sections"]}
    run = run_app(HERE / "deep.c", timeout="50ms", **options)
    assert run.outcome.reason == "exit" and run.exit > DEEP_KIB, run


@pytest.mark.parametrize(
    ("how", "why"),
    [
        ("recursion", "recursion can call itself"),
        ("recursion_by_pointer", "recursion_by_pointer can call itself through a pointer"),
        ("variable_frame", "variable_frame has a frame of variable size"),
    ],
)
def test_a_handler_with_no_bound_keeps_the_whole_bank(run_app, how, why):
    built = build(HERE / "deep.c", f"HOW={how}")
    assert not any(each["core"] for each in built.globals)
    assert all(each["why"].endswith(why) for each in built.globals if each["wanted"])
    run = run_app(built.program.path, timeout="50ms")
    assert run.outcome.reason == "exit" and run.exit >= WHOLE_BANK_KIB, run


def test_a_recursive_task_costs_no_room(tmp_path):
    text = """
    #include <kernel/flags.h>
    #include <libs/printfx.h>
    volatile int depth;
    static void down(void) { if (depth--) down(); depth++; }
    OS_CREATE_FLAGS(f);
    OS_IRQ_HANDLER(h, 2, IRQ_SOFTWARE) { setFlags(&flags_f, 1); printfx("%d", depth); }
    OS_TASKENTRY(t) { void (*volatile function)(void) = down; function(); }"""
    assert [each["core"] for each in build(program_with(tmp_path, text)).globals] == [2]


def program_with(tmp_path, text):
    source = tmp_path / "main.c"
    source.write_text(f"#include <kernel/smartos.h>\nOS_TASK(t, 2, 64, 1);\n{text}")
    return source


def test_the_most_used_get_the_room(tmp_path):
    text = """
    volatile int once[13000], in_loops[13000], also_once[13000], small, too_big[25000];
    static __attribute__((noipa)) void work(void) { in_loops[small] = 1; }
    static __attribute__((noipa)) void set_up(void) { once[1] = also_once[1] = too_big[1] = 1; }
    OS_TASKENTRY(t) { set_up(); while (small) for (int i = 0; i < small; i++) work(); }"""
    built = build(program_with(tmp_path, text))
    assert {each["name"] for each in built.globals if each["core"]} == {"in_loops", "small"}
    assert all("no room beside" in each["why"] for each in built.globals if not each["core"])


def test_alignment_takes_nothing_from_the_handlers(tmp_path):
    """The sizes fit the bank, but not with their padding: first it overflows, then it is short."""
    names = [f"g{n}" for n in range(30)]
    text = "".join(f"volatile _Alignas(4096) char {each}[2100];" for each in names)
    text += "OS_IRQ_HANDLER(h, 2, IRQ_SOFTWARE) { volatile char a[9000]; a[0] = 1; (void)a[0]; }"
    text += f"OS_TASKENTRY(t) {{ {'[0] = '.join(names)}[0] = 1; }}"
    program = build(program_with(tmp_path, text)).program
    assert 0x420000 + 96 * 1024 - program.symbols["os_handler_stack_2"] >= 9000 + 1024
    assert sum(core_of(program, program.symbols[each]) == 2 for each in names) >= 18


def test_a_full_rom_keeps_initial_values_where_they_were(tmp_path):
    """Each bank's initial values end at a whole word, which a full ROM has no room for."""
    text = """
    volatile char a = 1, b = 2, c = 3, d = 4, zeroed;
    const char ballast[BALLAST] = {1};
    OS_TASK(u, 3, 64, 1); OS_TASK(v, 4, 64, 1); OS_TASK(w, 1, 64, 1);
    OS_TASKENTRY(v) { c = 0; }
    OS_TASKENTRY(w) { d = 0; }
    OS_TASKENTRY(t) { a = ballast[zeroed]; }
    OS_TASKENTRY(u) { b = 0; }"""
    source = program_with(tmp_path, text)
    rom = build(source, "BALLAST=500000", placement="shared").memories[0]
    built = build(source, f"BALLAST={(500000 + rom.size - rom.used) // 8 * 8}")
    left = built.memories[0].size - built.memories[0].used
    cores = {each["name"]: each["core"] for each in built.globals}
    assert cores["zeroed"] == 2 and left < 8
    assert any("ROM has no room" in each["why"] for each in built.globals)
