"""A record of a folder's files, by which damage to any of them is found later.

A crash of the machine, a full disk or a cleaning tool can leave a file short, empty or missing
under its old date, so the record holds each file's checksum.
"""

import json
import os
import stat
import zlib
from collections.abc import Collection
from pathlib import Path

from smartos.host import outputs

NAME = ".manifest"
_CHUNK = 1 << 20


def _outline(path: Path) -> str:
    """What can be known of a file without reading it."""
    status = path.lstat()
    if stat.S_ISLNK(status.st_mode):
        return f"link to {path.readlink()}"
    return f"{'program' if status.st_mode & stat.S_IXUSR else 'file'} of {status.st_size}"


def _checksum(path: Path) -> int:
    checksum = 0
    if path.is_file() and not path.is_symlink():
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                checksum = zlib.crc32(chunk, checksum)
    return checksum


def record(folder: Path, skip: Collection[str] = ()) -> None:
    """Records the files as they are now, but for the files and folders that `skip` names."""
    files, skip = {}, {*skip, NAME, "__pycache__"}  # Python rewrites the last as it likes
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name not in skip]
        for path in (Path(parent, name) for name in names if name not in skip):
            files[str(path.relative_to(folder))] = [_outline(path), _checksum(path)]
    outputs.write(folder / NAME, json.dumps(files))


def exists(folder: Path) -> bool:
    """Whether `record` has been called, however the files have fared since."""
    return (folder / NAME).is_file()


def is_intact(folder: Path, read: bool = True) -> bool:
    """Whether the folder has a record, and each file is as recorded. Later files do not count.

    Without `read`, which is for folders too large to read at each use, only sizes are compared.
    """
    try:
        return all(
            _outline(folder / name) == outline
            and (not read or _checksum(folder / name) == checksum)
            for name, (outline, checksum) in json.loads((folder / NAME).read_bytes()).items()
        )
    except (OSError, ValueError, TypeError, AttributeError):
        return False
