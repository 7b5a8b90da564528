"""The formatter against the host's C library, on seeded random formats: many with the formatter
built for the host, and some on the chip, where arguments lie differently."""

import ctypes
import platform
import random
import struct
from pathlib import Path

import pytest

from smartos.host import external, process
from smartos.host.paths import ROOT

HERE = Path(__file__).parent
SEED = 13
STREAM = """#pragma once
typedef struct File { int flags, (*put)(char, struct File *); } FILE;
enum { EOF = -1, __SWR = 1, __SERR = 2 };"""

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the host has no glibc")


@pytest.mark.parametrize("count", [100_000, pytest.param(10_000_000, marks=pytest.mark.soak)])
def test_on_the_host(count, tmp_path):
    flags = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", f"-I{ROOT}/os"]
    flags += ["-mlong-double-128"] if platform.machine() == "x86_64" else []
    # The formatter knows picolibc's FILE. Here it is given none, so one with those names will do.
    (tmp_path / "stdio.h").write_text(STREAM)
    objects = [f"-I{tmp_path}", "-c", *(ROOT / "os/libs").glob("format*.c")]
    process.run([external.path("gcc"), *flags, *objects], cwd=tmp_path)
    sources = [HERE / "format_on_host.c", *tmp_path.glob("*.o")]
    process.run([external.path("gcc"), *flags, *sources, "-lm", "-o", tmp_path / "compare"])
    report = process.run([tmp_path / "compare", str(SEED), str(count)])
    assert report == f"{count} formats agree\n", f"seed {SEED}"


def argument(rng, floats):
    """A conversion's size and letter, its flags, and its argument in C and for the host."""
    kind = rng.randrange(5 if floats else 3)
    if kind == 0:
        value, size = rng.getrandbits(rng.randrange(1, 32)), rng.choice(["", "h", "hh", "l", "z"])
        host = ctypes.c_long if size in ("l", "z") else ctypes.c_int
        return size + rng.choice("diuoxX"), "-0+ #'", str(value), host(value)
    if kind == 1:
        value, letter = rng.getrandbits(64), rng.choice(["ll", "j"]) + rng.choice("diuoxX")
        return letter, "-0+ #'", f"{value}ull", ctypes.c_uint64(value)
    if kind == 2:
        text = "some text"[rng.randrange(9) :]
        return rng.choice([("s", "-", f'"{text}"', text.encode()), ("ls", "-", f'L"{text}"', text)])
    bits = struct.pack("<Q", rng.randrange(0x7FF << 52))
    value = rng.choice([*struct.unpack("<d", bits), rng.randrange(-9999, 9999) / 8, rng.random()])
    if kind == 3:
        return rng.choice("aAeEgG"), "-0+ ", value.hex(), ctypes.c_double(value)
    return "L" + rng.choice("efg"), "-0+ ", f"{value.hex()}L", ctypes.c_longdouble(value)


def random_call(rng, floats):
    """The arguments of a call in C, and what the host prints for them."""
    arguments = [argument(rng, floats) for _ in range(rng.randrange(1, 5))]
    numbered = rng.random() < 0.3
    pieces = [
        f"%{f'{number}$' * numbered}{''.join(rng.choices(flags, k=rng.randrange(3)))}"
        f"{rng.choice(['', '1', '12'])}{rng.choice(['', '.', '.3', '.20'])}{letter}"
        for number, (letter, flags, *_) in enumerate(arguments, 1)
    ]
    text = "|".join(rng.sample(pieces, len(pieces)) if numbered else pieces)
    printed = ctypes.create_string_buffer(2000)
    size = ctypes.c_size_t(len(printed))
    ctypes.CDLL(None).snprintf(printed, size, text.encode(), *(each[3] for each in arguments))
    return ", ".join([f'"{text}\\n"', *(each[2] for each in arguments)]), printed.value.decode()


@pytest.mark.parametrize("printf_float", [True, False])
def test_on_the_chip(run_app, printf_float):
    rng = random.Random(SEED)
    calls = [random_call(rng, printf_float) for _ in range(60)]
    names = ["printf"] if printf_float else ["printf", "printfx"]
    body = "\n".join(f"{rng.choice(names)}({arguments});" for arguments, _ in calls)
    source = f"""#include <kernel/smartos.h>
        #include <libs/printfx.h>
        #include <stdio.h>
        OS_TASK(t, 1, 256, 1); OS_TASKENTRY(t) {{ {body} }}"""
    run = run_app(source, printf_float=printf_float, cflags=["-w"])
    assert run.stdout.splitlines() == [printed for _, printed in calls], f"seed {SEED}: {run}"
