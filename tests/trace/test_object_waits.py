"""Traces name the newer objects, follow messages through a list, and show task control."""

from test_events import observe

from smartos.host.paths import ROOT
from smartos.tracing import events as model
from smartos.tracing import formatting


def test_the_gateways_waits_wake_ups_and_messages():
    seen = observe(ROOT / "examples/gateway")
    waits = {(each.actor.name, formatting.describe(each)) for each in seen.find(model.Wait)}
    assert waits >= {
        ("packer", "waits at barrier_ready"),
        ("packer", "waits for flags_news"),
        ("uplink", "waits for any of flags_news, mailbox_packets"),
        ("timer_sampler", "waits until it is due"),
    }
    links = [(each.kind, each.source.name, each.actor.name) for each in seen.find(model.Arrow)]
    assert links.count(("message", "packer", "uplink")) == 4
    assert links.count(("wake", "timer_sampler", "packer")) == 4
    assert links.count(("wake", "timer_sampler", "uplink")) == 1


def test_suspensions_and_ends():
    seen = observe(ROOT / "tests/trace/controlled.c")
    waits = {(each.actor.name, formatting.describe(each)): each for each in seen.find(model.Wait)}
    assert waits.keys() >= {
        ("boss", "waits for the core of busy"),
        ("boss", "waits for the end of first"),
        ("second", "is suspended"),
    }
    pause = waits["busy", "is suspended"]
    assert 100_000 < pause.end - pause.start < 140_000 and pause.finished and not pause.timed_out
    runs = [each for each in seen.find(model.Running) if each.actor.name == "busy"]
    assert not [each for each in runs if each.start < pause.end and each.end > pause.start]
    assert ("busy", 7) in [(each.actor.name, each.base) for each in seen.find(model.Priority)]
    arrows = [each.actor.name for each in seen.find(model.Arrow) if each.kind == "message"]
    assert arrows == ["second", "third"]
