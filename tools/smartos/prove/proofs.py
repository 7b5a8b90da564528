"""What `smartos prove` proves of hw/bus, and at which sizes. The properties are in hw/formal."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from smartos.chip import arbiters, hardware
from smartos.chip.arbiters import Crossbar
from smartos.host.paths import ROOT
from smartos.prove import formal

_WINNERS = "*u_port.winner"
_SHORT_LIMIT = 4  # stands for the crossbar's limit on a bus cycle, which is only a count

_ORDERS = {
    "bounded": "the overdue go first, then the highest tag",
    "priority": "the highest tag goes first",
    "round-robin": "the masters take turns",
    "token": "only the token's holder goes",
}


@dataclass(frozen=True)
class Claim:
    subject: str
    size: str
    statement: str
    problem: formal.Problem
    reached: bool = False  # the claim is that some inputs do break the assertion


@dataclass(frozen=True)
class Finding:
    claim: Claim
    holds: bool
    reason: str = ""


def sources() -> dict[str, bytes]:
    patterns = ("lib/*_pkg.sv", "bus/**/*.sv", "formal/*.sv")
    paths = [path for pattern in patterns for path in (ROOT / "hw").glob(pattern)]
    wanted = (path for path in paths if not path.name.startswith((".", "check_")))
    return hardware.in_order(hardware.read(wanted))


def decide(claim: Claim, files: Mapping[str, bytes], seconds: int) -> Finding:
    verdict = formal.check(claim.problem, files, seconds)
    if verdict.broken if claim.reached else verdict.proved:
        return Finding(claim, True)
    if verdict.broken:
        return Finding(claim, False, f"{verdict.broken} breaks in clock {verdict.clock}")
    if claim.reached:
        return Finding(claim, False, f"no such run found in {claim.problem.depth} clocks")
    return Finding(claim, False, f"undecided after {seconds} s")


def claims(names: Sequence[str], sizes: Sequence[int], patience: int = 0) -> list[Claim]:
    """All claims about these arbiters, at each number of masters."""
    found = [crossbar_claim(name) for name in dict.fromkeys(map(_stand_in, names))]
    for name in names:
        for masters in sizes:
            crossbar = Crossbar(name, masters, patience)
            found += [arbiter_claim(crossbar), *_all_wait_claims(crossbar)]
        if arbiters.pass_bound(small := Crossbar(name, 3)) is not None:
            found.append(hostile_slave_claim(small))
    return found


def _stand_in(name: str) -> str:
    return "priority" if arbiters.is_work_conserving(name) else name


def _all_wait_claims(crossbar: Crossbar) -> Iterator[Claim]:
    if arbiters.pass_bound(crossbar) is not None:
        longest = max(arbiters.ATOMIC_CYCLE, arbiters.burst_cycle(crossbar.arbiter))
        yield from wait_claims(crossbar, longest)
        # A fetch is the only kind of cycle on its crossbar.
        yield from wait_claims(
            replace(crossbar, slot=arbiters.TDM_FETCH_SLOT), arbiters.SINGLE_CYCLE
        )


def _parameters(crossbar: Crossbar) -> dict[str, int | str]:
    patience = crossbar.patience or crossbar.masters
    return {"ARBITER": crossbar.arbiter, "MASTERS": crossbar.masters, "PATIENCE": patience}


def crossbar_claim(arbiter: str, masters: int = 3, slaves: int = 2) -> Claim:
    """Under a work-conserving arbiter, the solver picks the winners: one proof covers them all."""
    free = arbiters.is_work_conserving(arbiter)
    values = {"MASTERS": masters, "SLAVES": slaves, "LIMIT": _SHORT_LIMIT, "ANY_WINNER": int(free)}
    return Claim(
        "crossbar",
        f"{masters} x {slaves}",
        "keeps the protocol, one master at a time, each reply to who asked, "
        f"read-modify-writes whole ({'any winner' if free else arbiter})",
        formal.Problem("prove_crossbar", {"ARBITER": arbiter, **values}, _WINNERS * free),
    )


def arbiter_claim(crossbar: Crossbar) -> Claim:
    passes = arbiters.pass_bound(crossbar)
    parts = [
        "one grant at a time, to a master that asks",
        _ORDERS.get(crossbar.arbiter),
        None if passes is None else f"passed over at most {passes} times",
    ]
    values = _parameters(crossbar) | {"PASSES": -1 if passes is None else passes}
    return Claim(
        crossbar.arbiter,
        f"{crossbar.masters} masters",
        "; ".join(filter(None, parts)),
        formal.Problem("prove_arbiter", values),
    )


def _wait_claim(crossbar: Crossbar, longest: int, condition: str, **more: int) -> Claim:
    bound = arbiters.wait_bound(crossbar, longest) or 0
    values = _parameters(crossbar) | {"SLOT": crossbar.slot, "LONGEST": longest, "BOUND": bound}
    cut = ""
    if crossbar.arbiter == "bounded":  # rests on `arbiter_claim`
        values["PASSES"], cut = arbiters.pass_bound(crossbar) or 0, _WINNERS
    slots = f" in slots of {crossbar.slot}" * (crossbar.arbiter == "tdm")
    return Claim(
        crossbar.arbiter,
        f"{crossbar.masters} masters",
        f"no wait exceeds {bound} clocks {condition}{slots}",
        formal.Problem("prove_wait", values | more, cut),
    )


def wait_claims(crossbar: Crossbar, longest: int) -> tuple[Claim, Claim]:
    """The bound, and that it is tight: one clock less can be broken."""
    upper = _wait_claim(crossbar, longest, f"with bus cycles of up to {longest}")
    bound = int(upper.problem.parameters["BOUND"])
    values = {**upper.problem.parameters, "BOUND": bound - 1, "PASSES": -1, "HOSTILE": 1}
    problem = formal.Problem("prove_wait", values, depth=3 * bound + 8)
    statement = f"a wait of {bound} clocks does happen: the bound is tight"
    return upper, replace(upper, statement=statement, problem=problem, reached=True)


def hostile_slave_claim(crossbar: Crossbar) -> Claim:
    """The bound with nothing assumed of masters or slave."""
    condition = f"whatever the others do, if cycles are cut at {_SHORT_LIMIT}"
    return _wait_claim(crossbar, _SHORT_LIMIT + arbiters.CUT_CLOCKS, condition, LIMIT=_SHORT_LIMIT)
