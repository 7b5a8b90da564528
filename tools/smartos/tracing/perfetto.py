"""Writes events as they come, in the JSON Trace Event Format that Perfetto opens.

Each core is a process. Its first thread shows who has the core, and each task and handler has a
thread that shows its states. The locks are the threads of one more process.
"""

import gzip
import io
import json
from functools import lru_cache
from pathlib import Path

from smartos.host import outputs
from smartos.tracing import formatting
from smartos.tracing.events import (
    Actor,
    Arrow,
    Deadlock,
    Event,
    Hold,
    Inversion,
    Job,
    Lock,
    Mark,
    Miss,
    Priority,
    Ready,
    Running,
    Wait,
    Window,
)

LOCKS_PID = 100
_ARROW_ENDS = {"wake": ("wakes {}", "woken by {}"), "message": ("sends to {}", "receives from {}")}

_quoted = lru_cache(4096)(json.dumps)


def _us(ns: int) -> str:
    return f"{ns // 1000}.{ns % 1000:03}"


def _title(owner: Actor | Lock, part: str) -> str:
    return f"{owner.name}: {part}" if part else owner.name


class Trace:
    """A listener that writes the trace. The file is valid JSON once it is closed."""

    def __init__(self, path: Path, cores: int, window: Window) -> None:
        self._window = window
        self._tracks: dict[object, str] = {}  # each as the JSON members that name it
        self._priorities: dict[Actor, Priority] = {}
        self._counted: set[Actor] = set()
        self._arrows = 0
        self._titles: dict[tuple[Actor | Lock, str], str] = {}  # as they were written
        self._raw = outputs.create(path)
        packs = path.suffix.lower() == ".gz"
        stream = gzip.GzipFile(path, "wb", 3, self._raw) if packs else self._raw
        self._file = io.TextIOWrapper(stream, "ascii")
        self._file.write('{"displayTimeUnit":"ns","traceEvents":[\n')
        self._comma = ""
        processes = {core: f"core {core}" for core in range(1, cores + 1)} | {LOCKS_PID: "locks"}
        for pid, name in processes.items():
            self._name("process", f'"pid":{pid},"tid":{pid}', name, pid)
            if pid != LOCKS_PID:
                self._tracks[pid] = f'"pid":{pid},"tid":{pid}'
                self._name("thread", self._tracks[pid], name, 0)

    def _write(self, phase: str, name: str, place: str, more: str = "", **args: object) -> None:
        if args:
            more += f',"args":{json.dumps(args, separators=(",", ":"))}'
        self._file.write(f'{self._comma}{{"ph":"{phase}","name":{_quoted(name)},{place}{more}}}')
        self._comma = ",\n"

    def _name(self, level: str, place: str, name: str, order: int) -> None:
        self._file.write(f'{self._comma}{{"ph":"M","name":"{level}_name",{place},')
        self._file.write(f'"args":{{"name":{_quoted(name)}}}}}')
        self._comma = ",\n"
        self._write("M", f"{level}_sort_index", place, sort_index=order)

    def _track(self, owner: Actor | Lock, part: str = "") -> str:
        if (owner, part) not in self._tracks:
            pid, order = (
                (owner.core, 256 - owner.priority) if isinstance(owner, Actor) else (LOCKS_PID, 1)
            )
            place = f'"pid":{pid},"tid":{LOCKS_PID + len(self._tracks)}'
            self._tracks[owner, part] = place
            self._name("thread", place, _title(owner, part), order)
            self._titles[owner, part] = _title(owner, part)
        return self._tracks[owner, part]

    def _slice(
        self, track: str, kind: str, name: str, start: int, end: int, **args: object
    ) -> None:
        if span := self._window.clip(start, end):
            more = f',"cat":"{kind}","ts":{_us(span[0])},"dur":{_us(span[1] - span[0])}'
            self._write("X", name, track, more, **args)

    def _instant(self, track: str, kind: str, name: str, time: int, **args: object) -> None:
        if self._window.has(time):
            self._write("i", name, track, f',"cat":"{kind}","s":"t","ts":{_us(time)}', **args)

    def __call__(self, event: Event) -> None:
        match event:
            case Running(actor, start, end):
                self._slice(self._tracks[actor.core], actor.kind, actor.name, start, end)
                if actor.kind != "kernel":
                    self._slice(self._track(actor), "state", "running", start, end)
            case Ready(actor, start, end):
                self._slice(self._track(actor), "state", "ready", start, end)
            case Wait():
                self._wait(event)
            case Hold(actor, start, end, lock):
                facts = {"lock": lock.name, "core": actor.core, "execution_ns": event.execution}
                self._slice(self._track(lock), "lock", actor.name, start, end, **facts)
            case Inversion(actor, start, end, holder):
                name = f"blocked by {holder.name}"
                self._slice(self._track(actor, "inversions"), "inversion", name, start, end)
            case Job():
                self._job(event)
            case Deadlock(actor, time, target):
                self._instant(self._track(actor), "fault", "deadlock", time, object=target)
            case Miss(actor, time, number, count):
                facts = {"task": actor.name, "job": number, "count": count}
                self._instant(self._track(actor, "jobs"), "miss", "deadline miss", time, **facts)
            case Mark(actor, time, text):
                self._instant(self._track(actor), "mark", text, time)
            case Priority():
                self._priority(event)
            case Arrow():
                self._arrow(event)

    def _wait(self, wait: Wait) -> None:
        facts: dict[str, object] = {"holder": wait.holder.name} if wait.holder else {}
        if wait.timed_out:
            facts["timed_out"] = True
        kind, name = "lock" if wait.lock else "state", formatting.describe(wait)
        self._slice(self._track(wait.actor), kind, name, wait.start, wait.end, **facts)

    def _job(self, job: Job) -> None:
        facts = {"job": job.number, "release_ns": job.release, "response_ns": job.end - job.release}
        facts |= {"execution_ns": job.execution, "bus_transfers": job.transfers}
        self._slice(self._track(job.actor, "jobs"), "job", "job", job.start, job.end, **facts)

    def _priority(self, change: Priority) -> None:
        """A task gets a counter when its priority first changes."""
        actor, before = change.actor, self._priorities.get(change.actor)
        self._priorities[actor] = change
        if (
            not before
            or before.effective_priority == change.effective_priority
            or not self._window.has(change.time)
        ):
            return
        for each in (change,) if actor in self._counted else (before, change):
            when = f',"ts":{_us(max(each.time, self._window.start))}'
            self._write(
                "C", actor.name, self._tracks[actor.core], when, priority=each.effective_priority
            )
        self._counted.add(actor)

    def _arrow(self, arrow: Arrow) -> None:
        """Perfetto draws an arrow between slices, so each end is a tiny slice of its own."""
        if not (self._window.has(arrow.start) and self._window.has(arrow.end + 3)):
            return
        self._arrows += 1
        names = _ARROW_ENDS[arrow.kind]
        for phase, actor, time, name in (
            ("s", arrow.source, arrow.start, names[0].format(arrow.actor.name)),
            ("f", arrow.actor, arrow.end, names[1].format(arrow.source.name)),
        ):
            track = self._track(actor)
            self._slice(track, arrow.kind, name, time + 1, time + 3, through=arrow.target)
            more = f',"cat":"{arrow.kind}","id":{self._arrows},"bp":"e","ts":{_us(time + 2)}'
            self._write(phase, arrow.kind, track, more)

    def add_ending(self, text: str, time: int) -> None:
        if self._window.has(time):
            self._write("i", text, self._tracks[1], f',"cat":"end","s":"g","ts":{_us(time)}')

    def close(self) -> None:
        with self._raw, self._file:
            for key, title in self._titles.items():
                if title != _title(*key):  # a thread has been renamed, and the last name counts
                    more = f',"args":{{"name":{_quoted(_title(*key))}}}'
                    self._write("M", "thread_name", self._tracks[key], more)
            self._file.write("\n]}\n")
