"""Builds an application with CMake and Ninja, in the cache.

The kernel is one entry for each content of os/, settings and `OS_` definitions. An application has
a build folder for each kernel and set of flags, in which Ninja compiles only what changed.
"""

import contextlib
import itertools
import json
import re
import shlex
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from smartos.build import build_errors, freertos, memory_use
from smartos.build.application import Application
from smartos.build.placement.link import RECORD_SUFFIX
from smartos.build.placement.plan import Entry
from smartos.chip import generate
from smartos.chip.settings import Chip
from smartos.host import cache, external, libcxx, manifest, outputs, process
from smartos.host.errors import UserError
from smartos.host.paths import PACKAGE, ROOT
from smartos.host.progress import Progress
from smartos.program import elf

TOOLS = ("riscv-gcc", "cmake", "ninja")
KERNEL_PREFIX = "OS_"  # of the definitions that reach the kernel's own sources

ELF_NAME = "firmware.elf"  # what `smartos build` keeps in an application's build folder

_LAYERS, _CXX = ROOT / "os/compat", ROOT / "os/cxx"
_LINKED = "linked.elf"
_INPUTS = "inputs.json"
_LIBRARY, _COMMANDS = "libsmartos_kernel.a", "compile_commands.json"
_SETTINGS_HEADER, _SETTINGS_RECORD = "include/soc/settings.h", "settings.S"
_LINK_OUTPUT = "link.txt"  # of the last link, if that can stand for the next
_TAKES_PATH = ("-I", "-L", "-isystem", "-iquote", "-idirafter", "-include", "-imacros")
_FOR_THREADS = ("-pthread", "-lpthread", "-lrt")  # which the POSIX layer stands for
_NAMES_NO_FILE = re.compile(r"-([DUIOfmg]|std=|W(?!l,))")
# Settings that CMake would take from the environment, where they are meant for the host's compiler.
_HOST_SETTINGS = ("CFLAGS", "CXXFLAGS", "ASMFLAGS", "LDFLAGS", "CMAKE_BUILD_TYPE")
_MOST_SAVED_BYTES = 8192  # more than the small kernel can save
_FELL_BACK = (
    "warning: the program overflows the ROM by {} bytes, so it has the small kernel, which is "
    "slower: raise rom in smartos.toml, or set small_kernel = true\n"
)


@dataclass(frozen=True)
class Firmware:
    program: elf.Program
    warnings: str  # of the files that were compiled this time
    memories: tuple[memory_use.MemoryUse, ...]
    folders: tuple[Path, ...]  # where the application and the kernel were built
    globals: tuple[Entry, ...] | None = None  # where each went and why, if there was placement


def build(application: Application, board: str = "soc") -> Firmware:
    """A program that just overflows the ROM gets the small kernel, if that makes it fit. Only one
    that misses a header gets the C++ library, which changes what the C headers declare."""
    try:
        return _build(application, board)
    except build_errors.NeedsCxxLibrary:
        return build(replace(application, cxx_library=True), board)
    except build_errors.TooBig as error:
        excess = error.excess.get("rom", 0)
        if 0 < excess <= _MOST_SAVED_BYTES and not application.chip.small_kernel:
            small = replace(application, chip=replace(application.chip, small_kernel=True))
            with contextlib.suppress(build_errors.TooBig):
                built = _build(small, board)
                return replace(built, warnings=built.warnings + _FELL_BACK.format(excess))
        raise


