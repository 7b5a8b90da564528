"""Where the project's sources and the cache are."""

import glob
import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (PACKAGE / "share").is_dir()
# Holds hw/, os/, sim/, spec/, bench/ and examples/.
ROOT = PACKAGE / "share" if INSTALLED else PACKAGE.parents[1]


def cache_dir() -> Path:
    """The folder of all that is built or installed. `./smartos` works it out in the same way."""
    if chosen := os.environ.get("SMARTOS_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "smartos"


def matching(folder: Path, written: str) -> list[Path]:
    """What a user's path or pattern names, from their folder."""
    pattern = written.replace("\\", "/")
    names = [pattern]
    if not (folder / pattern).exists():
        names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    return [(folder / name).resolve() for name in names]
