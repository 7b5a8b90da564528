"""Errors that are the user's to fix, and how they reach the user."""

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


def guard(command: Callable[[], int]) -> int:
    """Runs a command, and turns what users can cause into a message and an exit status."""
    try:
        status = command()
        sys.stdout.flush()
        return status
    except UserError as error:
        message = str(error)
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    print(f"smartos: error: {message}", file=sys.stderr)
    return EXIT_USAGE
