import pytest

from smartos.host.errors import UserError
from smartos.host.units import format_size, format_time, parse_size, parse_time


@pytest.mark.parametrize(
    ("text", "ns"),
    [
        ("250ms", 250_000_000),
        ("1.5s", 1_500_000_000),
        ("40us", 40_000),
        ("40 \N{MICRO SIGN}s", 40_000),
        (" 2 MS ", 2_000_000),
        (".5us", 500),
        ("0s", 0),
        ("1d", 86_400 * 10**9),
        ("9007199.254740993s", 9_007_199_254_740_993),  # no float holds it
    ],
)
def test_times_are_exact(text, ns):
    assert parse_time(text) == ns
    assert parse_time(format_time(ns)) == ns


@pytest.mark.parametrize(
    "text",
    ["", "5", "ms", "-1s", "1,5s", "1e3s", "5m", "nan", "0.5ns", "300000d", "9" * 5000 + "s"],
)
def test_other_times_are_refused(text):
    with pytest.raises(UserError):
        parse_time(text)


@pytest.mark.parametrize(
    ("text", "size"),
    [("48KiB", 49152), ("48 kib", 49152), ("48K", 49152), ("1.5MiB", 1572864), ("100", 100)],
)
def test_sizes(text, size):
    assert parse_size(text) == size
    assert parse_size(format_size(size)) == size
