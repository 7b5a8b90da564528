"""Builds the model of the Pico 2, in sim/rp2350, against the library in Unicorn's package."""

import importlib.util
from pathlib import Path

from smartos.build.simulator import MAP_HEADER
from smartos.chip import generate, hardware
from smartos.chip.settings import make_chip
from smartos.host import cache, environment, external, process, progress
from smartos.host.errors import UserError
from smartos.host.paths import ROOT

TOOLS = ("gcc",)

_PROGRAM = "rp2350"
# What it shares with our own chip's test bench.
_COMMON = ("arguments", "chip", "device", "files", "host", "world")
_DEVICES = ("led_log", "pin_log", "stimulus")
_FLAGS = ("-std=gnu11", "-O2", "-flto", "-Wall")


def _unicorn() -> Path:
    """The folder of Unicorn's package, which has its headers too."""
    environment.require_extra("pico2")
    found = importlib.util.find_spec("unicorn")
    folder = Path(found.origin).parent if found and found.origin else ROOT
    if not (folder / "include").is_dir() or not any(folder.glob("lib/libunicorn.so*")):
        raise UserError(f"the Python package unicorn, in {folder}, lacks its library or headers")
    return folder


def prepare() -> Path:
    """The model's program, built if the cache lacks it. One serves all applications."""
    external.require(*TOOLS)
    sim, unicorn = ROOT / "sim", _unicorn()
    units = sorted((sim / "rp2350").glob("[!.]*.c"))
    units += [sim / f"common/{name}.c" for name in _COMMON]
    units += [sim / f"devices/{name}.c" for name in _DEVICES]
    headers = [sim / "random.h", *sorted({h for x in units for h in x.parent.glob("[!.]*.h")})]
    library = min(unicorn.glob("lib/libunicorn.so*"))
    generated = {MAP_HEADER: generate.headers(make_chip())[MAP_HEADER]}

    def make(folder: Path) -> None:
        generate.write(folder, generated)
        includes = [f"-I{ROOT}", f"-I{folder}/include", f"-isystem{unicorn}/include"]
        libraries = [str(library), "-Xlinker", f"-rpath={library.parent}", "-ldl"]
        with progress.Progress("building the model of the Pico 2"):
            process.run(["gcc", *_FLAGS, *includes, *units, *libraries, "-o", folder / _PROGRAM])

    texts = hardware.read([*units, *headers])
    key = cache.digest(external.version("gcc"), _FLAGS, str(library), texts, generated)
    return cache.entry("models", key, make) / _PROGRAM
