"""Errors that are the user's to fix, and how they reach the user."""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Callable, Iterable

EXIT_USAGE = 2
EXIT_FAULT = 70
EXIT_TIMEOUT = 124
EXIT_INTERRUPTED = 128 + signal.SIGINT


class UserError(Exception):
    """Says what is wrong, where, and what to do next. Printed with no traceback; exit 2."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the near one, or else all of them."""
    import difflib

    names = list(known)
    near = difflib.get_close_matches(word.lower(), names, n=1)
    return f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(names)}"


def _settle_streams() -> None:
    """Puts /dev/null in place of a closed stream, whose number the next file opened would take."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(number, True)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # a path is printed as its own bytes


def _drop_unwritten() -> None:
    """Python flushes once more as it exits, and would complain of the same failure again."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_stdout_failing() -> bool:
    """What could not be written is still in the buffer, so a second try fails as the first did."""
    try:
        sys.stdout.flush()
    except OSError:
        return True
    return False


def guard(command: Callable[[], int]) -> int:
    """Runs a command, and turns what users can cause into a message and an exit status."""
    _settle_streams()
    try:
        status = command()
        sys.stdout.flush()
        return status
    except UserError as error:
        message = str(error)
    except BrokenPipeError:
        _drop_unwritten()
        return 128 + signal.SIGPIPE
    except OSError as error:
        place = error.filename or (_is_stdout_failing() and "standard output")
        message = f"{place}: {error.strerror}" if place else str(error)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    with contextlib.suppress(OSError):
        print(f"smartos: error: {message}", file=sys.stderr)
    _drop_unwritten()
    return EXIT_USAGE