def _build(application: Application, board: str) -> Firmware:
    external.require(*TOOLS)
    check_paths([ROOT, cache.folder("kernels"), *application.sources])
    kernel = build_kernel(application.chip, board, _definitions(application))
    cxx = _cxx_library(kernel, application.chip, board) if application.cxx_library else {}
    project = {
        "CMakeLists.txt": _project(
            kernel,
            sources=application.sources,
            library=kernel / _LIBRARY,
            placement=application.chip.placement,
            **cxx,
        ),
        "compile.flags": _flags_file(compile_flags(application)),
        "preprocess.flags": _flags_file(_for_the_preprocessor(compile_flags(application))),
        "link.flags": _flags_file(
            [memory_use.LINK_FLAG, f"-L{application.folder}", *_own_flags(application)]
        ),
    }
    key = cache.digest(application.path, project, *map(Path.read_bytes, _placement_sources()))
    folder = cache.folder("applications") / cache.name_of(key)
    # What the linker reads through `cflags` is unknown to Ninja.
    always_link = not all(map(_NAMES_NO_FILE.match, application.cflags))
    with cache.locked(folder), Progress(f"building {application.name}") as progress:
        if not manifest.is_intact(folder):
            cache.reset(folder)
            generate.write(folder, project)
            configure(folder)
        try:
            output = _update(folder, progress, always_link)
        except process.ToolFailed as failure:
            _record_failed(folder)
            output = memory_use.without_table(failure.output)
            raise build_errors.explain(output, application) from None
        manifest.record(folder, skip=[ELF_NAME])
        # A run keeps its own copy, in memory, whatever is built here next.
        program = elf.load(folder / _LINKED)
        record = folder / f"{_LINKED}{RECORD_SUFFIX}"
        placed = tuple(json.loads(record.read_text())) if record.exists() else None
    warnings = memory_use.without_table(output)
    return Firmware(program, warnings, memory_use.parse(output), (folder, kernel), placed)


def _placement_sources() -> list[Path]:
    return [*sorted((PACKAGE / "build/placement").glob("*.py")), PACKAGE / "build/own_names.py"]


def _record_failed(folder: Path) -> None:
    """Spares the next build the set-up. On a full disk, the tools' own words matter more."""
    with contextlib.suppress(OSError):
        manifest.record(folder, skip=[ELF_NAME])


def _definitions(application: Application) -> list[str]:
    """Those of `cflags`, then those of the command line."""
    joined = "\0".join(["", *application.cflags])
    return [*re.findall(r"\0-D\0?([^\0]+)", joined), *application.defines]


def build_kernel(chip: Chip, board: str, defines: Sequence[str] = ()) -> Path:
    """A folder with the generated package, the kernel's library and its compile_commands.json."""
    package = generate.firmware(replace(chip, placement="auto"), board)  # one kernel serves both
    definitions = [each for each in defines if each.startswith(KERNEL_PREFIX)]
    recipe = _project(Path(), sources=(), definitions=definitions)
    code = cache.digest(recipe, _digest(set((ROOT / "os").iterdir()) - {_LAYERS, _CXX}))
    layers = _digest([_LAYERS]) if chip.api else ""

    def compile_code(folder: Path) -> None:
        project = _project(folder, sources=(), definitions=definitions)
        generate.write(folder, _for_the_code(chip, board) | {"CMakeLists.txt": project})
        with Progress("building the kernel") as progress:
            configure(folder)
            process.ninja(folder, progress)
        shutil.rmtree(folder / "CMakeFiles")

    def make(folder: Path) -> None:
        key = cache.digest("code", code, _for_the_code(chip, board))
        generate.write(folder, package)
        _complete(cache.entry("kernels", key, compile_code), folder)
        if chip.api:
            _add_layers(folder, definitions)

    return cache.entry("kernels", cache.digest(code, layers, package), make)


def _digest(folders: Iterable[Path]) -> str:
    files = sorted(path for folder in folders for path in folder.rglob("[!.]*") if path.is_file())
    return cache.digest(files, *(path.read_bytes() for path in files))


def _add_layers(kernel: Path, definitions: Sequence[str]) -> None:
    """Puts the libraries of the layers that depend on no application beside the kernel's."""
    folder = kernel / "layers"
    _build_beside(kernel, folder, "the layers", definitions=definitions)
    for library in folder.glob("*.a"):
        shutil.copy(library, kernel)
    own, added = (json.loads((each / _COMMANDS).read_text()) for each in (kernel, folder))
    added = [each for each in added if Path(each["file"]).parent != _LAYERS / "freertos"]
    outputs.write(kernel / _COMMANDS, json.dumps(own + added))
    shutil.rmtree(folder)


