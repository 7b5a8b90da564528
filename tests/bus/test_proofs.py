"""The proofs hold of the shipped RTL, and fail once a fault is planted in it."""

# ruff: noqa: E501

import json
from dataclasses import replace

import pytest

from smartos.chip.arbiters import Crossbar
from smartos.chip.settings import schema
from smartos.prove import proofs

SECONDS = 900
CROSSBAR = proofs.crossbar_claim("priority", masters=2)


def order(name):
    return proofs.arbiter_claim(Crossbar(name, 3))


def wait(name):
    return proofs.wait_claims(Crossbar(name, 3), 2)[0]


# The file, its text, the faulty text, and the claim that must then fail.
FAULTS = {
    "the lowest key wins": ("tournament", "] > key[i]", "] < key[i]", order("priority")),
    "a tie goes to the higher master": ("tournament", "] > key[i]", "] >= key[i]", order("priority")),
    "a grant while the slave is busy": ("arbiter_lottery", "free_i && request_i", "request_i", order("lottery")),
    "a ticket for one who does not play": ("arbiter_lottery", "draw(request_i | last_i,", "draw('1,", order("lottery")),
    "overdue a turn late": ("arbiter_bounded", "(PATIENCE - 1)", "(PATIENCE)", order("bounded")),
    "tags count among the overdue": ("arbiter_bounded", "overdue_q[m] ? '0 : tag_i", "tag_i", order("bounded")),
    "the winner goes again": ("arbiter_round_robin", "<< 1 << winner_o", "<< winner_o", order("round-robin")),
    "the turn never moves on": ("arbiter_round_robin", "(request_i & ahead_q) != '0 ?", "1'b0 ?", wait("round-robin")),
    "a slot a clock too long": ("arbiter_tdm", "(SLOT - 1)", "(SLOT)", wait("tdm")),
    "the token moves on during a bus cycle": ("arbiter_token", "else if (free_i)", "else", wait("token")),
    "the token stays with the winner": ("arbiter_token", "else if (free_i)", "else if (free_i && !grant_o)", order("token")),
    "an idle clock between cycles": ("wb_port", "closing_q && answered && pending_q == 2'd1", "closing_q && pending_q == '0", wait("round-robin")),
    "a reply goes to every master": ("wb_port", "!err_i && !expired_q ? owner", "!err_i && !expired_q ? '1", CROSSBAR),
    "data from the wrong slave": ("wb_crossbar", "strobe[m] && !open[m]) route_q", "strobe[m]) route_q", CROSSBAR),
    "the bus is let go inside a read-modify-write": ("wb_port", " || !any_strobe_i[owner_q])", ")", CROSSBAR),
    "a cut cycle goes on": ("wb_crossbar", "~(open | cut_q)", "~open", CROSSBAR),
    "a silent slave keeps the bus": ("wb_port", "expired_q <= 1'b1", "expired_q <= 1'b0", CROSSBAR),
}  # fmt: skip


def planted(module, right, wrong):
    files = proofs.sources()
    (name,) = (each for each in files if each.endswith(f"/{module}.sv"))
    assert files[name].count(right.encode()) == 1, "the RTL has changed: plant this fault anew"
    return files | {name: files[name].replace(right.encode(), wrong.encode())}


def test_everything_is_proved(smartos):
    result = smartos("prove", "--json")
    assert result.returncode == 0, result.stdout + result.stderr
    claims = json.loads(result.stdout)["claims"]
    assert all(each["holds"] for each in claims)
    at_eight = {each["subject"] for each in claims if each["size"] == "8 masters"}
    assert at_eight == set(schema()["arbiter"].choices)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found(fault):
    *change, claim = FAULTS[fault]
    finding = proofs.decide(claim, planted(*change), SECONDS)
    assert not finding.holds and "breaks in clock" in finding.reason


def test_a_new_arbiter_is_one_file_and_one_line():
    line = '"mine": begin : g_mine arbiter_mine #(MASTERS) u_policy (.*); end\n'
    files = planted("arbiter", "    default:", f"{line}    default:")
    model = files["hw/bus/arbiters/arbiter_round_robin.sv"]
    files["hw/bus/arbiters/arbiter_mine.sv"] = model.replace(
        b"arbiter_round_robin", b"arbiter_mine"
    )
    assert proofs.decide(order("mine"), files, SECONDS).holds


def test_a_bound_with_a_clock_to_spare_is_not_called_tight():
    upper, reached = proofs.wait_claims(Crossbar("round-robin", 3), 2)
    values = {**reached.problem.parameters, "BOUND": upper.problem.parameters["BOUND"]}
    loose = replace(reached, problem=replace(reached.problem, parameters=values))
    assert not proofs.decide(loose, proofs.sources(), SECONDS).holds


def test_a_search_that_runs_out_of_time_proves_nothing():
    finding = proofs.decide(proofs.crossbar_claim("tdm", 5), proofs.sources(), seconds=1)
    assert (finding.holds, finding.reason) == (False, "undecided after 1 s")


def test_a_failure_is_named_and_gives_exit_1(monkeypatch, capsys):
    from smartos import cli

    files = planted("tournament", "] > key[i]", "] >= key[i]")
    monkeypatch.setattr(proofs, "sources", lambda: files)
    monkeypatch.setattr(proofs, "claims", lambda *_: [order("priority")])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert cli.main(["prove"]) == 1
    output = capsys.readouterr().out
    assert "FAILED  priority" in output and "hw/formal/prove_arbiter.sv:" in output


@pytest.mark.soak
@pytest.mark.parametrize("masters", [2, 3, 5])
def test_the_arbiters_of_small_chips_are_proved(masters):
    for claim in proofs.claims(schema()["arbiter"].choices, [masters]):
        if claim.size == f"{masters} masters":
            finding = proofs.decide(claim, proofs.sources(), 4 * SECONDS)
            assert finding.holds, finding
