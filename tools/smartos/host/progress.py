"""Talk on standard error: notes, and the progress of work that takes a while."""

import contextlib
import os
import shutil
import sys
import threading
import time
from types import TracebackType

QUIET_SECONDS = 1.5  # work that ends sooner is not mentioned
LOG_SECONDS = 15  # between two lines of progress, where standard error is not a terminal

_lock = threading.RLock()
_active: list["Progress"] = []
_line_drawn = False
_line_open = False  # standard output has left one, in the file or terminal that we write to


def _erase() -> None:
    global _line_drawn
    if _line_drawn:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
        _line_drawn = False


def write(text: str) -> None:
    """Prints text as it is, clear of the progress line."""
    global _line_open
    with _lock:
        _erase()
        if text and _line_open:
            text, _line_open = "\n" + text, False
        print(text, end="", file=sys.stderr, flush=True)


def after_open_line() -> None:
    """Standard output stands in the middle of a line. If standard error goes to the same place,
    what is written next starts a new one."""
    global _line_open
    with contextlib.suppress(OSError):  # one of them is closed
        _line_open = os.path.sameopenfile(1, 2)


def result(line: str) -> None:
    """Prints a line on standard output, clear of the progress line."""
    with _lock:
        _erase()
        print(line, flush=True)


def note(message: str) -> None:
    write(f"smartos: {message}\n")


class Progress:
    """A context that shows a title, the latest `detail` and the time taken. Several can be open."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.detail = ""
        self._start = time.monotonic()
        self._done = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "Progress":
        with _lock:
            _active.append(self)
        self._ticker.start()
        return self

    def __exit__(
        self, _kind: type | None, _error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        self._done.set()
        self._ticker.join()
        with _lock:
            _active.remove(self)
            _erase()

    def __str__(self) -> str:
        seconds = f"{time.monotonic() - self._start:.0f} s"
        return f"{self.title} [{', '.join(filter(None, (self.detail, seconds)))}]"

    def _tick(self) -> None:
        global _line_drawn
        terminal = sys.stderr.isatty()
        pause = QUIET_SECONDS
        while not self._done.wait(pause):
            if not terminal:
                note(str(self))
                pause = LOG_SECONDS
                continue
            with _lock:
                line = "smartos: " + "; ".join(map(str, _active))
                write(line[: shutil.get_terminal_size().columns - 1])
                _line_drawn = True
            pause = 0.25
