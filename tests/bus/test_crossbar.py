"""Random masters on the crossbar's RTL: rates, shares, and waits beside their bounds."""

import json

import pytest

from smartos.bench import _traffic
from smartos.bench._traffic import Mix
from smartos.chip import arbiters

MASTERS, CLOCKS = 5, 20_000
BOUNDED = ("bounded", "round-robin", "tdm", "token")
EAGER = ("bounded", "lottery", "priority", "round-robin")


@pytest.fixture(scope="module")
def run():
    program = _traffic.build(MASTERS)
    return lambda mix=Mix(), **options: _traffic.run(program, CLOCKS, mix, **options)  # noqa: B008


@pytest.mark.parametrize("master", range(MASTERS))
def test_a_lone_transfer_takes_at_most_three_clocks(run, master):
    found = run(start=0.2, active=1 << master)
    for name in EAGER:
        alone = found[name][master]
        assert alone.cycles > 1000
        # Only the first waits, for the grant to move.
        assert alone.waited == alone.worst_wait == (master != 0)
        assert alone.longest_cycle == arbiters.SINGLE_CYCLE


@pytest.mark.parametrize("mix", [Mix(burst=100), Mix(pipelined=100)], ids=["burst", "pipelined"])
@pytest.mark.parametrize("active", [0b100, 0b11111], ids=["alone", "contended"])
def test_a_stream_moves_a_word_a_clock(run, mix, active):
    found = run(mix, active=active)
    for name, masters in found.items():
        assert max(each.longest_cycle for each in masters) == arbiters.burst_cycle(name)
    for name in EAGER:  # and no clock is lost between two streams
        assert 0 <= CLOCKS * 8 // 9 - sum(each.words for each in found[name]) <= 3


@pytest.mark.parametrize("mix", [Mix(), Mix(atomic=100), Mix(25, 25, 25), Mix(burst=100)], ids=str)
@pytest.mark.parametrize("start", [0.05, 0.3, 0.8, 1])
def test_no_wait_exceeds_its_bound(run, mix, start):
    found = run(mix, start=start, seed=7)
    for name in BOUNDED:
        longest = max(each.longest_cycle for each in found[name])
        bound = arbiters.wait_bound(arbiters.Crossbar(name, MASTERS), longest)
        assert 0 < max(each.worst_wait for each in found[name]) <= bound, name
        assert all(each.cycles for each in found[name])


def test_a_read_modify_write_lasts_as_long_as_a_cores(run):
    assert run(Mix(atomic=100))["bounded"][0].longest_cycle == arbiters.ATOMIC_CYCLE


def test_the_shares_of_a_saturated_slave(run):
    found = run()
    words = {name: [each.words for each in masters] for name, masters in found.items()}
    assert sum(words["priority"][:-1]) <= 1
    assert words["bounded"][-1] > 2 * max(words["bounded"][:-1])
    for name in ("round-robin", "tdm", "token"):
        assert max(words[name]) - min(words[name]) <= 1
    tickets = [each.tag + 1 for each in found["lottery"]]
    for share, held in zip(words["lottery"], tickets, strict=True):
        assert share / sum(words["lottery"]) == pytest.approx(held / sum(tickets), abs=0.015)


def test_under_tdm_no_master_feels_the_others(run):
    mix = Mix(25, 25, 25)
    assert run(mix, start=0.1)["tdm"][2] == run(mix, start=0.1, active=0b100)["tdm"][2]


def test_a_lone_master_waits_only_where_the_tools_expect_it(run):
    for name, masters in run(start=0.2, active=1).items():
        assert (masters[0].waited == 0) == arbiters.is_work_conserving(name), name


def test_a_lone_master_waits_for_one_round_of_the_token_at_most(run):
    assert run(start=0.2, active=0b100)["token"][2].worst_wait == MASTERS


def test_the_benchmark_reports_and_draws(smartos, tmp_path):
    result = smartos("bench", "bus", "--json", "--plots", tmp_path / "new folder")
    assert result.returncode == 0, result.stderr
    rows = json.loads(result.stdout)["rows"]
    assert {row["arbiter"] for row in rows if row["bound"]} == set(BOUNDED)
    for row in rows:
        worst = max(each["worst_wait"] for each in row["priorities"])
        assert row["throughput"] > 0 and worst <= (row["bound"] or worst)
    assert "round-robin" in (tmp_path / "new folder/bus.svg").read_text()
