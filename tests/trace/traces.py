"""Reads what a run has written, and checks it as Perfetto and an XML parser would."""

import json
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

BUSY, FOREVER = (Path(__file__).with_name(name) for name in ("busy.c", "forever.c"))


def ns(microseconds):
    return round(microseconds * 1000)


def read_trace(text):
    """Its events, each with the `track` that it is on. Slices must nest, and flows join slices."""
    events = json.loads(text)["traceEvents"]
    tracks = {
        (each["pid"], each["tid"]): each["args"]["name"]
        for each in events
        if each["ph"] == "M" and each["name"] == "thread_name"
    }
    slices, flows = defaultdict(list), defaultdict(list)
    events = [each for each in events if each["ph"] != "M"]
    for each in events:
        place = each["pid"], each["tid"]
        each["track"] = tracks[place]
        if each["ph"] == "X":
            assert each["dur"] > 0
            slices[place].append((ns(each["ts"]), ns(each["ts"]) + ns(each["dur"])))
        elif each["ph"] in "sf":
            flows[each["id"]].append((each["ph"], ns(each["ts"]), place))
    for place, spans in slices.items():
        enclosing = []
        for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
            enclosing = [each for each in enclosing if each > start]
            assert all(end <= each for each in enclosing), (tracks[place], start, end)
            enclosing.append(end)
    anchors = {(place, start + 1) for place, spans in slices.items() for start, _ in spans}
    for start, finish in flows.values():
        assert (start[0], finish[0]) == ("s", "f") and start[1] < finish[1]
        assert {(start[2], start[1]), (finish[2], finish[1])} <= anchors
    return events


def texts_of(svg):
    return [each.text for each in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")]
