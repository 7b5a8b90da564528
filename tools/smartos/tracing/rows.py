"""One row of a picture, in constant memory however long the run.

A row keeps its stretches while they are few enough to draw one by one. After that it keeps only how
much of each column they fill, and doubles the columns' width whenever the run outgrows them.
"""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

from smartos.tracing.events import Window

Style = TypeVar("Style", bound=Hashable)
MOST_STRETCHES = 400
COLUMNS = 800


class Stretch(NamedTuple):
    start: int
    end: int
    label: str


class Row(Generic[Style]):
    def __init__(self, window: Window) -> None:
        self.window = window
        self.stretches: dict[Style, list[Stretch]] = {}
        self.columns: dict[Style, list[int]] = {}  # the nanoseconds in each, once it is dense
        self.width = 1
        self.totals: dict[Style, int] = {}
        self.count = 0

    def add(self, style: Style, start: int, end: int, label: str = "") -> None:
        if not (span := self.window.clip(start, end)):
            return
        self.totals[style] = self.totals.get(style, 0) + span[1] - span[0]
        self.count += 1
        if self.columns:
            self._fill(style, *span)
            return
        self.stretches.setdefault(style, []).append(Stretch(*span, label))
        if self.count > MOST_STRETCHES:
            for each_style, stretches in self.stretches.items():
                for each in stretches:
                    self._fill(each_style, each.start, each.end)
            self.stretches = {}

    def _fill(self, style: Style, start: int, end: int) -> None:
        start, end = start - self.window.start, end - self.window.start
        while end > COLUMNS * self.width:
            self.width *= 2
            for old in self.columns.values():
                old[:] = [*map(sum, zip(old[::2], old[1::2], strict=True))] + [0] * (COLUMNS // 2)
        if style not in self.columns:
            self.columns[style] = [0] * COLUMNS
        columns, width = self.columns[style], self.width
        for index in range(start // width, (end - 1) // width + 1):
            columns[index] += min(end, (index + 1) * width) - max(start, index * width)

    def edges(self) -> list[int]:
        """When each column starts."""
        return [self.window.start + index * self.width for index in range(COLUMNS)]

    def times(self, style: Style) -> list[int]:
        """Where to draw stretches that stand for instants."""
        if style in self.columns:
            return [time for time, ns in zip(self.edges(), self.columns[style], strict=True) if ns]
        return [each.start for each in self.stretches.get(style, ())]
