"""The calls in an application's code that the model has no place for, made in a run or not."""

import re
from collections import defaultdict
from collections.abc import Iterator

from smartos import elf, external, process

_WAITS = (
    *("sleepFor", "sleepUntil", "yield", "joinTaskUntil", "takeSemaphore", "waitEvent"),
    *("waitCondition", "waitConditionUntil", "uartReadUntil", "waitInputUntil", "dmaCopy"),
    *("getchar", "fgetc", "fgets", "scanf", "fread", "getc", "gets", "fscanf", "vscanf", "vfscanf"),
)
_OBJECTS = (
    *("sendUntil", "receiveUntil", "giveSemaphore", "takeSemaphoreUntil", "setEvent"),
    *("notifyEvent", "waitEventUntil", "waitEventFor", "signalCondition", "broadcastCondition"),
)
UNMODELLED = (
    dict.fromkeys(_WAITS, "which waits")
    | dict.fromkeys(_OBJECTS, "which can wait for the object or for its lock")
    | dict.fromkeys(("printfx", "vprintfx", "uartWrite"), "which waits for room in the UART")
    | dict.fromkeys(("mutex_lock_until", "getResourceUntil"), "a wait with a timeout")
    | {"createTask": "which adds a task", "setPriority": "which changes its priority"}
)
_WIDE_ATOMIC = re.compile(r"__atomic_\w+_8")


class CallGraph:
    """Of direct calls and of addresses that the disassembler names. It stops at the libraries."""

    def __init__(self, program: elf.Program) -> None:
        start = program.symbols["os_application_start"]
        command = [
            str(external.path("objdump")),
            "-d",
            "--no-show-raw-insn",
            f"--start-address={start}",
        ]
        self._callees: dict[int, dict[int, str]] = defaultdict(dict)
        self._start, function = start, 0
        for line in process.run([*command, program.path]).splitlines():
            if found := re.fullmatch(r"([0-9a-f]+) <.+>:", line):
                function = int(found[1], 16)
            elif found := re.search(r"\b([0-9a-f]+) <([^+>]+)>$", line):
                self._callees[function][int(found[1], 16)] = found[2]

    def unmodelled(self, entry: int) -> Iterator[str]:
        seen, todo = {entry}, [entry]
        while todo:
            for address, name in self._callees[todo.pop()].items():
                if address in seen:
                    continue
                seen.add(address)
                if address >= self._start:
                    todo.append(address)
                elif name in UNMODELLED:
                    yield f"{name}, {UNMODELLED[name]}"
                elif _WIDE_ATOMIC.fullmatch(name):
                    yield "a 64-bit atomic, which can wait for a lock"
