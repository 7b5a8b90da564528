"""Draws the tasks over time: a row for each core, each of its tasks and handlers, and each lock."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from smartos.tracing import canvas, formatting
from smartos.tracing.canvas import FAINT, INK, Canvas
from smartos.tracing.events import (
    Actor,
    Arrow,
    Deadlock,
    Event,
    Hold,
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
from smartos.tracing.rows import Row, Stretch

Owner = int | Actor | Lock  # of a row; a number is a core
Style = str | Actor  # an actor stands for its own colour

MOST_ACTORS, MOST_LOCKS, MOST_ARROWS, MOST_RELEASES = 64, 12, 60, 100
RED = "#d62728"
# No red, which means trouble, and no grey, which is the kernel's.
_PALETTE = [
    "#2b6cb0",
    "#2f9e44",
    "#e8890c",
    "#7c4dbe",
    "#0f9aa8",
    "#94603a",
    "#d0569c",
    "#85900f",
    "#1b3f73",
    "#1c6b4f",
]
_BAR = 0.62
# The legend's words, the height and the look of each style.
_BARS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "ready": ("ready", 0.36, {"facecolor": "#f7dd8c"}),
    "wait": ("waits for another object", 0.36, {"facecolor": "#e2e6ec"}),
    "lock": ("waits for a lock", _BAR, {"facecolor": "#fbc4c4"}),
    "spin": ("spins for a lock", _BAR, {"facecolor": RED, "zorder": 3}),
    "kernel": ("interrupt, start-up", _BAR, {"facecolor": "#555555"}),
}
_POINTS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "release": ("release", 0.36, {"marker": "^", "color": INK, "markersize": 4}),
    "miss": ("deadline miss", 0, {"marker": "X", "color": RED, "markersize": 10, "mec": "white"}),
    "deadlock": ("deadlock", 0, {"marker": "o", "color": RED, "markersize": 9, "mec": "white"}),
    "mark": ("traceMark", 0, {"marker": "D", "color": INK, "markersize": 6, "mec": "white"}),
}
_TEXT_ORDER = {"deadlock": 0, "mark": 1, "boost": 2}  # the first has the first choice of room
_ARROWS = {"wake": ("wakes", "-"), "message": ("message", "--")}
_PLATE = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.8}  # behind a text


class Timeline:
    """A listener that gathers the rows, to draw them when the run has ended."""

    def __init__(self, cores: int, window: Window) -> None:
        self._cores, self._window = cores, window
        self._bars: defaultdict[Owner, Row[Style]] = defaultdict(lambda: Row(window))
        self._points: defaultdict[tuple[Actor, str], Row[str]] = defaultdict(lambda: Row(window))
        self._boosts: dict[Actor, Priority] = {}
        self._arrows: dict[str, list[Arrow]] = {kind: [] for kind in _ARROWS}
        self._colours: dict[Actor, str] = {}
        self._namesakes: Counter[str] = Counter()

    def __call__(self, event: Event) -> None:
        match event:
            case Running(actor, start, end):
                own = actor.kind in ("task", "handler")
                self._bars[actor.core].add(actor if own else "kernel", start, end, actor.name)
                if own:
                    self._bars[actor].add(actor, start, end)
            case Ready(actor, start, end):
                self._bars[actor].add("ready", start, end)
            case Wait(actor, start, end, kind) if kind not in ("sleep", "release"):
                style = "spin" if kind == "spinlock" else "lock" if event.lock else "wait"
                self._bars[actor].add(style, start, end, event.target or kind)
            case Hold(actor, start, end, lock):
                self._bars[lock].add(actor, start, end, actor.name)
            case Job(actor, _, release):
                self._points[actor, "release"].add("release", release, release + 1)
            case Miss(actor, time):
                self._points[actor, "miss"].add("miss", time, time + 1)
            case Deadlock(actor, time, target):
                self._points[actor, "deadlock"].add("deadlock", time - 1, time, target)
            case Mark(actor, time, text):
                self._points[actor, "mark"].add("mark", time, time + 1, text)
            case Priority(actor, time):
                self._end_boost(actor, time)
                if event.effective_priority != actor.priority:
                    self._boosts[actor] = event
            case Arrow(kind, _, start, _, end) if self._window.has(start) and self._window.has(end):
                if len(self._arrows[kind]) <= MOST_ARROWS:
                    self._arrows[kind].append(event)

    def _end_boost(self, actor: Actor, time: int) -> None:
        if boost := self._boosts.pop(actor, None):
            self._points[actor, "boost"].add(
                "boost", boost.time, time, str(boost.effective_priority)
            )

    def _choose(self, tasks: Sequence[Actor]) -> tuple[list[Owner], list[str]]:
        """The rows from the top, and what had to be left out."""
        rows = {owner: row for owner, row in self._bars.items() if row.count}
        handlers = [each for each in rows if isinstance(each, Actor) and each.kind == "handler"]
        actors = sorted([*handlers, *tasks], key=lambda each: -self._bars[each].totals.get(each, 0))
        locks = [each for each in rows if isinstance(each, Lock)]
        locks.sort(key=lambda each: -sum(rows[each].totals.values()))
        shown = set(actors[:MOST_ACTORS])
        owners: list[Owner] = []
        for core in range(1, self._cores + 1):
            mine = [each for each in (*handlers, *tasks) if each.core == core and each in shown]
            owners += [core, *sorted(mine, key=lambda each: (each.kind == "task", -each.priority))]
        extra = {"tasks": len(actors) - MOST_ACTORS, "locks": len(locks) - MOST_LOCKS}
        left_out = [f"{count} {what}" for what, count in extra.items() if count > 0]
        for kind, arrows in self._arrows.items():
            if len(arrows) > MOST_ARROWS:
                arrows.clear()
                left_out.append(f"{kind} arrows")
        return [*owners, *locks[:MOST_LOCKS]], left_out

    def draw(self, path: Path, title: str, tasks: Sequence[Actor], end: int) -> None:
        for actor in list(self._boosts):
            self._end_boost(actor, end)
        owners, left_out = self._choose(tasks)
        actors = [each for each in owners if isinstance(each, Actor)]
        self._colours = {each: _PALETTE[n % len(_PALETTE)] for n, each in enumerate(actors)}
        self._namesakes = Counter(each.name for each in actors)
        places = {owner: y for y, owner in enumerate(owners)}
        span = canvas.visible(self._window, end)
        if left_out:
            title += f"  (not drawn: {', '.join(left_out)})"
        with canvas.drawing(path, title, [*map(_name, owners)], span, self._legend()) as page:
            # What has a fixed place comes first. The labels of stretches then keep clear of it.
            points = [(kind, actor, row) for (actor, kind), row in self._points.items()]
            points = [each for each in points if each[1] in places]
            for kind, actor, row in points:
                _draw_markers(page, places[actor], kind, row)
            for kind, actor, row in sorted(points, key=lambda each: _TEXT_ORDER.get(each[0], 0)):
                _draw_texts(page, places[actor], kind, row)
            for owner, y in places.items():
                self._draw_row(page, owner, y)
            for arrows in self._arrows.values():
                for arrow in arrows:
                    if arrow.source in places and arrow.actor in places:
                        _draw_arrow(page, arrow, places[arrow.source], places[arrow.actor])

    def _look(self, style: Style) -> tuple[float, dict[str, Any]]:
        if isinstance(style, Actor):
            return _BAR, {"facecolor": self._colours.get(style, FAINT), "zorder": 2}
        return _BARS[style][1:]

    def _draw_row(self, page: Canvas, owner: Owner, y: int) -> None:
        row, tick = self._bars[owner], page.axes.get_yticklabels()[y]
        if isinstance(owner, Actor):
            tick.set_color(self._colours[owner])
            busy = row.totals.get(owner, 0)
        else:
            page.axes.axhspan(y - 0.46, y + 0.46, color="#f1f1f1", linewidth=0, zorder=0)
            tick.set_weight("bold")
            busy = sum(row.totals.values())
        page.note(y, formatting.share(busy, page.span.end - page.span.start))
        for style, stretches in row.stretches.items():
            height, look = self._look(style)
            page.bars(y, height, stretches, **look)
            if (
                isinstance(style, Actor)
                and isinstance(owner, Lock)
                and self._namesakes[style.name] > 1
            ):
                name = f"{style.name}, core {style.core}"
                stretches = [each._replace(label=name) for each in stretches]
            if style in ("wait", "lock"):
                page.labels(y, stretches, INK, prefix="waits for ")
            else:
                page.labels(y, stretches, "white")
        self._draw_dense(page, row, y)

    def _draw_dense(self, page: Canvas, row: Row[Style], y: int) -> None:
        """Each column is filled as high as the share of its time."""
        xs = [page.x(time) for time in row.edges()]
        floor = [y + 0.4] * len(xs)
        for style in sorted(row.columns, key=lambda each: isinstance(each, str)):
            shares = (ns and max(ns / row.width, 0.04) for ns in row.columns[style])
            # Spinning is a part of running, so it lies over that.
            base = [y + 0.4] * len(xs) if style == "spin" else floor
            top = [max(low - 0.8 * part, y - 0.4) for low, part in zip(base, shares, strict=True)]
            page.axes.fill_between(xs, base, top, step="post", linewidth=0, **self._look(style)[1])
            floor = floor if style == "spin" else top

    def _legend(self) -> list[Any]:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        used = {style for row in self._bars.values() for style in row.totals}
        used |= {kind for (_, kind), row in self._points.items() if _is_drawn(kind, row)}
        handles: list[Any] = [Patch(facecolor=_PALETTE[0], label="runs or holds (own colour)")]
        for style, (label, _, look) in _BARS.items():
            handles += [Patch(label=label, **look)] * (style in used)
        for style, (label, _, look) in _POINTS.items():
            handles += [Line2D([], [], linestyle="", label=label, **look)] * (style in used)
        if "boost" in used:
            handles.append(Line2D([], [], color=INK, linewidth=2.5, label="priority changed"))
        for kind, (label, line) in _ARROWS.items():
            if self._arrows[kind]:
                look = {"color": INK, "linewidth": 0.8, "marker": ">", "markersize": 4}
                handles.append(Line2D([], [], linestyle=line, label=label, **look))
        return handles


def _name(owner: Owner) -> str:
    if isinstance(owner, int):
        return f"core {owner}"
    if isinstance(owner, Lock):
        return owner.name
    return f"{formatting.printable(owner.name, 24)} ({owner.priority or 'irq'})"


def _is_drawn(kind: str, row: Row[str]) -> bool:
    return row.count > 0 and (kind != "release" or row.count <= MOST_RELEASES)


def _draw_markers(page: Canvas, y: int, kind: str, row: Row[str]) -> None:
    if kind == "boost":
        dense = [Stretch(time, time + row.width, "") for time in row.times(kind) if row.columns]
        page.bars(y - 0.4, 0.1, row.stretches.get(kind) or dense, facecolor=INK)
    elif _is_drawn(kind, row):
        _, offset, look = _POINTS[kind]
        page.markers(y + offset, row.times(kind), **look)


def _draw_texts(page: Canvas, y: int, kind: str, row: Row[str]) -> None:
    stretches = row.stretches.get(kind, [])
    if kind == "boost":
        page.labels(y, stretches, INK, prefix="priority ", bbox=_PLATE)
    elif kind == "deadlock":
        for time, _, target in stretches:
            page.beside(y, time, f"waits for {target}", RED, before=True, bbox=_PLATE)
    else:
        for time, _, text in stretches:
            page.beside(y, time, text, INK, bbox=_PLATE)


def _draw_arrow(page: Canvas, arrow: Arrow, from_y: int, to_y: int) -> None:
    edge = _BAR / 2 if to_y > from_y else -_BAR / 2
    look = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    page.axes.annotate(
        "",
        (page.x(arrow.end), to_y - edge),
        (page.x(arrow.start), from_y + edge),
        arrowprops={**look, "linestyle": _ARROWS[arrow.kind][1], "mutation_scale": 8},
        zorder=4,
    )
