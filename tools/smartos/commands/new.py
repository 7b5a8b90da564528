"""`smartos new`: an application that runs as it is."""

import argparse
import shlex
from pathlib import Path

from smartos.build.application import SETTINGS_FILE
from smartos.chip import generate
from smartos.chip.settings import schema
from smartos.host import progress
from smartos.host.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")


def main(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} exists and is a file: choose another name")
    if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise UserError(f"{folder} exists and is not empty: choose another name")
    files = {
        "main.c": generate.render("new/main.c"),
        SETTINGS_FILE: generate.render("new/smartos.toml.j2", settings=schema()),
    }
    generate.write(folder, files)
    progress.note(f"wrote {folder / 'main.c'}; next: smartos run {shlex.quote(str(folder))}")
    return 0