def _cxx_library(kernel: Path, chip: Chip, board: str) -> dict[str, Path]:
    """Where the C++ library's headers and archive are, by their names in the project's template."""
    headers = libcxx.require()
    check_paths([headers])
    sources = _digest(set((ROOT / "os").iterdir()) - {_LAYERS} | {_LAYERS / "posix/include"})
    key = cache.digest(external.version("riscv-gcc"), headers, sources, _for_the_code(chip, board))

    def make(folder: Path) -> None:
        _build_beside(kernel, folder, "the C++ library", definitions=(), libcxx=headers)
        shutil.rmtree(folder / "CMakeFiles")

    archive = cache.entry("kernels", key, make) / "libsmartos_libcxx.a"
    return {"libcxx": headers, "cxx_library": archive}


def _build_beside(kernel: Path, folder: Path, what: str, **values: Any) -> None:
    """Builds the libraries that a project with this kernel would have to build."""
    project = _project(kernel, sources=(), library=kernel / _LIBRARY, **values)
    generate.write(folder, {"CMakeLists.txt": project})
    with Progress(f"building {what}") as progress:
        configure(folder)
        process.ninja(folder, progress)


def _for_the_code(chip: Chip, board: str) -> dict[str, str]:
    """The package without what the kernel's code does not use: the sizes of the memories, the
    layers, the models and the user's own peripherals. Chips that differ only in those share it."""
    package = generate.firmware(replace(chip, placement="auto", api=()), board)
    own = [each.name.upper() for each in chip.peripherals if not each.type]
    unused = [r"SOC_\w+_BYTES", *(f"{name}_BASE|IRQ_{name}" for name in own)]
    header = re.sub(rf"#define ({'|'.join(unused)}) .*\n|(?<=\n)\n", "", package[_SETTINGS_HEADER])
    return {**package, _SETTINGS_HEADER: header, _SETTINGS_RECORD: "", "link.ld": ""}


def _complete(code: Path, folder: Path) -> None:
    """Copies the libraries, with this chip's record of its settings in the empty one's place."""
    for library in code.glob("*.a"):
        shutil.copy(library, folder)
    commands = (code / _COMMANDS).read_text().replace(code.name, folder.name)
    outputs.write(folder / _COMMANDS, commands)
    (entry,) = (each for each in json.loads(commands) if each["file"].endswith(_SETTINGS_RECORD))
    compiler, *flags = _before_output(entry["command"])
    member = f"{_SETTINGS_RECORD}.obj"
    process.run([compiler, *flags, "-c", entry["file"], "-o", member], cwd=folder)
    archiver = process.run([compiler, "-print-prog-name=ar"]).strip()
    process.run([archiver, "r", _LIBRARY, member], cwd=folder)


def compile_flags(application: Application) -> list[str]:
    """The application's own flags for the compiler."""
    folders = [application.folder, application.folder / "include"]
    flags = ["-Wall", *(f"-I{folder}" for folder in folders), *_own_flags(application)]
    # As on Linux, "threads.h" is the program's own if it has one. The other layers replace theirs.
    if tuple(application.chip.api) == ("posix",):
        flags += [f"-iquote{folder}" for folder in folders]
    # Naming it even if it is on the path rebuilds a program that has just been given one.
    if "freertos" in application.chip.api and (
        config := freertos.config_folder(flags, application.sources, application.path)
    ):
        flags.append(f"-I{config}")
    return [*flags, *(f"-D{each}" for each in application.defines)]


