"""Reads text and TOML as people save them: any line ending, a BOM, UTF-16 or Windows' encoding."""

import codecs
import contextlib
import re
import sys
from pathlib import Path
from typing import Any

from smartos.host.errors import UserError

TOML_LIMIT = 16 << 20


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with every line ended by a line feed."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise UserError(f"{path} is larger than the limit of {limit >> 20} MiB")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise UserError(f"{path} is not a text file: save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's top table. A syntax error quotes its line."""
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    text = read_text(path, TOML_LIMIT)
    try:
        with contextlib.suppress(ValueError):
            return tomllib.loads(text)
        # Text copied from a web page has spaces that look like any other.
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except RecursionError:
        raise UserError(f"{path} is nested too deeply") from None
    except ValueError as error:
        message = f"{path} is not valid TOML: {error}"
        if place := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(place[1]) - 1].strip()[:200]
            message += f"\n    {line}"
            if bare := re.fullmatch(r"(\w+)\s*=\s*([^\"'\[{#]*[A-Za-z][^#]*)(#.*)?", line):
                value = re.sub(r"^\W+|\W+$", "", bare[2])
                message += f'\nText, sizes and times go in straight quotes: {bare[1]} = "{value}"'
        raise UserError(message) from None
