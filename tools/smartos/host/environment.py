"""Our own Python environment in the cache, which holds the packages that pyproject.toml names.

`./smartos` runs in it. An installed `smartos` only puts the extras there, so that the user's own
environment stays as it is. This module runs before any package is installed.
"""

import importlib
import importlib.util
import shutil
import site
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from smartos.host import apt, cache, manifest, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.host.progress import Progress, note
from smartos.host.textfile import read_toml

_CREATED = ".complete"
_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"


def _home() -> Path:
    return cache.folder("python") / f"{_VERSION}-{cache.digest(sys.base_prefix)[:8]}"


def _create(home: Path) -> None:
    if not importlib.util.find_spec("ensurepip"):
        if not apt.available():
            raise UserError("this Python cannot make environments: install its venv and ensurepip")
        apt.install([f"python{_VERSION}-venv"])
    with Progress(f"making a Python environment in {home}"):
        # By its real name: after an upgrade, `python3` is another version, without our packages.
        process.run([Path(sys.executable).resolve(), "-m", "venv", "--clear", home])


def _install(requirements: Sequence[str]) -> Path:
    """The environment, with these packages in it and on this process's path."""
    home = _home()
    with cache.locked(home):
        if not (home / _CREATED).exists() or not (home / "bin/python").exists():
            _create(home)
            (home / _CREATED).touch()
        stamps = {each: home / f".has-{cache.digest(each)}" for each in requirements}
        if missing := [each for each, stamp in stamps.items() if not stamp.exists()]:
            note(f"installing into {home}: {', '.join(missing)}")
            pip = ["-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
            with Progress("pip"):
                process.run([home / "bin/python", *pip, "--no-input", *missing])
            for each in missing:
                stamps[each].touch()
        if missing or not manifest.exists(home):
            manifest.record(home)
    if Path(sys.prefix).resolve() != home.resolve():
        folders = {"base": str(home), "platbase": str(home)}
        site.addsitedir(sysconfig.get_path("purelib", "posix_prefix", folders))
    importlib.invalidate_caches()
    return home


def discard_if_damaged() -> bool:
    """After an unexpected error: whether the environment was damaged, and is now to be made anew.

    Reading all its files takes too long to do at every start.
    """
    home = _home()
    with cache.locked(home):
        if not home.is_dir() or manifest.is_intact(home):
            return False
        note(f"{home} is damaged")
        shutil.rmtree(home)
    return True


def require_extra(*names: str) -> Path:
    """Makes these extras of pyproject.toml importable. Returns a Python that has them too."""
    extras = read_toml(ROOT / "pyproject.toml")["project"]["optional-dependencies"]
    return _install([each for name in names for each in extras[name]]) / "bin/python"


def set_up(link: Path) -> int:
    """Installs a checkout's dependencies, then tells `./smartos` where by making `link`."""
    if sys.version_info < (3, 11):
        _install(["tomli>=2"])
    home = _install(read_toml(ROOT / "pyproject.toml")["project"]["dependencies"])
    with cache.locked(home):
        if not (link / "bin/python").exists():
            link.unlink(missing_ok=True)
            link.symlink_to(home.name)
    return 0
