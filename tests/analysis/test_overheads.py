"""The kernel's costs are current, and the bus's are the proved ones."""

import struct
from collections import Counter
from dataclasses import replace

import measured_costs
import pytest
import tomllib
from applications import HERE, analyze
from task_sets import analyse, handler, responses, system, task

from smartos.analysis import taskfile
from smartos.analysis.model import Access, Part, Use
from smartos.analysis.overheads import costs, derived
from smartos.analysis.overheads.operations import Operations
from smartos.analysis.rta import solver
from smartos.analysis.simulation import calibrate, worst_case
from smartos.analysis.wcet.executor import Code
from smartos.analysis.wcet.image import Image
from smartos.chip import arbiters
from smartos.chip.settings import make_chip
from smartos.host import external
from smartos.host.errors import UserError
from smartos.program.decoder import decode
from smartos.program.riscv import Csr

US, MS = 10**3, 10**6
CYCLE = 20


def table(**chip):
    return costs.table(make_chip(**chip))


def firmwares(*in_ci):
    kinds = {costs.firmware_of(each): each for each in calibrate.chips()}
    return [
        pytest.param(chip, id=name, marks=() if name in in_ci else pytest.mark.soak)
        for name, chip in kinds.items()
    ]


def needs_the_tables_compiler():
    if external.version("riscv-gcc") != costs.table_compiler():
        pytest.skip(f"the table is of GCC {costs.table_compiler()}")


@pytest.mark.parametrize("chip", firmwares("local", "shared"))
def test_the_table_is_current(chip):
    needs_the_tables_compiler()
    assert calibrate.derive(chip) == costs.table(chip), (
        "run `./smartos analyze --calibrate`, and commit the table"
    )


@pytest.mark.parametrize("chip", [e for e in firmwares("local") if "fpu" not in e.id])
def test_no_operation_on_the_rtl_takes_longer_than_its_row(chip):
    needs_the_tables_compiler()
    rows, measured = costs.table(chip), measured_costs.measure(chip.memory, chip.portable)
    for name, seen in measured.items():
        print(
            f"{name:18}{rows[name].cycles / max(seen.cycles, 1):5.2f}", *rows[name], "over", *seen
        )
    for name in ("ipi", "update") if chip.memory == "local" else ():
        rows[name] = rows[name].plus(derived.IPI_LISTS_OVER_THE_BUS)
    assert not [e for e, seen in measured.items() if costs.most([rows[e], seen]) != rows[e]]
    most = {"local": 2, "shared": 2.5}[chip.memory]
    assert not [e for e, seen in measured.items() if rows[e].cycles > most * seen.cycles]


def masked_stretches(run):
    """The cycles of core 1 from each mask to its restore, in calls that the application makes."""
    symbols, rom = run.program.symbols, next(e.data for e in run.program.segments if not e.address)
    rows = [e for e in struct.iter_unpack("<QIIBBB5x", run.logs["retire"]) if e[3] == 1]
    places = [each[1] for each in rows]
    start = None
    for cycle, pc, *_ in rows[places.index(symbols["calls"]) : places.index(symbols["end"])]:
        op = decode(int.from_bytes(rom[pc : pc + 4], "little"))
        if op.csr == Csr.MSTATUS and op.name == "csrrci":
            start = cycle
        elif op.csr == Csr.MSTATUS and start:
            yield range(start, cycle + 1)
            start = None


