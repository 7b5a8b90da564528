"""Checks of the three experiments, from the console's text and the LEDs' (time, value) rows.

`slack` is the time allowed for boot and for waiting to print, which a slow UART makes longer.
"""

import re
from itertools import pairwise

MS, SECOND = 10**6, 10**9
SLACK = 3 * MS
PERIODS = (5, 6, 2, 3, 2, 3, 2, 3)
MARKER_STEP = 12_500_000


def leds_at(gpio, time):
    return [leds for when, leds in gpio if when <= time][-1]


def is_whole(line):
    return re.fullmatch(r"Task \d (starts on core \d, every \d s|on core \d is alive)", line)


def check_console(text, gpio, seconds, slack=SLACK):
    """For a run that ends between `seconds` and the next whole second."""
    lines = text.splitlines()
    assert all(map(is_whole, lines)), text
    for led, period in enumerate(PERIODS):
        toggles = [time for (_, old), (time, new) in pairwise(gpio) if (old ^ new) >> led & 1]
        assert len(toggles) == seconds // period + 1, (led, toggles)
        assert all(0 < t - n * period * SECOND < slack for n, t in enumerate(toggles)), toggles
        assert lines.count(f"Task {led + 1} on core {led // 2 + 1} is alive") == len(toggles), text


def check_led_mutex(text, gpio, seconds, slack=SLACK):
    """For a run of `seconds`, which is 4 or more."""
    assert all(time % SECOND < slack for time, _ in gpio), gpio
    shown = [leds_at(gpio, turn * SECOND + slack) for turn in range(seconds)]
    assert sorted(shown[:4]) == [0, 1, 2, 3], shown
    assert shown[4:] == shown[:-4], shown
    assert text == "".join(f"Core {number + 1} has the LEDs\n" for number in shown), text


def frames(gpio):
    """The id and number in each frame, sampled in the middle of each bit."""
    end = 0
    for start, leds in gpio:
        if start < end or leds != 0b01:
            continue
        near = [each for each in gpio if start <= each[0] < start + 300 * MS]
        for marker in (start, start + 3 * MARKER_STEP + 200 * MS):
            levels = [leds_at(near, marker + (n + 0.5) * MARKER_STEP) for n in range(3)]
            assert levels == [0b01, 0b10, 0b01], near
        bits = [leds_at(near, start + (50 + 25 * n) * MS) for n in range(8)]
        # Both rest on, if only until the next frame takes over.
        end = next(time for time, leds in near if time > start + 274 * MS and leds == 0b11)
        assert abs(end - start - 275 * MS) < MS / 10, near
        yield tuple(sum((bit >> led & 1) << 7 - n for n, bit in enumerate(bits)) for led in (0, 1))


def check_messages(text, gpio, least):
    """For a run in which at least `least` messages arrive."""
    got = re.findall(r"Consumer (\d) on core \d got id(\d)_(\d{3}) from 1\n", text)
    assert len(got) >= least, text
    assert got == [(str(2 + n % 3),) * 2 + (f"{n % 254:03}",) for n in range(len(got))], text
    # The run may end within a frame. No level in a frame lasts as long as a pause between them.
    pause = max(old for (old, _), (new, _) in pairwise(gpio) if new - old > 210 * MS)
    seen = list(frames([row for row in gpio if row[0] <= pause]))
    sent = [number for sender, number in seen if sender == 1]
    received = [frame for frame in seen if frame[0] != 1]
    assert len(received) >= least - 1, seen
    assert sent == [n % 254 for n in range(len(sent))], seen
    assert received == [(2 + n % 3, n % 254) for n in range(len(received))], seen
