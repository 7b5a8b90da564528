"""Fits an existing FreeRTOS project to the layer, so that its files can stay where they are."""

from collections.abc import Sequence
from pathlib import Path

from smartos.host.errors import UserError

CONFIG = "FreeRTOSConfig.h"
_KERNEL_SOURCES = ("tasks", "queue", "list", "timers", "event_groups", "stream_buffer", "croutine")
_KERNEL_FOLDERS = ("portable", "examples")
_DEEPEST = 3  # folders below the application's, in the search for its configuration


def _is_kernel(folder: Path) -> bool:
    return all((folder / name).is_file() for name in ("tasks.c", "queue.c", "include/FreeRTOS.h"))


def is_replaced(file: Path) -> bool:
    """Whether it belongs to a copy of FreeRTOS itself, whose place the layer takes."""
    roots = [each.parent for each in file.parents if each.name in _KERNEL_FOLDERS]
    return any(map(_is_kernel, [*roots, file.parent] if file.stem in _KERNEL_SOURCES else roots))


def is_cmsis_wrapper(file: Path) -> bool:
    """Whether it is the file that makes CMSIS-RTOS2 of FreeRTOS, whose place that layer takes."""
    return file.name == "cmsis_os2.c" and any(map(_is_kernel, file.parents))


def config_folder(flags: Sequence[str], sources: Sequence[Path], tree: Path) -> Path | None:
    """Where the program's FreeRTOSConfig.h is, if it has one.

    If the compiler's `flags` lead to none, it may be beside a source, or further down in `tree`.
    Otherwise such a program would get the default settings, with no word of it.
    """
    for flag in flags:
        folder = Path(flag.removeprefix("-I").removeprefix("-isystem").removeprefix("-iquote"))
        if folder.is_absolute() and (folder / CONFIG).is_file():
            return folder
    folders = {source.parent for source in sources if (source.parent / CONFIG).is_file()}
    if not folders and tree.is_dir():
        patterns = ("[!.]*/" * depth + CONFIG for depth in range(1, _DEEPEST + 1))
        files = (file for pattern in patterns for file in tree.glob(pattern))
        folders = {file.parent for file in files if not is_replaced(file)}
    if len(folders) > 1:
        first, second, *_ = sorted(folders)
        raise UserError(
            f"both {first} and {second} have a {CONFIG}: "
            'name the right folder in smartos.toml, as in cflags = ["-IFOLDER"]'
        )
    return next(iter(folders), None)
