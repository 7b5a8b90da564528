"""Bounds for known code: safe, close, and of the shape that the response-time analysis needs."""

from functools import cache
from pathlib import Path

import pytest
import witness

from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.kernel_pointers import KernelPointers
from smartos.analysis.wcet.results import MASK, Access, Cause, Timeout
from smartos.chip.settings import make_chip
from smartos.program import elf
from support.harness import build_app, run_app

HERE = Path(__file__).parent
ONE_PATH = 1.02
US = 50  # cycles


@cache
def bounded_run(**settings):
    run = run_app(HERE / "bounded.c", logs=["retire"], timeout="200ms", **settings)
    assert run.exit == 0, run
    return run


@cache
def measured(**settings):
    run = bounded_run(**settings)
    analyser, routines = witness.analyse(run.program, **settings)
    return routines, witness.follow(run, analyser, routines)


@cache
def shapes(*defines):
    return witness.analyse(elf.load(build_app(HERE / "shapes.c", defines=defines)))


@pytest.mark.parametrize("settings", [{}, {"fpu": True}, {"memory": "shared"}], ids=str)
def test_every_kind_of_code_is_bounded_and_no_run_is_longer(settings):
    routines, seen = measured(**settings)
    assert {name: each.wrong for name, each in seen.items() if each.wrong} == {}
    assert {
        name: [each.unbounded for each in routines[name].segments]
        for name in seen
        if not seen[name].ratios
    } == {}


@pytest.mark.parametrize("settings", [{}, {"fpu": True}, {"memory": "shared"}], ids=str)
def test_one_path_is_bounded_closely(settings):
    routines, seen = measured(**settings)
    exact = {name for name in seen if name.startswith("exact")}
    exact -= set() if "fpu" in settings else {"exact_floats"}  # libgcc's paths depend on operands
    ratios = {name: seen[name].ratios[0][0] / seen[name].ratios[0][1] for name in exact}
    assert max(ratios.values()) <= ONE_PATH, ratios
    assert all(routines[name].stack_bytes == seen[name].stack_bytes for name in exact)


def test_the_bytes_that_are_printed_are_counted():
    printed, written = measured()[0]["printing"].segments[0].printed, len(bounded_run().output)
    assert written <= printed <= 1.5 * written


def test_accesses_go_to_their_slaves():
    routines, _ = measured()
    assert routines["exact_clamped"].segments[0].work.accesses[Access("bank 2", True)] == 200
    assert routines["jump_table"].segments[0].work.accesses[Access("gpio", True)] == 1


def test_induction_is_as_close_as_running_each_round():
    _, hurried = witness.analyse(bounded_run().program, effort=100)
    for name in ("exact_long_loop", "exact_clamped", "exact_annotated"):
        assert hurried[name].segments[0].work == measured()[0][name].segments[0].work


def test_a_sleeping_loop_has_its_period_and_its_calls():
    segments = shapes()[1]["sleeper"].segments
    assert [(each.after.timeout, each.after.ns) for each in segments[1:]] == [
        (Timeout.EVERY, 5 * 10**9)
    ]
    ((call, count),) = segments[1].calls.items()
    assert (call.api.name, call.arguments[1], call.timeout, count) == (
        "sendUntil",
        2,
        Timeout.TRY,
        3,
    )


def test_the_period_may_be_added_after_the_sleep():
    _, *later = shapes()[1]["adds_afterwards"].segments
    assert {(each.after.timeout, each.after.ns) for each in later} == {(Timeout.EVERY, 2 * 10**6)}


def test_a_timeout_starts_a_segment_of_its_own():
    _, *after = shapes()[1]["receiver"].segments
    assert {(each.after.timeout, each.after.ns) for each in after} == {(Timeout.AFTER, 3 * 10**6)}
    assert {each.timed_out: each.printed for each in after} == {
        False: 0,
        True: len("silent after 4294967295\n") + 1,
    }


def test_overlapping_sections_count_as_their_union():
    analyser, routines = shapes()
    first, second = routines["hand_over_hand"].segments[0].sections
    assert (
        second.inside
        == (("mutex", first.lock),)
        == (("mutex", analyser.image.program.symbols["mutex_a"]),)
    )
    assert (first.work.burnt, second.work.burnt) == (60 * US, 40 * US)


def test_a_try_and_nested_masks_give_one_section_each():
    (segment,) = shapes()[1]["sometimes"].segments
    assert not segment.unbounded
    assert [(e.kind, e.count, e.work.burnt) for e in segment.sections] == [
        ("mutex", 6, 10 * US),
        (MASK, 6, 10 * US),
    ]


def test_an_unbounded_start_voids_no_later_segment():
    assert [bool(each.unbounded) for each in shapes()[1]["slow_start"].segments] == [True, False]


