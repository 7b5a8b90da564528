"""Runs the tools of a build, side by side if asked, and leaves none behind."""

import contextlib
import ctypes
import os
import re
import resource
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from smartos.host.errors import UserError
from smartos.host.progress import Progress

S = TypeVar("S")
T = TypeVar("T")
Command = Sequence[str | Path]

_STEP = re.compile(r"\[step (\d+/\d+)\] ")
_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)
_children: set[subprocess.Popen[str]] = set()
_cancelled = threading.Event()


class ToolFailed(UserError):
    """A tool ended with an error. `output` is all that it printed."""

    def __init__(self, what: str, output: str) -> None:
        super().__init__(f"{what} failed:\n{output.rstrip()}")
        self.output = output


def processors() -> int:
    """How many jobs to run at once: the processors that we may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        count = min(count or 1, -(-int(quota) // int(period)))
    return count or 1


def children_seconds() -> float:
    """The processor time of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def end_with_parent() -> None:
    """For `preexec_fn`: Linux kills this child when its parent ends, even by SIGKILL."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def check_cancelled() -> None:
    """Ends work in the `background` whose result is no longer wanted."""
    if _cancelled.is_set():
        raise KeyboardInterrupt


def _stop(child: subprocess.Popen[str]) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGTERM)


def run(
    command: Command,
    *,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    progress: Progress | None = None,
    watch: Callable[[str], object] = len,
) -> str:
    """What a tool prints, or ToolFailed. Ninja's count of steps goes to `progress` instead.

    `watch` gets each line as it comes.
    """
    check_cancelled()
    with subprocess.Popen(
        command,
        cwd=cwd,
        env={**os.environ, "NINJA_STATUS": "[step %f/%t] ", "LC_ALL": "C", **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        start_new_session=True,
    ) as child:
        _children.add(child)
        lines = []
        try:
            check_cancelled()
            for line in child.stdout or ():
                watch(line)
                if not (step := _STEP.match(line)):
                    lines.append(line)
                elif progress:
                    progress.detail = step[1]
        except BaseException:
            _stop(child)
            raise
        finally:
            _children.discard(child)
    if child.returncode:
        raise ToolFailed(Path(command[0]).name, "".join(lines))
    return "".join(lines)


def ninja(folder: Path, progress: Progress | None = None) -> str:
    """Builds in a folder. The output is the tools' own: Ninja's words and commands are left out."""
    try:
        return _without_ninja(run(["ninja", f"-j{processors()}"], cwd=folder, progress=progress))
    except ToolFailed as failure:
        raise ToolFailed("the build", _without_ninja(failure.output) or failure.output) from None


def _without_ninja(output: str) -> str:
    return re.sub(r"^(FAILED: .*\n.*|ninja: (build stopped|no work).*)\n", "", output, flags=re.M)


@contextlib.contextmanager
def background(work: Callable[[], T]) -> Iterator[Future[T]]:
    """Does `work` beside the body of the `with`, and waits for it. An error in the body ends it."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            yield future
            future.exception()
        except BaseException:
            # Only the main thread cancels: an error elsewhere must not look like Ctrl-C to it.
            if threading.current_thread() is threading.main_thread():
                _cancel(future)
            raise


@contextlib.contextmanager
def mapped(work: Callable[[S], T], items: Sequence[S]) -> Iterator[Iterator[T]]:
    """The results of `work` in order, done on all processors. An error in the body ends it."""
    with ThreadPoolExecutor(processors()) as pool:
        futures = [pool.submit(work, item) for item in items]
        try:
            yield (future.result() for future in futures)
        except BaseException:
            _cancel(*(future for future in futures if not future.cancel()))
            raise


def _cancel(*futures: Future[T]) -> None:
    _cancelled.set()
    try:
        for child in list(_children):
            _stop(child)
        for future in futures:
            future.exception()
    finally:
        _cancelled.clear()
