"""`smartos bench core` times workloads that give the right results."""

import json
import math
import struct
import zlib
from functools import reduce
from itertools import islice

from support.harness import smartos


def words():
    state = 1
    for _ in range(256):
        state ^= state << 13 & 0xFFFFFFFF
        state ^= state >> 17
        state ^= state << 5 & 0xFFFFFFFF
        yield state


def fold(values):
    return reduce(lambda total, value: (total * 31 + value) % 2**32, values, 0)


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def bodies(data):
    rest = iter(data)
    for byte in rest:
        if byte >= 0xA0:
            yield from islice(rest, next(rest, 0) % 4)


def expected():
    given = list(words())
    data = struct.pack("<256I", *given)
    signed = struct.unpack("<256i", data)
    return {
        "crc32": zlib.crc32(data),
        "sort": fold(sorted(given)),
        "matrix": fold(dot(given[n // 16 * 16 :][:16], given[n % 16 :: 16]) for n in range(256)),
        "filter": fold(dot(signed[:16], signed[n : n + 16]) >> 31 for n in range(16, 240)),
        "frames": fold(bodies(data)),
        "tree": fold(sorted(given)),
        "gcd": fold(map(math.gcd, given[::2], given[1::2])),
    }


def test_the_workloads_give_the_right_results():
    workloads = json.loads(smartos("bench", "core", "--json").stdout)["workloads"]
    assert {name: each["result"] for name, each in workloads.items()} == expected()
    assert all(1000 < each["instructions"] <= each["cycles"] for each in workloads.values())


def test_the_table_follows_the_chip_options():
    lines = smartos("bench", "core", "--memory", "shared").stdout.splitlines()
    assert "4 cores, shared" in lines[0]
    assert [line.split()[0] for line in lines[2:]] == [*expected(), "geometric"]