def test_the_worst_path_is_given_by_line():
    analyser, routines = shapes()
    (segment,) = routines["hand_over_hand"].segments
    lines = analyser.lines(segment.path)
    assert sum(cycles for _, cycles in lines) == segment.work.cycles
    assert "OS_US(40)" in (HERE / "shapes.c").read_text().splitlines()[lines[0][0].number - 1]


@pytest.mark.parametrize(
    ("name", "cause", "advice"),
    [
        ("counts", Cause.LOOP, "OS_LOOP_BOUND"),
        ("slow_start", Cause.POLL, "OS_LOOP_BOUND"),
        ("polls", Cause.POLL, "OS_LOOP_BOUND"),
        ("retries", Cause.RETRY, ""),
        ("keeps", Cause.HELD, ""),
        ("stray_mark", Cause.POLL, "of its own"),
        ("wrong_mark", Cause.LOOP, "raise it"),
        ("shared_limit", Cause.LOOP, "OS_LOOP_BOUND"),
        ("own_limit", Cause.LOOP, "OS_LOOP_BOUND"),
        ("recurses", Cause.RECURSION, "a loop"),
        ("anywhere", Cause.POINTER, "const table"),
    ],
)
def test_what_has_no_bound_is_named_with_its_line(name, cause, advice):
    is_lost = cause in (Cause.RECURSION, Cause.POINTER)
    analyser, routines = shapes(*["LOST"] * is_lost)
    (why,) = routines[name].segments[0].unbounded
    line = analyser.image.symbols.lines(why.site)[0]
    assert (HERE / "shapes.c").read_text().splitlines()[line.number - 1].endswith(f"// {name}")
    assert (why.cause, advice in why.advice, routines[name].is_complete) == (
        cause,
        True,
        not is_lost,
    )


def test_the_kernels_calls_keep_within_their_own_bounds():
    run = run_app(HERE / "calls.c", logs=["retire"], timeout="50ms")
    assert run.exit == 0, run
    analyser, routines = witness.analyse(run.program)
    segments = [each for routine in routines.values() for each in routine.segments]
    made = {e.api.name for each in segments for e in (*each.calls, *each.ends) if e}
    made -= {"mutex_lock"}  # which has too many paths, with so many tasks
    seen = witness.follow(run, analyser, routines, made).values()
    assert [each.wrong for each in seen if each.wrong] == []
    calls = [call for each in seen for call in each.calls]
    assert [(name, bound, took) for name, bound, took in calls if took > bound] == []
    assert {name for name, _, _ in calls} == made


@pytest.mark.parametrize("defines", [(), pytest.param(["DOUBLES"], marks=pytest.mark.soak)])
def test_numbers_and_strings_in_ram_are_printed_and_read_within_their_bounds(defines):
    run = run_app(HERE / "texts.c", defines=defines, logs=["retire"], timeout="100ms")
    assert run.exit == 0, run
    analyser, routines = witness.analyse(run.program)
    for name, seen in witness.follow(run, analyser, routines).items():
        bounds, times = zip(*seen.ratios, strict=True)
        assert not seen.wrong and max(bounds) < 25 * max(times), name


def test_each_function_in_the_kernels_data_is_named_for_a_member_that_it_calls():
    program = elf.load(build_app(HERE.parents[2] / "examples/gateway"))
    analyser = Analyser(program, make_chip(**program.settings))
    image, pointers = analyser.image, KernelPointers(analyser.image)
    own = [each for each in image.functions if pointers.file(each.start)]
    sites = (pc for each in own for pc, op in image.code(each) if op.name == "jalr")
    reached = set().union(*(pointers.targets(pc) or () for pc in sites))
    stored = {e for e in image.kernel_callbacks if e in image.pointers and pointers.file(e)}
    missed = {image.name(e) for e in stored - reached if not image.is_only_in_tables(e)}
    assert missed <= {"wake"}  # only for an event, which this program lacks


@pytest.mark.parametrize("times", [5, 6])
def test_a_run_can_check_the_bounds_of_loops(smartos, tmp_path, times):
    (source := tmp_path / "main.c").write_text(f"""#include <kernel/smartos.h>
        #include <kernel/timing.h>
        static volatile int left;
        OS_TASK(counter, 1, 128, 5);
        OS_TASKENTRY(counter) {{
            for (int round = 0; round < 9; round++, yield())
                for (left = round == 7 ? {times} : 5; left; left--) {{
                    OS_LOOP_BOUND(5);
                }}
        }}""")
    result = smartos("run", source, "--check-bounds")
    is_reported = "main.c:8 has run more than the 5 times" in result.stderr
    assert (bool(result.returncode), is_reported) == (times > 5,) * 2, result.stderr
