"""Builds each model into a library of its own, and sim/world into the one that runs them.

None of this is part of the chip's simulator, so a change to a model rebuilds only that model.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from smartos.build import fmu
from smartos.chip import hardware, models
from smartos.chip.models import Model
from smartos.host import cache, external, process, progress
from smartos.host.errors import UserError
from smartos.host.paths import ROOT

INCLUDE = ROOT / "sim/include"
# Of sim/, which the chip's simulator leaves out.
FOLDERS = ("include", "models", "world", "fmu", "rp2350")

_WORLD = "libsmartos_world.so"
# With no fused multiply-add, a model gives the same cycles on more hosts.
_FLAGS = ("-O2", "-g", "-fPIC", "-ffp-contract=off", "-Wall", f"-I{INCLUDE}")
_C_FLAGS = ("-std=gnu11", "-Werror=implicit-function-declaration")
# A model's own `time` or `index` must not turn out to be the C library's.
_LINK = ("-shared", "-Wl,-z,defs", "-Wl,-Bsymbolic", "-pthread")


def world() -> Path:
    external.require("gcc")
    sources = sorted((ROOT / "sim/world").glob("[!.]*.[ch]"))
    headers = [ROOT / "sim/common/world_library.h", *INCLUDE.rglob("[!.]*.h")]
    flags = [*_FLAGS, *_C_FLAGS, *_LINK, "-fvisibility=hidden", f"-Wl,-soname,{_WORLD}"]

    def make(folder: Path) -> None:
        units = [each for each in sources if each.suffix == ".c"]
        with progress.Progress("building the models' library"):
            options = [*flags, "-flto", f"-I{ROOT}"]
            process.run(["gcc", *options, *units, "-lm", "-ldl", "-o", folder / _WORLD])

    stable = [each for each in flags if not each.startswith("-I")]  # checkouts share the build
    key = cache.digest(external.version("gcc"), stable, hardware.read([*sources, *headers]))
    return cache.entry("models", key, make) / _WORLD


def library(model: Model, host: Path) -> Path:
    """`host` is `world()`. Each name gets a file of its own, and so its own static variables."""
    try:
        return _build(model.name, _sources(model), model.cflags, model.folder, host)
    except process.ToolFailed as error:
        raise UserError(f"model '{model.name}' does not build:\n{error.output.rstrip()}") from None


def _sources(model: Model) -> list[Path]:
    if model.type:
        main = models.OURS / f"{model.type}.c"
        parts = re.findall(r'^#include "(\w+/\w+)\.h"', main.read_text(), re.M)
        return [main, *(models.OURS / f"{each}.c" for each in parts)]
    if model.fmu:
        return fmu.sources(model)
    for pattern in model.sources:
        if not model.matches(pattern):
            raise UserError(
                f"model '{model.name}': sources: '{pattern}' matches no C or C++ file "
                f"in {model.folder}"
            )
    return list(dict.fromkeys(model.files()))


def _build(
    name: str, sources: Sequence[Path], cflags: Sequence[str], folder: Path, host: Path
) -> Path:
    def compiler(source: Path) -> list[str | Path]:
        start = ["gcc", *_C_FLAGS] if source.suffix == ".c" else ["g++"]
        return [*start, *_FLAGS, *cflags, source]

    def make(built: Path) -> None:
        objects = [built / f"{index}.o" for index in range(len(sources))]
        for source, unit in zip(sources, objects, strict=True):
            progress.write(process.run([*compiler(source), "-c", "-o", unit], cwd=folder))
        libraries = [str(host), *cflags, "-lm", "-ldl"]
        process.run([linker, *_LINK, *objects, *libraries, "-o", built / f"{name}.so"], cwd=folder)

    linker = "gcc" if all(each.suffix == ".c" for each in sources) else "g++"
    external.require(linker)
    # The preprocessor's output stands for every header, wherever it is.
    texts = [process.run([*compiler(each), "-E", "-w"], cwd=folder) for each in sources]
    linked = [(folder / each).read_bytes() for each in cflags if _is_file(folder / each)]
    key = cache.digest(external.version(linker), _FLAGS, _LINK, name, cflags, *texts, *linked)
    return cache.entry("models", key, make) / f"{name}.so"


def _is_file(path: Path) -> bool:
    return path.suffix in (".a", ".o", ".so") and path.is_file()