def _own_flags(application: Application) -> list[str]:
    """`cflags`, with paths taken from the application's folder, as the compiler runs elsewhere."""
    flags: list[str] = []
    for flag in application.cflags:
        if flag in _FOR_THREADS and "posix" in application.chip.api:
            continue
        joined = re.fullmatch(r"(-[IL])(.+)", flag)
        if flags and flags[-1] in _TAKES_PATH and (application.folder / flag).exists():
            flags.append(str(application.folder / flag))
        else:
            flags.append(f"{joined[1]}{application.folder / joined[2]}" if joined else flag)
    return flags


def _for_the_preprocessor(flags: Sequence[str]) -> list[str]:
    """The flags that find and configure headers, each with its argument."""
    starts = ("-D", "-U", *_TAKES_PATH)
    pairs = itertools.pairwise(["", *flags])
    return [flag for before, flag in pairs if flag.startswith(starts) or before in starts]


def compile_commands(firmware: Firmware, application: Application) -> list[dict[str, Any]]:
    """The entries of compile_commands.json, the kernel's too, in a form that any editor reads."""
    entries = []
    for folder in firmware.folders:
        for entry in json.loads((folder / _COMMANDS).read_text()):
            words = []
            for word in _before_output(entry["command"]):
                words += compile_flags(application) if word.startswith("@") else [word]
            words += ["-c", entry["file"]]
            entries.append({"directory": str(folder), "file": entry["file"], "arguments": words})
    return entries


def _before_output(command: str) -> Iterator[str]:
    """The words of a command up to `-o`. CMake quotes only with `"`, and doubles `$` for Ninja."""
    words = shlex.shlex(re.sub(r"\\\$\$?", "$", command), posix=True)
    words.quotes, words.commenters, words.whitespace_split = '"', "", True
    return itertools.takewhile(lambda word: word != "-o", words)


def check_paths(paths: Sequence[Path]) -> None:
    """Refuses those that CMake would read as something else."""
    for path in paths:
        if found := re.search(r'[;\\"|\n]|\$[<({]', str(path)):
            raise UserError(f"CMake cannot build with {found[0]!r} in a path: rename {path}")


def _project(kernel: Path, **values: Any) -> str:
    version = external.version("riscv-gcc")
    return generate.render("CMakeLists.txt.j2", package=kernel, compiler_version=version, **values)


def _flags_file(flags: Sequence[str]) -> str:
    return "".join(re.sub(r"""([\s'"\\])""", r"\\\1", flag) + "\n" for flag in flags)


def configure(folder: Path) -> None:
    process.run(["cmake", "-GNinja", "."], cwd=folder, env=dict.fromkeys(_HOST_SETTINGS, ""))


def _identity(path: Path) -> list[int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _update(folder: Path, progress: Progress, always_link: bool) -> str:
    """Runs Ninja, which alone would miss an input that was replaced by one with an older date."""
    record = folder / _INPUTS
    known = json.loads(record.read_text()) if record.exists() else {}
    record.unlink(missing_ok=True)
    for path in folder.glob("CMakeFiles/**/*.obj"):
        inputs = known.get(str(path.relative_to(folder)))
        if not inputs or any(_identity(folder / name) != was for name, was in inputs.items()):
            path.unlink()
    last = folder / _LINK_OUTPUT
    earlier = last.read_text() if last.exists() and not always_link else ""
    last.unlink(missing_ok=True)
    if not earlier:
        (folder / _LINKED).unlink(missing_ok=True)
    output = process.ninja(folder, progress)
    output = output if memory_use.parse(output) else earlier
    if not memory_use.without_table(output):  # the linker's warnings are given each time
        outputs.write(last, output)
    known = {}
    for block in process.run(["ninja", "-t", "deps"], cwd=folder).split("\n\n"):
        if lines := block.splitlines():
            names = [line.removeprefix("    ") for line in lines[1:]]
            known[lines[0].partition(": #deps")[0]] = {n: _identity(folder / n) for n in names}
    outputs.write(record, json.dumps(known))
    return output
