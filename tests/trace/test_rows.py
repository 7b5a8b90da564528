"""A picture's rows stay small however long the run, and lose none of its time."""

import random

from smartos.tracing.events import Window
from smartos.tracing.rows import COLUMNS, MOST_STRETCHES, Row

SEED = 1


def test_a_dense_row_has_each_columns_exact_share():
    chance, window = random.Random(SEED), Window(500, 1_500_000)
    row, time, covered = Row(window), 0, bytearray(4_000_000)
    while time < 2_000_000:
        start = time + chance.randrange(200)
        time = start + chance.choice([1, 30, 30, 30, 1000])
        row.add("a", start, time)
        if span := window.clip(start, time):
            covered[span[0] : span[1]] = bytes([1]) * (span[1] - span[0])
    assert row.count > MOST_STRETCHES and not row.stretches
    assert len(row.columns["a"]) == COLUMNS and row.width * COLUMNS < 2 * window.end
    expected = [sum(covered[edge : edge + row.width]) for edge in row.edges()]
    assert row.columns["a"] == expected, f"seed {SEED}"


def test_a_sparse_row_keeps_its_stretches():
    row = Row(Window(10, 100))
    for start, end in ((0, 5), (5, 20), (90, 200)):
        row.add("a", start, end, "x")
    assert row.stretches == {"a": [(10, 20, "x"), (90, 100, "x")]}
