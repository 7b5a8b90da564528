"""Says why a function that the C library's headers declare does not link, or a layer's header is
not found, and what to do."""

import re

# Each pattern matches the names that the linker misses, which may be those that a call needs.
_REASONS = {
    r"open|close|read|write|lseek|unlink|rename|f?stat|fcntl|isatty|mkdir|mkdtemp|realpath": (
        "there is no file system. Use stdin, stdout and stderr, make a stream with "
        "FDEV_SETUP_STREAM, or define the function yourself"
    ),
    r"f?(get|put)w[cs]|(get|put)wchar|ungetwc|fwide|v?[fs]?w(printf|scanf)|open_wmemstream": (
        "this version of picolibc has no wide streams. printf's %ls and %lc print wide text"
    ),
    r"wcsftime|wcstold": "this version of picolibc lacks it. Use strftime or strtold",
    r"[jy][01n]l": "picolibc has the Bessel functions only for float and double",
    r"sig(action|procmask|pending|suspend|pause|altstack|queue|(timed)?wait|waitinfo)"
    r"|sig(add|del|fill|empty)set|sigismember|pthread_(sigmask|kill|sigqueue)|killpg|alarm|pause": (
        "of signals there are only signal, raise and kill"
    ),
    r"timer_\w+|clock_settime|settimeofday": (
        "there are no POSIX timers, and no clock can be set. Use a periodic task, and define "
        "gettimeofday to bring a calendar"
    ),
    r"getentropy": "the chip has no source of entropy. Use rand, or define the function yourself",
    r"pthread_(?!sig|kill|atfork|getcpuclockid)\w+|sem_\w+|(thrd|mtx|cnd|tss)_\w+": (
        'threads and their locks are in the POSIX layer: set api = ["posix"] in smartos.toml. '
        "If that is set, the layer does not have this call"
    ),
    r"fork|exec[lv]\w*|wait(pid)?|pipe|dup2?|pthread_atfork|mmap|shm_\w+|mq_\w+": (
        "there is one process. Use createTask, or threads"
    ),
    r"(pthread|clock)_getcpuclockid": "no clock counts one task's time. `run --stats` shows it",
}
_LAYER_HEADERS = {
    "posix": "pthread|semaphore|threads",
    "freertos": "FreeRTOS",
    "cmsis-rtos2": "cmsis_os2",
}


def notes(output: str) -> list[str]:
    """A line for each kind of missing function that the linker's output names."""
    missing = sorted(set(re.findall(r"undefined reference to [`'](\w+)'", output)))
    kinds = {
        reason: [name for name in missing if re.fullmatch(pattern, name)]
        for pattern, reason in _REASONS.items()
    }
    lines = [f"note: {', '.join(names)}: {reason}" for reason, names in kinds.items() if names]
    for api, headers in _LAYER_HEADERS.items():
        if found := re.search(rf"error: ((?:{headers})\.h): No such file", output):
            lines.append(f'note: {found[1]} is in a layer: set api = ["{api}"] in smartos.toml')
    return lines
