"""Programs in which signals or releases pile up. None may pass for one whose jobs keep a period."""

from applications import HERE, analyze, place_of

BACKLOGS = HERE / "backlogs.c"
MS = 1_000_000


def test_what_can_pile_up_is_charged_or_refused():
    result = analyze(BACKLOGS, "--strict", "--time", "1us")
    tasks = result["tasks"]
    for name, words in (
        ("narrow", "in a Time_t"),
        ("product", "in a Time_t"),
        ("offset", "in a Time_t"),
        ("past", "how soon"),
        ("rewinds", "can have long passed"),
        ("armed", "can have long passed"),
        ("by_bit", "can differ each time"),
        ("by_index", "can differ each time"),
        ("unborn", "until it is created"),
    ):
        why = tasks[name]["no_bound_because"]
        assert place_of(BACKLOGS, name) in why and words in why, name
    assert tasks["wide_product"]["response_ns"] and tasks["adds_last"]["response_ns"]
    assert 3 * MS < tasks["early"]["jitter_ns"] < tasks["early"]["response_ns"]
    assert "how late" in result["chains"][0]["no_bound_because"] and tasks["both"]["response_ns"]
    can_fill = {each["name"] for each in result["mailboxes"] if each["can_fill"]}
    assert can_fill == {"left", "unborn"}


def test_a_chain_has_no_bound_where_a_signal_can_be_lost():
    chains = analyze(HERE / "lost_signals.c", "--strict")["chains"]
    lost = {each["name"] for each in chains if "how late" in (each["no_bound_because"] or "")}
    assert lost == {"to_notified", "to_cleared", "to_shared", "to_ending"}
    assert [each["name"] for each in chains if each["latency_ns"]] == ["to_sure"]


def test_loops_and_timers_catch_up_after_a_long_start_up():
    result = analyze(HERE / "late_start.c", "--strict")
    loop, victim = result["tasks"]["loop"], result["tasks"]["victim"]
    assert 5 * MS < loop["jitter_ns"] < 6 * MS
    for each in (victim, result["tasks"]["below_timer"]):
        assert MS < each["in_run_ns"] <= each["response_ns"]
