"""Checks of the files that a command is asked to write, made before its work starts."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from smartos.host.errors import UserError


def check_writable(path: Path) -> None:
    """Refuses an output file before the work starts, and leaves it as it is."""
    if path.is_dir():
        raise UserError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise UserError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists():
        if not os.access(path, os.W_OK):
            raise UserError(f"cannot write {path}: permission denied")
        return
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def check_spares(output: Path, inputs: Iterable[Path]) -> None:
    """Refuses an output that would overwrite one of the user's inputs."""
    if output.is_file() and any(each.exists() and output.samefile(each) for each in inputs):
        raise UserError(f"cannot write {output}: it is also an input")
