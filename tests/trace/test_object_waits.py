"""Traces name flags, pools, barriers, timers and lists, and follow messages through a list."""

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