@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize(("portable", "sections"), [(False, 9), (True, 13)])
def test_a_short_masked_call_costs_what_its_row_says(run_app, memory, portable, sections):
    run = run_app(HERE / "masked_calls.c", memory=memory, portable=portable, logs=["retire", "bus"])
    opens = [e for e in run.rows("bus") if (e["core"], e["stb"], e["stall"]) == ("1", "1", "0")]
    found = []
    for cycles in masked_stretches(run):
        ports = Counter(e["port"] for e in opens if int(e["cycle"]) in cycles)
        found.append(costs.Cost(len(cycles), ports["data"], ports["fetch"]))
    assert len(found) == sections
    code = Code(Image(run.program, make_chip(memory=memory, portable=portable)))
    worst, counted = costs.most(found), Operations(code, False).of_short_calls()["short_call"]
    pairs = zip(counted[:3], worst[:3], strict=True)
    assert all(old * 3 // 4 <= new <= old for old, new in pairs), (worst, counted)


def test_a_file_keeps_an_applications_costs_but_not_for_other_firmware():
    plain = system(task("a", 1, 1, MS, 99 * MS), overheads=True)
    slower = replace(plain, kernel_costs={"job": table()["job"].plus(costs.Cost(cycles=1000))})
    written = tomllib.loads(taskfile.to_text(slower))
    before, after = (
        solver.analyse(each).bounds[0].response for each in (plain, taskfile.parse(written, {}))
    )
    assert after - before == 1000 * CYCLE
    assert taskfile.parse(written, {"memory": "shared"}).kernel_costs is None
    written["kernel"]["costs"][0]["cycles"] = -1
    with pytest.raises(UserError, match=r"\[kernel\]: cost number 1: cycles must be"):
        taskfile.parse(written, {})


def test_an_owner_is_charged_the_loans_that_end_on_its_core(tmp_path):
    written = tmp_path / "set.toml"
    result = analyze(HERE / "loans.c", "--strict", "--time", "4ms", "-o", written)
    owner = result["tasks"]["owner"]
    assert result["schedulable"] and owner["in_run_ns"] <= owner["response_ns"]
    whole = taskfile.load(written, {})
    others = tuple(each for each in whole.interrupts if not each.name.startswith("the loans of"))
    without = solver.analyse(replace(whole, interrupts=others)).bounds
    (bound,) = (each for each in without if each.task.name == "owner")
    lost = owner["in_run_ns"] - bound.task.wcet
    assert 16 * 20 * US < lost < owner["response_ns"] - bound.response, "what its 16 loans cost it"


def test_locks_that_nest_are_charged_their_longer_paths():
    def lock_call(**inner):
        uses = Use("m", 1, 9 * US, **inner), Use("n", 1, US)
        tasks = [replace(task(name, 1, 1, MS, 99 * MS), uses=uses) for name in "ab"]
        return costs.rows_for(system(*tasks, locks={"m": "mutex", "n": "mutex"}))["lock"].cycles

    assert (
        table()["lock"].cycles == lock_call() < lock_call(sleeps=1) < lock_call(takes=(("n", 1),))
    )


def test_a_light_load_beside_frequent_interrupts_is_schedulable():
    """Each core has a task of 1.5% and a handler of 1.7%. They share a mutex and a spinlock."""
    tasks = [task(f"a{n}", n, 10, 60 * US, 4 * MS, ("m", 3, 2 * US)) for n in range(1, 5)]
    tasks += [handler(f"i{n}", n, US, 60 * US, ("s", 1, 200)) for n in range(1, 5)]
    assert analyse(
        *tasks, locks={"m": "mutex", "s": "spinlock"}, overheads=True, cores=4
    ).schedulable


@pytest.mark.parametrize("arbiter", ["bounded", "round-robin", "tdm", "token"])
@pytest.mark.parametrize("cores", [2, 4, 16])
def test_each_access_waits_as_long_as_was_proved(arbiter, cores):
    """If any master can be its rival."""
    chip = {"arbiter": arbiter, "cores": cores, "overheads": True}
    sets = (system(task("a", 1, 1, MS, 99 * MS, bus_accesses=n), **chip) for n in (10, 110))
    few, many = (solver.analyse(replace(e, longest_bus_cycle=9)).bounds[0].response for e in sets)
    crossbar = arbiters.Crossbar(arbiter, cores + 1)
    stall = arbiters.BANK_STALL
    wait = arbiters.wait_bound(crossbar, arbiters.ATOMIC_CYCLE + stall)
    assert many - few == 100 * (wait + stall) * CYCLE


def test_each_interrupt_of_a_burst_costs_the_kernel_its_time():
    def overhead(burst):
        bursting = replace(handler("h", 1, US, 99 * MS), burst=burst)
        tasks = task("a", 1, 1, MS, 99 * MS), bursting
        return analyse(*tasks, overheads=True).bounds[0].total(Part.OVERHEAD)

    assert overhead(3) - overhead(2) == overhead(2) - overhead(1) > 0


@pytest.mark.parametrize(("arbiter", "waits"), [("round-robin", 0), ("tdm", 1), ("token", 1)])
def test_a_core_with_no_rival_still_waits_for_its_slot_or_the_token(arbiter, waits):
    chip = {"overheads": True, "cores": 1, "arbiter": arbiter}
    few, many = (responses(task("a", 1, 1, MS, 99 * MS, bus_accesses=n), **chip) for n in (9, 10))
    assert (many > few) == waits


@pytest.mark.parametrize(("arbiter", "helps"), [("round-robin", 1), ("tdm", 0), ("token", 0)])
def test_traffic_bounds_no_wait_at_an_idle_slave(arbiter, helps, monkeypatch):
    user = task("a", 1, 1, MS, 99 * MS, ("s", 2, US, 50))
    chip = {"locks": {"s": "spinlock"}, "overheads": True, "cores": 2, "arbiter": arbiter}
    rival = task("b", 2, 1, MS, 99 * MS, bus_accesses=1)
    either, _ = responses(user, rival, **chip)
    monkeypatch.setattr(solver._Solver, "_knows_all_traffic", lambda _: False)
    per_request, _ = responses(user, rival, **chip)
    assert (either < per_request) == helps


def test_a_slow_slave_lengthens_every_wait():
    plain = system(task("a", 1, 1, MS, 99 * MS, bus_accesses=100), overheads=True)
    quick, slow = (solver.analyse(replace(plain, longest_bus_cycle=n)).bounds[0] for n in (9, 15))
    assert slow.response - quick.response >= 100 * 54 * CYCLE


def test_no_setting_shortens_the_chips_own_bus_cycle():
    plain = system(task("a", 1, 1, MS, 99 * MS, bus_accesses=100), overheads=True)
    short, usual = (solver.analyse(replace(plain, longest_bus_cycle=n)).bounds for n in (6, 9))
    assert short == usual


def test_the_accesses_of_a_section_count_for_its_job():
    def response(**more):
        user = task("a", 1, 1, MS, 99 * MS, ("s", 2, US, 50), **more)
        return responses(user, overheads=True, locks={"s": "spinlock"}, arbiter="tdm")

    assert response() == response(bus_accesses=100)


def test_a_release_waits_for_the_accesses_of_a_task_outside_the_set():
    """Three with interrupts masked, as in `watchdogFeed`."""
    plain = system(task("a", 1, 1, MS, 99 * MS), overheads=True)
    alone, beside = (solver.analyse(replace(plain, longest_bus_cycle=n)) for n in (None, 9))
    assert beside.bounds[0].response - alone.bounds[0].response >= 3 * 81 * CYCLE


def test_a_lower_task_can_wait_for_the_bus_with_interrupts_masked():
    """As in `watchdogFeed`. On 16 cores, three waits outlast the kernel's own work."""

    def response(accesses):
        tasks = task("a", 1, 2, US, MS), task("b", 1, 1, US, MS, bus_accesses=accesses)
        slow = (Access("peripherals", 1, 20),)
        rivals = (task(f"r{n}", n, 1, US, MS, bus_accesses=slow) for n in range(2, 17))
        return responses(*tasks, *rivals, overheads=True, cores=16, arbiter="tdm")[0]

    assert response(4) - response(3) >= 15 * 20 * CYCLE


@pytest.mark.parametrize("arbiter", ["priority", "lottery"])
def test_an_arbiter_that_can_starve_leaves_no_bound_for_those_on_the_bus(arbiter):
    tasks = task("on", 1, 1, US, MS, bus_accesses=1), task("off", 2, 1, US, MS)
    on, off = analyse(*tasks, overheads=True, arbiter=arbiter).bounds
    assert on.response is None
    assert arbiter in on.why
    assert off.meets_deadline
    assert responses(*tasks, overheads=True, arbiter=arbiter, memory="shared") == [None, None]


def test_overheads_follow_the_clock_and_the_higher_tasks_but_not_the_lower():
    def overhead(count, index=0, **chip):
        tasks = [task(f"t{n}", 1, 199 - n, US, 99 * MS) for n in range(count)]
        return analyse(*tasks, overheads=True, **chip).bounds[index].total(Part.OVERHEAD)

    assert overhead(1, clock_mhz=25) == 2 * overhead(1)
    assert overhead(1) < overhead(2) < overhead(5) and overhead(20, -1) > 2 * overhead(10, -1)
    assert overhead(5) == overhead(20) == overhead(120)


def test_an_interrupt_can_cost_a_ticket_at_a_mutexs_lock():
    """But not to a task above all that can wait for that lock."""

    def cost_of_an_interrupt(kind, index):
        def response(interval):
            tasks = [task(f"t{n}", n, 1, 500 * US, 99 * MS, ("m", 1, US)) for n in (1, 2)]
            tasks += task("top", 1, 9, 500 * US, 99 * MS), handler("h", 1, US, interval)
            return responses(*tasks, locks={"m": kind}, overheads=True, cores=2)[index]

        return response(400 * US) - response(99 * MS)

    new_ticket = table()["preempted_ticket"].cycles * CYCLE
    assert cost_of_an_interrupt("mutex", 0) - cost_of_an_interrupt("spinlock", 0) > 2 * new_ticket
    assert cost_of_an_interrupt("mutex", 2) - cost_of_an_interrupt("spinlock", 2) < new_ticket


def test_ticket_waits_are_limited_by_the_other_cores_calls_whatever_the_arbiter():
    """If each of the handler's interrupts could cost a whole wait, the core would overload."""
    tasks = [task(f"t{n}", n, 1, 100 * US, 20 * MS, ("m", 1, US)) for n in range(1, 5)]
    options = {"locks": {"m": "mutex"}, "overheads": True, "arbiter": "tdm"}
    assert analyse(*tasks, handler("h", 1, US, 80 * US), **options).schedulable


def test_with_an_fpu_each_job_can_hand_it_over_twice():
    tasks = [task("high", 1, 2, 10 * US, MS), task("low", 1, 1, 10 * US, MS)]
    plain, shared = (responses(*tasks, overheads=True, fpu=each) for each in (False, True))
    assert shared[1] - plain[1] >= 4 * costs.FLOAT_HANDOVER["local"].cycles * CYCLE


def test_a_crowded_core_keeps_to_its_bounds():
    """Its lists are far longer than those that the rows are compared with."""
    tasks = [task(f"t{n}", 1, 1 + n, 4 * US, 5 * MS + n * US) for n in range(30)]
    analysis = analyse(*tasks, overheads=True, cores=1)
    seen = worst_case.simulate(analysis).worst
    assert all(4 * US < seen[each.task.name] <= each.response for each in analysis.bounds)


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_a_simulated_job_takes_its_wcet(memory):
    def seen(wcet):
        analysis = analyse(task("a", 1, 1, wcet, MS), overheads=True, memory=memory)
        return worst_case.simulate(analysis).worst["a"]

    assert abs(seen(210 * US) - seen(10 * US) - 200 * US) <= 2 * US
