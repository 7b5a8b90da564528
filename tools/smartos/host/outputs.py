"""Writes files, so that a failure such as a full disk names the file and loses nothing."""

import contextlib
import io
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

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


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Python names the file only in an error of `open`, not in one of `write` or `close`."""
    try:
        yield
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        raise


class _NamedFile(io.FileIO):
    def write(self, data: Any) -> int:
        with _naming(Path(os.fsdecode(self.name))):
            return super().write(data)


def create(path: Path) -> BinaryIO:
    """A new or emptied file, for output that comes a piece at a time. It can be read back."""
    if path.exists() and not path.is_file():  # such as a pipe, which has no place to seek to
        return io.BufferedWriter(_NamedFile(path, "w"))
    return io.BufferedRandom(_NamedFile(path, "w+"))


def write(path: Path, content: bytes | str) -> None:
    """Writes a whole file, text as UTF-8. A reader sees all of the old one or all of the new."""
    data = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    with _naming(path):
        real = path.resolve()
        if path.exists() and not _may_replace(path, real):
            path.write_bytes(data)
            return
        draft = real.with_name(f".smartos-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(data)
            if real.exists():
                shutil.copymode(real, draft)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)


def _may_replace(path: Path, real: Path) -> bool:
    """False for a device, for an open file such as /dev/stdout, and in a read-only folder."""
    is_descriptor = path.absolute().parent.resolve().name == "fd" or path.parent == Path("/dev")
    return real.is_file() and not is_descriptor and os.access(real.parent, os.W_OK)
